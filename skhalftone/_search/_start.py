"""The pattern from which direct binary search starts, on which much of its quality depends.

From white noise the search ends over 1 dB worse than from error diffusion. But it never leaves the
periodic patterns of plain diffusion, which are local minima. So the start is diffusion with just
enough noise in its threshold.
"""

import numpy as np
from numpy.typing import NDArray

from .._models._dot_overlap import coverage_table, window_indices
from .._models._vision import Floats
from ._dbs import diffuse_start

#: The share of minority dots below which a tone is faint.
_FAINT = 1 / 30

#: Over how many dots' stretches of the curve a scattered dot may stray. At 1, a share of 1/256
#: settles into a square lattice.
_STRAY = 4

# The noise's amplitude by share of minority dots: most at 1/4 and 1/2, where diffusion locks in.
_SHARES = (0.0, 0.22, 0.25, 0.28, 0.42, 0.5)
_NOISE = (0.1, 0.1, 0.17, 0.1, 0.1, 0.18)


def starting_pattern(share: Floats, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Return a pattern that is True on `share` of the pixels.

    Diffusion is slow to start in faint tones, so there the dots are scattered.
    """
    faint = np.minimum(share, 1 - share) < _FAINT
    dots = _diffuse(np.where(faint, np.rint(share), share), rng)
    if faint.any():
        dots[faint] = _scatter(share, faint, rng)
    return dots


def share_before_printing(gray: Floats, rho: float, rng: np.random.Generator) -> Floats:
    """Return the share of white pixels with which the starting pattern prints as `gray`."""
    coverage = coverage_table(rho)
    shares = np.linspace(0, 0.9, 19)
    patches = (_diffuse(np.full((64, 64), share), rng)[16:] for share in shares)
    printed = [1 - coverage[window_indices(~patch, wrap=True)].mean() for patch in patches]
    lone_dots = 1 - 0.05 * np.pi * rho**2 / 2  # at a share of 0.95 no two dots touch
    grays = np.maximum.accumulate([*printed, lone_dots, 1])
    return np.interp(gray, grays, [*shares, 0.95, 1])


def _diffuse(share: Floats, rng: np.random.Generator) -> NDArray[np.bool_]:
    values = share.astype(np.float32, order="C")
    amplitude = np.interp(np.arange(129) / 256, _SHARES, _NOISE).astype(np.float32)
    noise = 2 * rng.random(values.shape, np.float32) - 1
    noise *= amplitude.take(np.rint(256 * np.minimum(values, 1 - values)).astype(np.intp))
    # A threshold that follows the input cancels the sharpening that diffusion adds.
    return diffuse_start(values, 0.25 + 0.5 * values + noise)


def _scatter(
    share: Floats, where: NDArray[np.bool_], rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Return random values for the pixels `where`, True on `share` of them in small areas too.

    The shares of the minority dots are summed along a space-filling curve, and one dot falls near
    each stretch that sums to 1. White noise would miss the count in faint tones.
    """
    shares = share[where]
    order = np.argsort(_place_on_curve(share.shape)[where], kind="stable")
    owed = np.minimum(shares, 1 - shares)[order].cumsum(dtype=np.float64)
    count = int(owed[-1]) + 1
    places = (np.arange(count) + _STRAY * rng.random(count)) % count
    hits = np.searchsorted(owed, np.sort(places), "right")
    hits = np.maximum.accumulate(hits - np.arange(count)) + np.arange(count)  # no two on one pixel
    pattern = shares > 0.5
    pattern[order[hits[hits < order.size]]] ^= True
    return pattern


def _place_on_curve(shape: tuple[int, ...]) -> NDArray[np.intp]:
    """Return numbers that rise along the Z-order curve: each pixel's coordinates, interleaved."""
    bits = np.arange(max(shape).bit_length())
    spaced = (np.arange(max(shape))[:, None] >> bits & 1) @ 4**bits
    return 2 * spaced[: shape[0], None] + spaced[: shape[1]]
