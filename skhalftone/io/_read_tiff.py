"""TIFF pages: which there are, and what their samples mean."""

import copy
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, BinaryIO, Literal

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from .._image._appearance import Encoding
from .._image._pillow import pillow_samples
from .._image._range import white_of
from ._frame import (
    CAMERA_RAW,
    Animation,
    Band,
    Dpi,
    Frame,
    has_imagecodecs,
    read_exactly,
    stated_dpi,
)
from ._libtiff import Tag, load_page
from ._tiff_samples import BYTE_COMPRESSIONS, PageSamples

_SPACES: dict[int, Literal["L", "RGB", "CMYK"]] = {
    PHOTOMETRIC.MINISWHITE: "L",
    PHOTOMETRIC.MINISBLACK: "L",
    PHOTOMETRIC.RGB: "RGB",
    PHOTOMETRIC.PALETTE: "RGB",
    PHOTOMETRIC.SEPARATED: "CMYK",
    PHOTOMETRIC.YCBCR: "RGB",  # once the JPEG codec has converted it
}
_ALPHAS: dict[int, Literal["premultiplied", "straight"]] = {1: "premultiplied", 2: "straight"}
_OME_BITS = re.compile(r"""\sSignificantBits=["'](\d\d?)["']""")
_CAMERA_MAXIMA = [(1 << bits) - 1 for bits in range(8, 17)]


class TiffReader:
    """The pages of a file, without its thumbnails and masks."""

    animation: Animation | None = None

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._size = file.seek(0, os.SEEK_END)
        file.seek(0)
        tiff: Any = tifffile.TiffFile(file, name="image.tif")
        pages = _pages(tiff)
        if pages and _is_camera_raw(file, pages[0]):
            raise ValueError(CAMERA_RAW)
        # tifffile only logs a broken chain of pages, which would lose the later ones unnoticed.
        if not pages or any(read_exactly(file, tiff.pages.next_page_offset, tiff.tiff.offsetsize)):
            raise ValueError("the file is cut off or its list of pages is damaged")
        # A thumbnail may come first, with the picture itself attached to it.
        self._pages = _full_size(pages) or _full_size(pages[0].pages or ()) or pages
        self.count = len(self._pages) if len(pages) > 1 else _planes_in_one_page(tiff)

    def frame(self, index: int) -> Frame:
        page = self._pages[min(index, len(self._pages) - 1)]
        sizes = *page.shaped, page.rowsperstrip, page.tilelength, page.tilewidth
        if not all(isinstance(size, int) and size >= 0 for size in sizes):
            raise ValueError("the file is damaged: one of its sizes is not a count")
        if index >= len(self._pages):
            page = copy.copy(page)
            page.dataoffsets = tuple(offset + index * page.nbytes for offset in page.dataoffsets)
        segments = zip(page.dataoffsets, page.databytecounts, strict=False)
        if any(offset + size > self._size for offset, size in segments):
            raise ValueError("the file is cut off")
        if page.imagedepth > 1:
            raise ValueError("the page is a volume. Read it with tifffile and pick a plane")
        shape, dpi = (page.imagelength, page.imagewidth), _dpi(page)
        orientation = int(page.tags.valueof(Tag.ORIENTATION, 1))
        has_alpha = _alpha_place(page) is not None
        is_cmyk = page.photometric == PHOTOMETRIC.SEPARATED
        if _can_stream(page):
            samples, encoding = PageSamples(self._file, page), _encoding(page)
            return Frame(
                shape,
                lambda: _bands(page, samples, encoding),
                samples.held_pixels,
                dpi,
                orientation,
                has_alpha,
                is_cmyk,
            )
        if orientation in (5, 6, 7, 8):  # Pillow turns the page itself
            shape, dpi = shape[::-1], dpi and dpi[::-1]
        return Frame(
            shape, lambda: self._whole_page(page), shape[0] * shape[1], dpi, 1, has_alpha, is_cmyk
        )

    def _whole_page(self, page: Any) -> Iterator[Band]:
        try:
            if page.is_subifd:
                raise ValueError("the picture is attached to its thumbnail")
            band = pillow_samples(load_page(self._file, page.index))
        except (OSError, SyntaxError, KeyError, ValueError) as error:
            kind = " ".join(
                str(getattr(x, "name", x)) for x in (page.compression, page.photometric)
            )
            if page.compression in BYTE_COMPRESSIONS or has_imagecodecs():
                raise ValueError(f"cannot decode this {kind} TIFF ({error})") from error
            raise ValueError(
                f"a {kind} TIFF needs more codecs. Run: pip install imagecodecs"
            ) from error
        yield band


def _pages(tiff: Any) -> list[Any]:
    """Each page points to the next, and tifffile would follow a circle of them for ever."""
    pages = {}
    for page in tiff.pages:
        if page.offset in pages:
            raise ValueError("its list of pages is damaged: it runs in a circle")
        pages[page.offset] = page.aspage()
    return list(pages.values())


def _full_size(pages: Iterable[Any]) -> list[Any]:
    return [page for page in pages if not (page.is_reduced or page.is_mask)]


