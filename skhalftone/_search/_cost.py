"""The cost that direct binary search lowers."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._models._vision import Floats, Model, pixels_per_degree, response

#: The share of the eye filter's energy that may be cut off. The default filter is then 21 wide.
_CUT_ENERGY = 1.3e-3
_MAX_RADIUS = 128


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
    size = (4 * radius + 1,) * 2
    correlation = fft.fftshift(fft.irfft2(np.abs(fft.rfft2(kept, size)) ** 2, size))
    return correlation / correlation[2 * radius, 2 * radius]


def fold(correlation: Floats, shape: tuple[int, ...]) -> Floats:
    """Return `correlation` wrapped round an array of `shape`, with its centre at (0, 0)."""
    offset = np.arange(len(correlation)) - len(correlation) // 2
    folded = np.zeros(shape)
    np.add.at(folded, np.ix_(offset % shape[0], offset % shape[1]), correlation)
    return folded


def convolve(error: Floats, correlation: Floats, *, wrap: bool) -> NDArray[np.float32]:
    """Return `error` convolved with `correlation`. Unless `wrap`, there is no error outside."""
    margin = len(correlation) // 2
    shape = tuple(n if wrap else fft.next_fast_len(n + margin, real=True) for n in error.shape)
    spectrum = fft.rfft2(error.astype(np.float32, copy=False), shape)
    spectrum *= fft.rfft2(fold(correlation, shape).astype(np.float32)).real
    result = fft.irfft2(spectrum, shape)[: error.shape[0], : error.shape[1]]
    return np.ascontiguousarray(result, dtype=np.float32)


def dot_price(density: Floats, correlation: Floats) -> NDArray[np.float32]:
    """Return the error of tone that the search would accept to save dots, at a `density` of them.

    Each dot adds visible noise, so the lowest cost lies at fewer dots than the tone asks for, and
    at none in the faintest tones. Aiming this much further cancels that. If every dot has the
    nearest ``1 / g`` pixels to itself, the noise is ``g c[0] - g**2 C`` per pixel, where ``C`` sums
    the correlation over those pixels. The price is its derivative over ``2 sum(c)``.
    """
    offset = np.arange(len(correlation)) - len(correlation) // 2
    outward = correlation.ravel()[np.argsort(np.hypot(offset[:, None], offset), None, "stable")]
    grays = np.linspace(0, 0.5, 1025)
    area = 1 / np.maximum(grays, 1e-9)
    areas = np.arange(1, outward.size + 1)
    rim, within = np.interp(area, areas, outward), np.interp(area, areas, outward.cumsum())
    price = (outward[0] + rim - 2 * grays * within) / (2 * outward.sum())
    return price.astype(np.float32).take(np.rint(density * 2048).astype(np.intp))
