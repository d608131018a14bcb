"""What the trainer of ``tuned`` minimises at one gray.

A gray's vector is its six weights and the logarithm of the pattern's strength. The mean threshold
is not searched for but measured: it is the one at which the pixels' errors average zero.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from .. import thresholds
from .._diffuse import diffuse
from .._methods.tuned import shipped_pattern
from ..metrics import _flat
from ._optimizers import Vector
from ._texture import decibels, faint_texture, texture_views, worm_penalty

#: Rows down and columns ahead. Six weights and the threshold fill two of the engine's records.
_DOWN, _AHEAD = np.array([(0, 1), (0, 2), (1, -2), (1, -1), (1, 0), (1, 1)]).T
#: A vector's entries lie between 0 and this.
HIGH = 0.5
#: The range of the strength. With less, the straight edge of a flat area can seed a lattice.
_WEAKEST, _STRONGEST = 0.016, 1.0

#: A tall and a wide patch, since lattices grow from the left edge as well as from the top.
_FLAT_SHAPES = (_flat.PATCH_SHAPE, _flat.PATCH_SHAPE[::-1])

#: Anisotropy in dB, and the price of each dB above it: slight at first, then prohibitive.
_ANISOTROPY_PRICES = ((-8.5, 0.08), (-6.9, 2.0))
#: Power on the last rings, over that of white noise, in dB, and the price of each dB above it. This
#: breaks up the checkerboard of mid-gray, which lies beyond the rings that anisotropy covers.
_PEAK_LIMIT, _PEAK_PRICE = 9, 0.5


def cost_at(
    level: int, eye: NDArray[np.float64], rng: np.random.Generator
) -> Callable[[Vector, np.random.Generator], float]:
    """Return the cost: the visible error on a texture in dB, plus the penalties of a flat patch.

    On a flat patch alone the quietest dots would be a lattice, which any picture breaks. `eye` is
    the vision model's gain on the ``rfft2`` of `TEXTURE_SHAPE`.
    """
    texture, views = faint_texture(level, rng), texture_views(level, eye)

    def cost(vector: Vector, rng: np.random.Generator) -> float:
        window, strength = window_of(vector), strength_of(vector)
        # Any phase of the pattern may come up, and either sign: the light half sees the other one.
        pattern = np.roll(shipped_pattern(), rng.integers(1000, size=2), (0, 1))
        pattern *= rng.choice([-1, 1])
        flat, base = flat_dots(window, strength, pattern, level, _FLAT_SHAPES[rng.integers(2)])

        bases = base + _guess_base(np.arange(256), strength) - _guess_base(level, strength)
        error = _dots(texture, window, bases, strength, pattern) - texture
        spectrum = np.abs(fft.rfft2(error)).ravel() ** 2
        return float(np.mean(decibels(views @ spectrum))) + _pattern_penalty(flat, level)

    return cost


def normalized(vector: Vector) -> Vector:
    """Return the vector with weights that sum to 1."""
    weights = vector[:-1] + 1e-9
    return np.append(weights / weights.sum(), vector[-1])


def window_of(vector: Vector) -> NDArray[np.float64]:
    window = np.zeros((3, 5))
    window[1 + _DOWN, 2 + _AHEAD] = normalized(vector)[:-1]
    return window


def strength_of(vector: Vector) -> float:
    return float(_WEAKEST * (_STRONGEST / _WEAKEST) ** (vector[-1] / HIGH))


def flat_dots(
    window: NDArray[Any], strength: float, pattern: NDArray[Any], level: int, shape: tuple[int, int]
) -> tuple[NDArray[np.bool_], float]:
    """Return the dots of a flat gray, and the mean threshold at which its errors average zero.

    Once diffusion has settled, a change of threshold moves every error by as much. The mean error
    shows in the dots: whatever the rows above a line still owe is on its way across that line.
    """
    guess = _guess_base(level, strength)
    dots = _dots(np.full(shape, level, np.uint8), window, guess, strength, pattern)
    inner = dots[: 3 * _flat.TOP, _flat.SIDE : -_flat.SIDE]
    owed = np.cumsum(level / 255 - inner.mean(axis=1))[_flat.TOP :].mean()
    return dots, float(np.clip(guess - owed / max(window[-1].sum(), 0.1), -4, 4))


def _guess_base(level: Any, strength: float) -> Any:
    """Return about the right mean threshold. A strong pattern decides alone, as a screen does."""
    gray = np.clip(level, 0.5, 254.5) / 255
    return 0.1 + 0.8 * gray - strength * special.ndtri(gray)


def _dots(
    image: NDArray[Any], window: NDArray[Any], base: Any, strength: float, pattern: NDArray[Any]
) -> NDArray[np.bool_]:
    threshold = thresholds.ToneDependent(base, strength=strength, pattern=pattern)
    return diffuse(image, window, threshold=threshold, workers=1)


def _pattern_penalty(flat: NDArray[np.bool_], level: int) -> float:
    gray = level / 255
    power = _flat.mean_periodogram(flat[_flat.TOP :, _flat.SIDE : -_flat.SIDE], gray)
    mean, variance = _flat.ring_statistics(power)
    relative = variance / np.maximum(mean, 1e-30) ** 2
    anisotropy = decibels(relative[_flat.RINGS].mean())
    peak = decibels(mean[-4:].mean() / (gray * (1 - gray)))
    return float(
        sum(price * max(anisotropy - limit, 0) for limit, price in _ANISOTROPY_PRICES)
        + worm_penalty(relative, level)
        + _PEAK_PRICE * max(peak - _PEAK_LIMIT, 0)
    )
