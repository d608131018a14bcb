"""The formats that Pillow decodes, a whole frame at a time."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image

from .._image._appearance import changes_colors
from .._image._pillow import pillow_samples
from ._frame import Animation, Band, Frame, read_exactly, stated_dpi

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "WEBP", "AVIF", "JPEG2000")
_PNG_DEPTH_OFFSET = 24


class PillowReader:
    """The frames of a file, each as it looks at that point of the animation."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._image = _open(file)
        # The further pictures in a camera's JPEG are previews and gain maps, not pages.
        self.count = 1 if self._image.format == "MPO" else getattr(self._image, "n_frames", 1)
        self.animation = _animation(self._image, self.count)

    def frame(self, index: int) -> Frame:
        image = self._image
        frame = Frame(
            (image.height, image.width),
            lambda: self._bands(index),
            image.height * image.width,
            stated_dpi(*image.info.get("dpi", (0, 0))),
            _orientation(image),
            image.has_transparency_data or self.animation is not None,
            image.mode == "CMYK",
            (lambda: self._duration(index)) if self.animation else None,
        )
        if image.format in ("JPEG", "MPO"):
            return replace(frame, draft=lambda gray, most: self._draft(frame, gray, most))
        return frame

    def _duration(self, index: int) -> float:
        self._image.seek(index)
        self._image.load()  # WebP tells only then
        return float(self._image.info.get("duration", 0))

    def _draft(self, frame: Frame, gray: bool, most: float) -> Frame:
        rows, columns = frame.shape
        # Were a side not a multiple of the factor, the last pixel would stretch the picture.
        factor = next((n for n in (8, 4, 2) if n <= most and rows % n == columns % n == 0), 1)
        rows, columns = rows // factor, columns // factor

        def bands() -> Iterator[Band]:
            image = _open(self._file)
            profile = image.info.get("icc_profile")
            luma = gray and image.mode == "RGB" and not changes_colors(profile, "RGB")
            image.draft("L" if luma else None, (columns, rows))
            samples, encoding = pillow_samples(image)
            del image
            yield samples, replace(encoding, profile=None) if luma else encoding

        dpi = frame.dpi and (frame.dpi[0] / factor, frame.dpi[1] / factor)
        return replace(
            frame, shape=(rows, columns), bands=bands, held_pixels=rows * columns, dpi=dpi
        )

    def _bands(self, index: int) -> Iterator[Band]:
        image = self._image
        if self.count > 1:
            image.seek(index)
        samples, encoding = pillow_samples(image)
        if image.format == "PNG":
            depth, color_type = read_exactly(self._file, _PNG_DEPTH_OFFSET, 2)
            key = encoding.key
            if depth in (2, 4) and isinstance(key, int) and key < 1 << depth:
                encoding = replace(encoding, key=key * 255 // ((1 << depth) - 1))
            elif depth == 16 and color_type != 0 and self.count == 1:
                samples = samples.astype(np.uint16) << 8 | _low_bytes(self._file, color_type)
            elif depth == 16 and isinstance(key, tuple):
                encoding = replace(encoding, key=tuple(value >> 8 for value in key))
        if self.count == 1:
            self._image = _open(self._file)  # lets go of Pillow's copy of the pixels
            del image
        yield samples, encoding


def _animation(image: Image.Image, count: int) -> Animation | None:
    if count == 1:
        return None
    frames = range(int(image.info.get("default_image", False)), count)
    if image.format == "GIF":
        return Animation(frames, image.info.get("loop"))
    plays = image.info.get("loop", 0)
    return Animation(frames, None if plays == 1 else max(plays - 1, 0))


def _open(file: BinaryIO) -> Any:
    """Open as ``Image.open`` does, less its limit on pixels, which can only be lifted globally."""
    file.seek(0)
    prefix = file.read(16)
    for load_plugins in (Image.preinit, Image.init):
        load_plugins()
        for name in _FORMATS:
            factory, accept = Image.OPEN.get(name, (None, None))
            verdict = accept(prefix) if accept else False
            if isinstance(verdict, str):
                raise ValueError(f"this Pillow has no {name} codec. Run: pip install -U pillow")
            if verdict and factory:
                file.seek(0)
                return factory(file, "")
    if not prefix:
        raise ValueError("the file is empty")
    raise ValueError("not a PNG, JPEG, TIFF, PNM, BMP, GIF or WebP image")


def _orientation(image: Image.Image) -> int:
    try:
        # PNG's own method would decode the pixels, in case a tag follows them.
        return int(Image.Image.getexif(image).get(ExifTags.Base.Orientation, 1))
    except (SyntaxError, TypeError, ValueError, struct.error):
        return 1  # viewers show a picture whose EXIF is damaged


def _low_bytes(file: BinaryIO, color_type: int) -> NDArray[np.uint8]:
    """Decode a 16-bit PNG again for the bytes that Pillow drops, by misstating their order."""
    image = _open(file)
    raw_mode = {2: "RGB;16L", 4: "RGBA", 6: "RGBA;16L"}[color_type]
    (tile,) = image.tile
    named = hasattr(tile, "_replace")  # since Pillow 11
    image.tile = [tile._replace(args=raw_mode) if named else (*tile[:3], raw_mode)]
    samples = np.asarray(image)
    # Gray with alpha comes as its four bytes, and has to match Pillow's RGBA.
    return samples[..., [1, 1, 1, 3]] if color_type == 4 else samples
