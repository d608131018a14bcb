"""The cost that the colour trainers minimise."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._diffuse import diffuse
from .._filter import Filter
from .._models._vision import RGB_TO_YYCXCZ, Model, color_response, frequency_grid, half_weights

_CELLS = 32  # along a side of the spectrum, when it is pooled to judge its shape

ColorCost = Callable[[NDArray[np.float32], Filter], float]


def color_cost(
    side: int,
    pattern_weight: float,
    model: Model,
    dpi: float,
    distance: float,
    luminance_weight: float,
) -> tuple[ColorCost, dict[str, Any]]:
    """Return the cost of a filter on a square picture, and the settings that decide it.

    It is `metrics.color_error` times ``1 + pattern_weight * anisotropy`` of the luminance, since
    the colour error alone is least for stripes and lattices.
    """
    shape = (side, side)
    gain = color_response(
        shape, model, dpi=dpi, distance=distance, luminance_weight=luminance_weight, half=True
    )
    weights = (np.moveaxis(gain, -1, 0) ** 2 * half_weights(side) / side**4).astype(np.float32)
    to_opponent = RGB_TO_YYCXCZ.astype(np.float32)
    anisotropy = _anisotropy(side)

    def cost(picture: NDArray[np.float32], candidate: Filter) -> float:
        error = to_opponent @ (diffuse(picture, candidate, workers=1) - picture).reshape(-1, 3).T
        power = np.abs(fft.rfft2(error.reshape(3, *shape))) ** 2
        return float(np.vdot(power, weights) ** 0.5 * (1 + pattern_weight * anisotropy(power[0])))

    # A model may be a function, so a checkpoint knows it by its gains.
    return cost, {"vision model": [f"{total:.5g}" for total in gain.sum(axis=(0, 1))]}


def _anisotropy(side: int) -> Callable[[NDArray[np.float32]], float]:
    """Return a measure of how far an ``rfft2`` power spectrum strays from its means on rings."""
    down, across = (np.rint(_CELLS * axis) for axis in frequency_grid((side, side), half=True))
    places, cell = np.unique((down + 1j * across).ravel(), return_inverse=True)
    _, ring = np.unique(np.rint(np.abs(places)), return_inverse=True)
    cell_size, ring_size = np.bincount(cell), np.bincount(ring)

    def measure(power: NDArray[np.float32]) -> float:
        pooled = np.bincount(cell, power.ravel()) / cell_size
        even = (np.bincount(ring, pooled) / ring_size)[ring]
        return float(cell_size @ (pooled - even) ** 2 / (cell_size @ even**2))

    return measure