def _is_camera_raw(file: BinaryIO, first: Any) -> bool:
    """Such a file begins with a preview, which would pass for the picture."""
    if Tag.DNG_VERSION in first.tags or read_exactly(file, 8, 3) == b"CR\2":  # Canon's CR2
        return True
    sensor_data = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
    attached = (first.pages or ()) if first.is_reduced else ()
    return any(page.photometric in sensor_data for page in (first, *attached))


def _planes_in_one_page(tiff: Any) -> int:
    """Count the planes of a stack that describes only its first, as ImageJ does past 4 GB."""
    page = tiff.pages.first
    if not (page.is_contiguous and page.size and _can_stream(page)):
        return 1
    if tiff.filehandle.size < page.dataoffsets[0] + 2 * page.nbytes:
        return 1  # a page taken out of a stack may keep the stack's description
    if tiff.is_imagej:
        return max(int(tiff.imagej_metadata.get("images", 1)), 1)
    if tiff.is_shaped or tiff.is_stk:
        return max(tiff.series[0].size // page.size, 1)
    return 1


def _can_stream(page: Any) -> bool:
    bits, dtype = page.bitspersample, page.dtype
    if page.photometric not in _SPACES or dtype is None or not isinstance(bits, int):
        return False
    if dtype.kind == "c" or (bits != 8 * dtype.itemsize and (bits > 16 or dtype.kind not in "bu")):
        return False
    if page.photometric == PHOTOMETRIC.YCBCR:
        return page.compression == 7 and page.planarconfig == 1 and has_imagecodecs()
    if page.compression in BYTE_COMPRESSIONS:
        return page.predictor in (1, 2, 3)
    return has_imagecodecs() and page.compression in tifffile.TIFF.DECOMPRESSORS


def _alpha_place(page: Any) -> int | None:
    """Return which of the extra samples is the alpha."""
    return next((i for i, kind in enumerate(page.extrasamples) if kind in _ALPHAS), None)


def _encoding(page: Any) -> Encoding:
    space = _SPACES[page.photometric]
    place = _alpha_place(page)
    alpha = None if place is None else _ALPHAS[page.extrasamples[place]]
    encoding = Encoding(space, alpha, profile=page.tags.valueof(Tag.ICC_PROFILE))
    if page.photometric == PHOTOMETRIC.PALETTE:
        return encoding
    channels = page.samplesperpixel - (alpha is not None)
    # One channel beside the gray is a mask or the like. More are a spectrum, with no main one.
    if channels < len(space) or (space == "L" and channels > 2):
        raise ValueError(
            f"its {page.samplesperpixel} channels are not gray, RGB or CMYK. Read it with "
            "tifffile and pick a channel"
        )
    return encoding


def _bands(page: Any, source: PageSamples, encoding: Encoding) -> Iterator[Band]:
    colors = _color_map(page) if page.photometric == PHOTOMETRIC.PALETTE else None
    maximum = _maximum(page, source)
    white = maximum or white_of(page.dtype)
    place, channels = _alpha_place(page), len(encoding.space) if colors is None else 1
    for samples in source:
        if place:  # alpha has to follow the colour
            samples[..., channels] = samples[..., channels + place]
        samples = samples[..., : channels + (place is not None)]
        if colors is None:
            if page.photometric == PHOTOMETRIC.MINISWHITE:
                samples[..., 0] = white - samples[..., 0]
            yield samples, replace(encoding, maximum=maximum)
        elif encoding.alpha is None:
            yield samples, replace(encoding, palette=colors)
        else:
            opacity = np.rint(samples[..., 1] / white * white_of(colors.dtype))
            yield np.dstack([colors[samples[..., 0]], opacity.astype(colors.dtype)]), encoding


def _maximum(page: Any, source: PageSamples) -> int | None:
    """Return the value of white, if the page has or declares fewer bits than its dtype."""
    if page.bitspersample != 8 * page.dtype.itemsize:
        return (1 << page.bitspersample) - 1
    if page.dtype not in (np.uint16, np.uint32) or page.photometric == PHOTOMETRIC.PALETTE:
        return None
    declared = page.tags.valueof(Tag.MAX_SAMPLE_VALUE, 0)
    declared = max(declared) if isinstance(declared, tuple) else declared
    if bits := _OME_BITS.search(page.parent.pages.first.description):
        declared = (1 << int(bits[1])) - 1
    # The tag may also be a mere statistic, and cameras may shift their bits to the top.
    if declared in _CAMERA_MAXIMA and all(band.max() <= declared for band in source):
        return int(declared)
    return None


def _color_map(page: Any) -> Any:
    """Return the palette, in 8 bits if that is what it was made from."""
    colors = page.colormap.T
    if colors.max() <= 255:  # some programs do not scale it
        return colors.astype(np.uint8)
    if not (colors % 257).any() or not (colors % 256).any():
        return (colors >> 8).astype(np.uint8)
    return colors


def _dpi(page: Any) -> Dpi | None:
    per_inch = {2: 1, 3: 2.54}.get(page.tags.valueof(Tag.RESOLUTION_UNIT, 2), 0)
    ratios = [page.tags.valueof(tag, (0, 1)) for tag in (Tag.X_RESOLUTION, Tag.Y_RESOLUTION)]
    ratios = [ratio if isinstance(ratio, tuple) else (ratio, 1) for ratio in ratios]
    return stated_dpi(*(per_inch * r[0] / r[1] if r[1] else 0 for r in ratios))
