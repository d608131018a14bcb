"""Kernels for error diffusion that move its noise to where a given blur does not pass it."""

import contextlib

import numpy as np

from .. import kernels
from .._models._vision import Floats

#: How many rows down and columns aside a kernel reaches.
_REACH = 4
#: The first floor to try, as a share of the correlation's centre. Less gives a kernel that is
#: quieter in theory, but amplifies the error until two levels cannot follow it.
_LEAST_FLOOR = 0.011
_DECIMALS = 4


def shaping_kernel(correlation: Floats, *, keep_tone: bool = True) -> kernels.Fixed:
    """Return a stable kernel for the blur whose autocorrelation is `correlation`.

    Diffusion filters white noise by one minus its kernel. The weights that leave the least of that
    after the blur are those of linear prediction, which solve the Yule-Walker equations. A floor
    under the blur's spectrum limits the weights, and is raised until they are stable. With
    `keep_tone` they sum to 1.
    """
    down, across = np.indices((2 * _REACH + 1,) * 2).reshape(2, -1) - _REACH
    later = slice(down.size // 2 + 1, None)
    down, across = down[later], across[later]
    padded = np.pad(correlation, 2 * _REACH)
    centre = len(padded) // 2
    among_taps = padded[centre + down[:, None] - down, centre + across[:, None] - across]
    sides = np.column_stack([padded[centre + down, centre + across], np.ones(down.size)])
    floor = _LEAST_FLOOR
    while True:  # the weights tend to 0, or to being all alike, and both are stable
        weights, correction = np.linalg.solve(among_taps + floor * np.eye(down.size), sides).T
        if keep_tone:
            weights += correction * (1 - weights.sum()) / correction.sum()
        weights = weights.round(_DECIMALS)  # one machine's LAPACK rounds otherwise than another's
        if keep_tone:
            weights[0] = round(1 - weights[1:].sum(), _DECIMALS)
        window = np.pad(weights, (later.start, 0)).reshape(-1, 2 * _REACH + 1)
        with contextlib.suppress(ValueError):
            return kernels.Fixed(window)
        floor *= 1.3
