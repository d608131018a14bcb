"""JPEG, through Pillow. The further pictures in a camera's file are previews, not pages."""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO, Literal, TypeAlias

import numpy as np
from PIL import ExifTags
from PIL.JpegImagePlugin import JpegImageFile

from .._image._appearance import Encoding, changes_colors
from .._image._pillow import pillow_samples
from ._frame import CONVERT, Animation, Band, Dpi, Frame, stated_dpi
from ._read_pillow import whole_frame

#: The stored luma is quicker to get than the gray of the colours, and differs by a rounding.
_Wanted: TypeAlias = Literal["color", "gray", "luma"]

_END = b"\xff\xd9"
#: Bits that would show in the picture, were the decoder still in need of any. Each restart marker
#: is among them, for a file that is cut off just before one.
_FILLER = b"".join(b"\x5a\xa7" * 32 + bytes([0xFF, 0xD0 + n]) for n in range(8)) + b"\x5a\xa7" * 32


class JpegReader:
    """The picture in a file, at full size or as a draft."""

    count = 1
    animation: Animation | None = None

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        try:
            image = _open(file)
        except SyntaxError as error:
            if "cannot handle" not in str(error):
                raise
            raise ValueError(f"Pillow does not read this JPEG ({error}). {CONVERT}") from error
        frame = whole_frame(image, lambda: self._bands("color", 1))
        self._frame = replace(
            frame, dpi=_dpi(image), draft=self._draft, gray_bands=lambda: self._bands("gray", 1)
        )

    def frame(self, index: int) -> Frame:
        return self._frame

    def _draft(self, gray: bool, most: float) -> Frame:
        (rows, columns), dpi = self._frame.shape, self._frame.dpi
        # Were a side not a multiple of the factor, the last pixel would stretch the picture.
        factor = next((n for n in (8, 4, 2) if n <= most and rows % n == columns % n == 0), 1)
        return replace(
            self._frame,
            shape=(rows // factor, columns // factor),
            bands=lambda: self._bands("luma" if gray else "color", factor),
            gray_bands=lambda: self._bands("luma" if gray else "gray", factor),
            held_pixels=rows * columns // factor**2,
            dpi=dpi and (dpi[0] / factor, dpi[1] / factor),
        )

    def _bands(self, wanted: _Wanted, factor: int) -> Iterator[Band]:
        try:
            band = _decode(self._file, wanted, factor)
        except OSError:
            # If only the closing marker is missing, it does not matter what comes before it.
            self._file.seek(0)
            data = self._file.read().rstrip(b"\xff")
            band, other = (
                _decode(io.BytesIO(data + filler + _END), wanted, factor)
                for filler in (b"", _FILLER)
            )
            if not np.array_equal(band[0], other[0]):
                raise
        yield band


def _open(file: BinaryIO) -> Any:
    file.seek(0)
    return JpegImageFile(file)


def _decode(file: BinaryIO, wanted: _Wanted, factor: int) -> Band:
    image = _open(file)
    if image.mode != "RGB" or (
        wanted != "color" and changes_colors(image.info.get("icc_profile"), "RGB")
    ):
        wanted = "color"
    image.draft("L" if wanted == "luma" else None, (image.width // factor, image.height // factor))
    if wanted == "color":
        return pillow_samples(image)
    return np.asarray(image if image.mode == "L" else image.convert("L")), Encoding()


def _dpi(image: Any) -> Dpi | None:
    """Pillow makes up 72 dpi where EXIF states none, and reads only one of the axes."""
    if per_inch := {1: 1, 2: 2.54}.get(image.info.get("jfif_unit")):
        return stated_dpi(*(per_inch * density for density in image.info["jfif_density"]))
    tags = ExifTags.Base
    try:
        exif = image.getexif()
        per_inch = {2: 1, 3: 2.54}[exif.get(tags.ResolutionUnit, 2)]
        across = exif[tags.XResolution]
        down = exif.get(tags.YResolution, across)
        return stated_dpi(per_inch * float(across), per_inch * float(down))
    except (KeyError, SyntaxError, TypeError, ValueError, ZeroDivisionError, struct.error):
        return None
