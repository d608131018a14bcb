"""From a frame of a file to the picture that is halftoned: its range and its size."""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .._image._images import as_float, check_dtype
from .._models._color import linear_to_srgb
from .._shared._checks import check_values
from ..io._frame import band_rows
from ..io._page import rebatch
from ..io._read import MAX_PIXELS, Picture, Reading, check_pixels


class Prepared:
    """A picture at the size that the arguments ask for."""

    def __init__(self, picture: Picture, arguments: argparse.Namespace) -> None:
        self._picture, self._arguments = picture, arguments
        self.name = picture.name
        self.max_pixels = arguments.max_pixels or MAX_PIXELS
        wanted = zip((arguments.height, arguments.width), picture.shape, strict=True)
        scale = min((new / old for new, old in wanted if new), default=1)
        rows, columns = (max(1, round(size * scale)) for size in picture.shape)
        self.shape = rows, columns
        # A resized picture prints at the same size as before.
        self.dpi = picture.dpi and (picture.dpi[0] * scale, picture.dpi[1] * scale)

    def check_fits_in_memory(self) -> None:
        check_pixels(self.shape[0] * self.shape[1], self.max_pixels, self.name)

    def whole(self, *, color: bool) -> NDArray[Any]:
        self.check_fits_in_memory()
        image = self._in_range(self._picture.array(self._reading(color)))
        if image.shape[:2] == self.shape:
            return image
        return _resize(image, self.shape, linear=self._arguments.linear)

    def blocks(self, *, color: bool) -> Iterator[NDArray[Any]]:
        rows = band_rows(self.shape[1])
        if self.shape != self._picture.shape:
            return rebatch([self.whole(color=color)], rows)
        bands = self._picture.bands(self._reading(color))
        return map(self._in_range, rebatch(bands, rows))

    def _reading(self, color: bool) -> Reading:
        arguments = self._arguments
        return Reading(color, not arguments.no_profile, self.max_pixels, arguments.white)

    def _in_range(self, image: NDArray[Any]) -> NDArray[Any]:
        try:
            check_dtype(image.dtype)
            check_values(image)
        except ValueError as error:
            if image.dtype.kind == "f" and not np.isfinite(image).all():
                raise ValueError(
                    f"{self.name}: holds NaN or infinity. Replace them first."
                ) from error
            raise ValueError(
                f"{self.name}: the range of its {image.dtype.name} values, which reach "
                f"{image.max():g}, is unknown. Give the value of white with --white."
            ) from error
        return image


def _resize(image: NDArray[Any], shape: tuple[int, int], *, linear: bool) -> NDArray[Any]:
    if image.dtype == bool:
        image = image * np.uint8(255)
    if image.dtype == np.uint8 and not linear:
        return np.asarray(Image.fromarray(image).resize(shape[::-1], Image.Resampling.LANCZOS))
    if image.ndim == 3:
        return np.dstack([_resize(image[..., c], shape, linear=linear) for c in range(3)])
    bands = rebatch([image], band_rows(image.shape[1]))
    plane = np.concatenate([as_float(band, linear=linear, dtype=np.float32) for band in bands])
    resized = Image.fromarray(plane).resize(shape[::-1], Image.Resampling.LANCZOS)
    values = np.asarray(resized).clip(0, 1)
    return linear_to_srgb(values).astype(np.float32) if linear else values
