"""The figures of one flat gray, which trainers, tests and benchmarks share.

A method halftones a patch of `PATCH_SHAPE`. The margins, where diffusion is still starting up, are
cut off, and the periodograms of the ten Hann-windowed tiles that remain are averaged.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._models._vision import frequency_grid, half_weights, response

TILE = 128
TOP, SIDE = 64, 32
PATCH_SHAPE = (TOP + 5 * TILE, 2 * SIDE + 2 * TILE)

#: Anisotropy is averaged over these rings. The others have too few bins.
RINGS = slice(4, 86)

_TINY = 1e-30


class FlatFigures(NamedTuple):
    """A blank patch has a fine `wsnr`, so that counts only if `miscount` is small."""

    wsnr: float  #: dB, under Nasanen's model at 62.8 pixels per degree (300 dpi, 12 inches)
    anisotropy: float  #: dB; about -10 if isotropic, above 0 if periodic
    miscount: float  #: error in the number of minority dots, relative to the number due


def flat_patch(level: int) -> NDArray[np.uint8]:
    """Return the image that a method is given."""
    return np.full(PATCH_SHAPE, level, np.uint8)


def measure_flat(method: Callable[[NDArray[np.uint8]], NDArray[Any]], level: int) -> FlatFigures:
    """Return the figures of `method`, from image to dots, at a level from 1 to 254."""
    return flat_figures(method(flat_patch(level)), level)


def flat_figures(dots: NDArray[Any], level: int) -> FlatFigures:
    """Return the figures of a halftoned `flat_patch`, or of one with more or fewer tiles."""
    settled = dots[TOP:, SIDE:-SIDE]
    power = mean_periodogram(settled, level / 255)
    miscount = abs(np.count_nonzero(settled) / settled.size * 255 - level) / min(level, 255 - level)
    return FlatFigures(flat_wsnr(power), mean_anisotropy(power), float(miscount))


def mean_periodogram(dots: NDArray[Any], gray: float, tile: int = TILE) -> NDArray[np.float32]:
    """Return the mean power of ``dots - gray`` over whole tiles, laid out as by ``rfft2``."""
    rows, columns = dots.shape[0] // tile, dots.shape[1] // tile
    grid = dots[: rows * tile, : columns * tile].reshape(rows, tile, columns, tile).swapaxes(1, 2)
    tiles = grid.astype(np.float32, order="C").reshape(-1, tile, tile)
    tiles -= np.float32(gray)
    tiles *= _window(tile)
    parts = fft.rfft2(tiles).view(np.float32)
    squares = np.einsum("ijk,ijk->jk", parts, parts)
    return (squares[:, ::2] + squares[:, 1::2]) / np.float32(len(tiles))


def flat_wsnr(power: NDArray[np.float32]) -> float:
    """Return the WSNR in dB that a `mean_periodogram` stands for."""
    return float(-10 * np.log10(max(float(power.ravel() @ _eye_weights(len(power))), _TINY)))


def mean_anisotropy(power: NDArray[np.float32]) -> float:
    """Return the mean over `RINGS` of a `mean_periodogram`'s relative variance, in dB."""
    mean, variance = ring_statistics(power)
    relative = variance[RINGS] / np.maximum(mean[RINGS], _TINY) ** 2
    return float(10 * np.log10(max(relative.mean(), _TINY)))


def ring_statistics(power: NDArray[np.float32]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the mean and the unbiased variance of a `mean_periodogram` on each ring.

    Ring ``k`` holds the frequencies nearest to ``k / tile`` cycles per pixel.
    """
    ring, weight, count = rings(len(power))
    values = power.ravel().astype(np.float64)
    mean = np.bincount(ring, weight * values) / count
    variance = np.bincount(ring, weight * (values - mean[ring]) ** 2) / np.maximum(count - 1, 1)
    return mean, variance


@cache
def rings(tile: int) -> tuple[NDArray[np.intp], NDArray[Any], NDArray[Any]]:
    """Return each bin's ring, the bins of the full spectrum that it stands for, and ring sizes."""
    radius = np.hypot(*frequency_grid((tile, tile), half=True))
    ring = np.rint(radius * tile).astype(np.intp).ravel()
    weight = np.tile(half_weights(tile), tile)
    return ring, weight, np.bincount(ring, weight)


@cache
def _window(tile: int) -> NDArray[np.float32]:
    """Return a periodic Hann window of unit energy."""
    hann = np.sin(np.pi * np.arange(tile) / tile) ** 2
    return (np.outer(hann, hann) / (hann @ hann)).astype(np.float32)


@cache
def _eye_weights(tile: int) -> NDArray[np.float64]:
    gain = response((tile, tile), dpi=62.8, distance=180 / np.pi, half=True)  # a degree is an inch
    return (gain**2 * half_weights(tile)).ravel() / tile**2
