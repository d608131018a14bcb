"""The formats that Pillow and its plugins decode as they are, a whole frame at a time."""

import contextlib
import importlib
import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image

from .._image._appearance import Encoding
from .._image._pillow import pillow_samples, white_of_floats
from ._frame import Animation, Band, Frame, stated_dpi

#: Pillow's other formats are left out: some run other programs, and some misread deep samples.
_FORMATS = ("PPM", "WEBP", "AVIF", "QOI", "XBM")
_ANIMATED = ("WEBP", "AVIF", "JXL")


class PillowReader:
    """The pages of a file, or its frames as they look at each point of the animation."""

    def __init__(self, image: Any) -> None:
        self._image = image
        self.count = getattr(image, "n_frames", 1)
        self.animation = None
        if self.count > 1 and image.format in _ANIMATED:
            self.animation = Animation.played(range(self.count), image.info.get("loop", 0))

    def frame(self, index: int) -> Frame:
        if self.animation:
            frame = whole_frame(self._image, lambda: self._bands(index))
            return replace(frame, duration=lambda: self._duration(index))
        return whole_frame(self._at(index), lambda: self._bands(index))

    def _at(self, index: int) -> Any:
        if self.count > 1:
            self._image.seek(index)
        return self._image

    def _duration(self, index: int) -> float:
        self._at(index).load()  # WebP tells only then
        return float(self._image.info.get("duration", 0))

    def _bands(self, index: int) -> Iterator[Band]:
        image = self._at(index)
        if image.mode == "F":  # unscaled, for the sake of black and white
            samples = np.asarray(image)
            yield samples, Encoding(maximum=white_of_floats(samples))
            return
        samples, encoding = pillow_samples(image)
        yield ~samples if image.format == "XBM" else samples, encoding  # a set bit is ink


def whole_frame(image: Image.Image, bands: Any) -> Frame:
    """Describe an image that Pillow has opened, and that `bands` decodes all at once."""
    return Frame(
        (image.height, image.width),
        bands,
        image.height * image.width,
        stated_dpi(*image.info.get("dpi", (0, 0))),
        orientation_of(image),
        image.has_transparency_data,
        image.mode == "CMYK",
    )


def open_with_pillow(file: BinaryIO, plugins: Sequence[str]) -> Image.Image | None:
    """Open as ``Image.open`` does, less its limit on pixels, which can only be lifted globally.

    Those of the modules `plugins` that are installed are loaded first.
    """
    Image.init()
    for name in plugins:
        with contextlib.suppress(ImportError):
            module = importlib.import_module(name)
            if hasattr(module, "register_heif_opener"):  # the others register when imported
                module.register_heif_opener()
            break
    file.seek(0)
    prefix = file.read(16)
    for name, (factory, accept) in Image.OPEN.items():
        if name in _FORMATS or not factory.__module__.startswith("PIL."):
            verdict = accept(prefix) if accept else True
            if isinstance(verdict, str) and name == "WEBP":
                raise ValueError("this Pillow has no WebP codec. Run: pip install -U pillow")
            if verdict and not isinstance(verdict, str):
                file.seek(0)
                try:
                    return factory(file, "")
                except SyntaxError:  # a plugin's way to say "not my format"
                    if name in _FORMATS and name != "XBM":  # which starts as any C source does
                        raise
    return None


def orientation_of(image: Image.Image) -> int:
    """Return the EXIF orientation."""
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except (SyntaxError, TypeError, ValueError, struct.error):
        return 1  # viewers show a picture whose EXIF is damaged
