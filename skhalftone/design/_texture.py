"""The faint texture on which trainers measure noise.

On a flat patch the quietest dots would be a lattice, which any picture breaks.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .._models._vision import frequency_grid, half_weights
from ..metrics import _flat

TEXTURE_SHAPE = (128, 640)

#: Two grays, and the price at each of anisotropy up to the dots' own frequency, where worms show.
_WORM_PRICES = ((10, 32), (0.9, 0))


def faint_texture(level: int, rng: np.random.Generator) -> NDArray[np.float32]:
    """Return a gray with gentle slopes and some grain, as in the smooth parts of a photograph."""
    slopes, grain = rng.standard_normal((2, *TEXTURE_SHAPE))
    slopes = ndimage.gaussian_filter(slopes, 6, mode="wrap")
    wobble = (4 * slopes / slopes.std() + 2 * grain) * min(level / 24, 1)
    return ((level + wobble) / 255).clip(0, 1).astype(np.float32)


def texture_views(level: int, eye: NDArray[np.float64]) -> NDArray[np.float32]:
    """Return two weights for each frequency: the eye's, and a blur's that merges the dots."""
    sigma = max(2, 0.5 * np.sqrt(255 / level))
    blur = np.exp(-2 * (np.pi * sigma * np.hypot(*frequency_grid(TEXTURE_SHAPE, half=True))) ** 2)
    weights = np.stack([eye, blur]) ** 2 * half_weights(TEXTURE_SHAPE[1])
    return (weights.reshape(2, -1) / np.prod(TEXTURE_SHAPE) ** 2 + 1e-30).astype(np.float32)


def worm_penalty(relative: NDArray[np.float64], level: int) -> float:
    """Return the price in dB of chains of dots, from the relative variance on each ring."""
    worms = decibels(relative[3 : round(1.3 * np.sqrt(level / 255) * _flat.TILE) + 3].mean())
    return np.interp(level, *_WORM_PRICES) * worms


def decibels(power: Any) -> Any:
    return 10 * np.log10(power + 1e-30)
