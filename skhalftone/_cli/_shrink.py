"""Shrinking a large colour JPEG without decoding all of its colours.

Most JPEGs store colour at half their size, and a decoder can give that size directly. But it
averages the stored values of 2 x 2 pixels, so fine detail would alias, and darken in linear light.
All of that detail is in the luma, which is quick to decode. So the luma is shrunk both ways, and
the difference corrects the colours.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .._image._images import as_float
from .._image._resize import Geometry
from .._shared._threads import call_each, check_workers
from ..io._read import Picture, Reading

Array = NDArray[Any]

#: The half size pays for the second decoding only if the picture shrinks by at least this much.
_LEAST_SHRINKING = 4
_HALF_SIZE_COLOR = 2  # Pillow's number for 4:2:0


def half_size(picture: Picture, geometry: Geometry) -> Picture | None:
    """Return the picture at half its size, if that is quicker and loses none of its colour."""
    if max(geometry.scale) * _LEAST_SHRINKING > 1 or not os.path.isfile(picture.name):
        return None
    rows, columns = picture.shape
    half = picture.draft(shape=(max(1, rows // 8), max(1, columns // 8)))  # it keeps a margin
    if half.shape != (rows / 2, columns / 2):
        return None
    from PIL.JpegImagePlugin import JpegImageFile, get_sampling

    with JpegImageFile(picture.name) as image:
        return half if get_sampling(image) == _HALF_SIZE_COLOR else None


def shrink(
    picture: Picture,
    half: Picture,
    how: Reading,
    resize: Callable[[Array], Array],
    linear: bool,
    workers: int | None,
) -> NDArray[np.uint8]:
    """Return nearly ``resize(picture.array(how))``."""
    # A JPEG comes as one band, which unlike its array is not copied again.
    (luma,) = picture.draft(gray=True).bands(replace(how, color=False, use_profile=False))
    sources = (
        lambda: next(half.bands(how)),
        lambda: luma,
        lambda: np.asarray(Image.fromarray(luma).reduce(2)),
    )
    # In 16 bits, and in linear light if that is what adds up.
    levels = np.rint(65535 * as_float(np.arange(256, dtype=np.uint8), linear=linear)).astype("i4")
    results = {}

    def resize_one(number: int) -> None:
        image = resize(sources[number]())
        results[number] = levels.take(image * np.uint8(255) if image.dtype == bool else image)

    call_each(resize_one, len(sources), check_workers(workers))
    corrected = results[0] + (results[1] - results[2])[..., None]
    nearest = np.searchsorted((levels[:-1] + levels[1:]) // 2, np.arange(65536)).astype(np.uint8)
    return nearest.take(corrected, mode="clip")
