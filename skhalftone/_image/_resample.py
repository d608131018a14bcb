"""Smooth resizing with Lanczos' filter, in sRGB values or in linear light.

Pillow has linear light only for a whole picture of floats, which is slow and large. Here one small
tile at a time becomes floats, and matrix products filter it. Samples and weights have so few bits
that every sum is exact, and the result is the same with any BLAS library or number of threads.
"""

import functools
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._models._color import linear_to_srgb, srgb_to_linear
from ._appearance import white_of
from ._images import as_float

#: The part of a picture that is resized: left, top, right and bottom, as in Pillow.
Box: TypeAlias = tuple[float, float, float, float]

LOBES = 3
_WHITE = 2**16 - 1
_ONE = 2**34  # weights are multiples of its inverse, so a sum needs under the 53 bits of a float
_BLOCK = 8  # results of one product: with more, most weights would be zero
_BLOCKS_IN_BAND = 4
_TILE_SAMPLES = 1 << 18  # floats that fit in the processor's cache


class _Block(NamedTuple):
    """The weights with which a few rows, or columns, of the result gather the picture's."""

    result: slice
    source: slice
    weights: NDArray[np.float64]


def resample(
    image: NDArray[Any], box: Box, size: tuple[int, int], linear: bool, lobes: int = LOBES
) -> NDArray[Any]:
    """Return an image at `size` (width, height): as uint8 or uint16 if it is, or else float32.

    With one lobe the filter is close to each pixel's area: it never rings, but aliases more.
    """
    planes = np.moveaxis(np.atleast_3d(image), 2, 0)
    down = _blocks(box[1], box[3], size[1], image.shape[0], lobes)
    across = _blocks(box[0], box[2], size[0], image.shape[1], lobes)
    dtype = {"b1": "u1", "u1": "u1", "u2": "u2"}.get(image.dtype.str[1:], "f4")
    result = np.empty((size[1], size[0], len(planes)), dtype)
    table = _encoding_table(result.dtype, linear)
    for first in range(0, len(down), _BLOCKS_IN_BAND):
        band = down[first : first + _BLOCKS_IN_BAND]
        short = _filter_down(planes, band, linear)
        small = _filter_across(short.reshape(-1, image.shape[1]), across).clip(0, _WHITE)
        samples = table[small.astype(np.intp)].reshape(len(planes), -1, size[0])
        result[band[0].result.start : band[-1].result.stop] = np.moveaxis(samples, 0, 2)
    return result.reshape(size[::-1] + image.shape[2:])


def _blocks(start: float, end: float, count: int, length: int, lobes: int) -> list[_Block]:
    """Return the filter that makes `count` pixels of those from `start` to `end` of `length`."""
    spacing = (end - start) / count
    width, blocks = max(spacing, 1), []
    for first in range(0, count, _BLOCK):
        stop = min(first + _BLOCK, count)
        centres = start + spacing * (np.arange(first, stop)[:, None] + 0.5)
        low = max(0, int(centres[0, 0] - lobes * width))
        high = min(length, math.ceil(centres[-1, 0] + lobes * width))
        x = (np.arange(low, high) + 0.5 - centres) / width
        weights = np.sinc(x) * np.sinc(x / lobes) * (abs(x) < lobes)
        weights = np.rint(weights * (_ONE / weights.sum(axis=1, keepdims=True))) / _ONE
        blocks.append(_Block(slice(first, stop), slice(low, high), weights))
    return blocks


def _filter_down(planes: NDArray[Any], band: list[_Block], linear: bool) -> NDArray[np.float64]:
    """Return (channels, rows, columns) for a band of the result, at the picture's full width."""
    top, first = band[0].source.start, band[0].result.start
    planes = planes[:, top : band[-1].source.stop]
    short = np.empty((len(planes), band[-1].result.stop - first, planes.shape[2]))
    step = max(1, _TILE_SAMPLES // planes[..., 0].size)
    for left in range(0, planes.shape[2], step):
        tile, out = _decode(planes[..., left : left + step], linear), short[..., left : left + step]
        for result, source, weights in band:
            rows = tile[:, source.start - top : source.stop - top]
            np.matmul(weights, rows, out=out[:, result.start - first : result.stop - first])
    return np.rint(short, out=short)


def _filter_across(rows: NDArray[np.float64], blocks: list[_Block]) -> NDArray[np.float64]:
    return np.rint(np.hstack([rows[:, block.source] @ block.weights.T for block in blocks]))


def _decode(band: NDArray[Any], linear: bool) -> NDArray[np.float64]:
    if band.dtype in (np.uint8, np.uint16):
        return _decoding_table(white_of(band.dtype), linear).take(band, mode="wrap")
    return np.rint(_WHITE * as_float(band, linear=linear))


@functools.cache
def _decoding_table(white: int, linear: bool) -> NDArray[np.float64]:
    values = np.linspace(0, 1, white + 1)
    return np.rint(_WHITE * (srgb_to_linear(values) if linear else values))


@functools.cache
def _encoding_table(dtype: np.dtype[Any], linear: bool) -> NDArray[Any]:
    values = np.linspace(0, 1, _WHITE + 1)
    values = white_of(dtype) * (linear_to_srgb(values) if linear else values)
    return (values if dtype.kind == "f" else np.rint(values)).astype(dtype)
