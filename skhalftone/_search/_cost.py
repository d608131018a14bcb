"""The cost that direct binary search lowers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from .._models._vision import Floats, Model, pixels_per_degree, response
from .._shared._weights import frozen_floats

#: The share of the eye filter's energy that may be cut off. The default filter is then 21 wide.
_CUT_ENERGY = 1.3e-3
_MAX_RADIUS = 128

#: Tones are sparse if each dot has more than half of the blur to itself. There the cost hardly
#: depends on the number of dots.
_SPARSE = 2.0

#: If the blur covers fewer pixels, all tones count as sparse, or midtones become a checkerboard.
_LEAST_BLUR = 12


def eye_correlation(model: Model, dpi: float, distance: float) -> Floats:
    """Return the autocorrelation of the eye's filter, with a centre of 1.

    The filter is cut off, never its autocorrelation, which would not stay positive definite. The
    cut is round, because a square one lines sparse dots up along the diagonals.
    """
    half = int(np.clip(2 * pixels_per_degree(dpi, distance), 32, 2 * _MAX_RADIUS))
    side = fft.next_fast_len(2 * half, real=True)
    gain = response((side, side), model, dpi=dpi, distance=distance, half=True)
    if not gain[0, 0] > 0:
        raise ValueError("The vision model is blind to tone. Give it a gain at frequency 0.")
    spread = fft.fftshift(fft.irfft2(gain / gain.max(), (side, side)))
    offset = np.abs(np.arange(side) - side // 2)
    ring = np.rint(np.hypot(offset[:, None], offset)).astype(np.intp)
    energy = np.bincount(ring.ravel(), spread.ravel() ** 2).cumsum()
    radius = int(np.clip(np.searchsorted(energy, energy[-1] * (1 - _CUT_ENERGY)), 1, half // 2))
    kept = (spread * (ring <= radius))[np.ix_(offset <= radius, offset <= radius)]
    return autocorrelation(kept)


def psf_correlation(psf: ArrayLike) -> Floats:
    """Return the autocorrelation of a user's point spread function, with a centre of 1."""
    spread = frozen_floats(psf, "psf")
    if spread.ndim != 2 or spread.size == 0:
        raise ValueError(
            f"psf must be a 2-D array, the blurred image of one pixel, but it has shape "
            f"{spread.shape}."
        )
    if not spread.sum() > 1e-6 * np.abs(spread).sum():
        raise ValueError(
            "psf must have a positive sum, or no pattern of dots could show a tone through it."
        )
    rows, columns = np.nonzero(spread)
    spread = spread[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    if max(spread.shape) > 2 * _MAX_RADIUS + 1:
        raise ValueError(
            f"psf has shape {spread.shape}. Crop it to at most {2 * _MAX_RADIUS + 1} on each side."
        )
    return autocorrelation(spread / np.abs(spread).max())


def autocorrelation(spread: Floats) -> Floats:
    """Return a filter's autocorrelation as a square with a centre of 1, at least 3 wide."""
    reach = max(*spread.shape, 2) - 1
    size = (2 * reach + 1,) * 2
    correlation = fft.fftshift(fft.irfft2(np.abs(fft.rfft2(spread, size)) ** 2, size))
    return correlation / correlation[reach, reach]


def shift_cost(correlation: Floats) -> float:
    """Return what it costs to move a lone dot by one pixel, in the cheaper direction."""
    centre = len(correlation) // 2
    return float(2 * (1 - max(correlation[centre, centre + 1], correlation[centre + 1, centre])))


def sparse_below(correlation: Floats) -> float:
    """Return the density of dots below which the search must keep their number."""
    blur = float(correlation.sum())
    return _SPARSE / blur if blur > _LEAST_BLUR else 1


def fold(correlation: Floats, shape: tuple[int, ...]) -> Floats:
    """Return `correlation` wrapped round an array of `shape`, with its centre at (0, 0)."""
    offset = np.arange(len(correlation)) - len(correlation) // 2
    folded = np.zeros(shape)
    np.add.at(folded, np.ix_(offset % shape[0], offset % shape[1]), correlation)
    return folded


class DotPrice:
    """The error of tone that the search would accept to save dots, by their density.

    Each dot adds visible noise, so the lowest cost lies at fewer dots than the tone asks for, and
    at none in the faintest tones. Aiming this much further cancels that. If every dot has the
    nearest ``1 / g`` pixels to itself, the noise is ``g c[0] - g**2 C`` per pixel, where ``C`` sums
    the correlation over those pixels. The price is its derivative over ``2 sum(c)``.
    """

    def __init__(self, correlation: Floats) -> None:
        offset = np.arange(len(correlation)) - len(correlation) // 2
        outward = correlation.ravel()[np.argsort(np.hypot(offset[:, None], offset), None, "stable")]
        grays = np.linspace(0, 0.5, 1025)
        area = 1 / np.maximum(grays, 1e-9)
        areas = np.arange(1, outward.size + 1)
        rim, within = np.interp(area, areas, outward), np.interp(area, areas, outward.cumsum())
        price = (outward[0] + rim - 2 * grays * within) / (2 * outward.sum())
        self._table = price.astype(np.float32)

    def __call__(self, density: NDArray[Any]) -> NDArray[np.float32]:
        return self._table.take(np.rint(density * 2048).astype(np.intp))
