"""What the trainer of the default method measures: a picture's visible error, and flat grays."""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, special

from .. import kernels, thresholds
from .._diffuse import diffuse
from .._engine._causal import Diffuser
from .._engine._plan import make_plan
from .._filter import Filter
from .._methods.tuned import shipped_pattern
from .._models._vision import frequency_grid, half_weights
from .._run._jobs import Layout
from .._shared._weights import mirrored_levels
from .._targets import make_target
from ..metrics import _flat
from ._texture import decibels

Floats: TypeAlias = NDArray[np.float64]

PICTURE_SHAPE = (256, 768)

#: The most that a flat gray may show, in dB: anisotropy over all frequencies, anisotropy up to the
#: dots' own frequency, where worms show, and the checkerboard's power over that of white noise.
_LIMITS = np.array([-6.5, -7.5, 9])
#: Two grays, and the weight of worms at each. Where dots lie close, no eye follows them.
_WORM_WEIGHTS = ((14, 32), (0.6, 0))
#: The dB of visible error that a gain of 1 in SSIM is worth.
_SSIM_PRICE = 30

#: The grays at which the mean threshold is measured.
_BASE_GRAYS = np.array([1, 2, 3, 4, 6, 9, 13, 18, 26, 38, 56, 78, 104])


def picture_cost(eye: Floats, rng: np.random.Generator) -> Callable[[Callable[..., Any]], float]:
    """Return the cost in dB of a method's dots for a new picture, less a reward for sharpness.

    `eye` is the vision model's gain on the ``rfft2`` of `PICTURE_SHAPE`.
    """
    picture = _dead_leaves(rng)
    gray = picture / np.float32(255)
    blur = np.exp(-8 * (np.pi * np.hypot(*frequency_grid(PICTURE_SHAPE, half=True))) ** 2)
    views = (np.stack([eye, blur]) ** 2 * half_weights(PICTURE_SHAPE[1])).reshape(2, -1)
    # A halftone's SSIM is nearly linear in its dots, with these weights.
    mean = ndimage.gaussian_filter(gray, 1.5)
    similarity = 2 * (gray - mean) / (mean * (1 - mean) + 0.01)

    def cost(method: Callable[..., Any]) -> float:
        error = method(picture) - gray
        seen, blurred = decibels(views @ np.abs(fft.rfft2(error)).ravel() ** 2)
        return float(0.75 * seen + 0.25 * blurred - _SSIM_PRICE * np.mean(similarity * error))

    return cost


def flat_costs(whole: Filter, level: int) -> tuple[float, float]:
    """Return a flat gray's visible noise in dB, and by how many dB it passes the limits."""
    dots = diffuse(_flat.flat_patch(level), whole, workers=1)
    gray = level / 255
    power = _flat.mean_periodogram(dots[_flat.TOP :, _flat.SIDE : -_flat.SIDE], gray)
    mean, variance = _flat.ring_statistics(power)
    relative = variance / np.maximum(mean, 1e-30) ** 2
    principal = round(np.sqrt(min(gray, 1 - gray)) * _flat.TILE)
    figures = [
        relative[_flat.RINGS].mean(),
        relative[3 : min(principal * 4 // 3 + 3, _flat.RINGS.stop)].mean(),
        mean[-4:].mean() / (gray * (1 - gray)),
    ]
    weights = [1, np.interp(min(level, 255 - level), *_WORM_WEIGHTS), 0.3]
    faults = np.maximum(decibels(np.array(figures)) - _LIMITS, 0) @ weights
    return -_flat.flat_wsnr(power), float(faults)


def settled_threshold(
    kernel: kernels.Fixed, strengths: Floats, shape: tuple[int, int], rounds: int
) -> thresholds.ToneDependent:
    """Return the threshold at which each gray's errors average zero, on patches of `shape`.

    Diffusion then has nothing to build up before its first dot, and neither sharpens nor delays an
    edge. Once it has settled, a change of threshold moves every error by as much.
    """
    gray = np.arange(256).clip(0.5, 254.5) / 255
    base = 0.2 + 0.6 * gray - strengths * special.ndtri(gray)  # a strong pattern is a screen
    patches = _grainy_patches(shape)
    target = make_target(patches.dtype)
    for _ in range(rounds):
        threshold = _patterned(base, strengths)
        plan = make_plan(kernel, threshold, None, "raster", target, None)
        state: Any = Diffuser(Layout.of(patches.shape, None, target), [plan], 0, 1)(patches)[1]
        errors = state[0][:, 0, plan.margin :][:, : patches.shape[1]]  # of the last rows
        means = errors.reshape(-1, len(_BASE_GRAYS), shape[1])[:, :, 32:-32].mean(axis=(0, 2))
        shift = mirrored_levels([*_BASE_GRAYS, 127], [*means, 0])
        base = base - shift * np.sign(0.5 - gray)
    return _patterned(np.rint(32 * in_groups(base, np.mean).clip(-3.4, 4.4)) / 32, strengths)


def in_groups(table: Floats, combine: Callable[..., Floats]) -> Floats:
    """Give each 16 tones one value, except at both ends. The engine looks those up much faster."""
    groups = table.reshape(16, 16, *table.shape[1:]).copy()
    groups[1:-1] = combine(groups[1:-1], axis=1, keepdims=True)
    return groups.reshape(table.shape)


def _patterned(base: Floats, strengths: Floats) -> thresholds.ToneDependent:
    return thresholds.ToneDependent(base, strength=strengths, pattern=shipped_pattern())


@functools.lru_cache(maxsize=2)
def _grainy_patches(shape: tuple[int, int]) -> NDArray[np.float32]:
    """Return the grays side by side, with the slight grain that keeps a photo from locking."""
    levels = np.tile(_BASE_GRAYS.repeat(shape[1]), (shape[0], 1))
    grain = np.random.default_rng(0).standard_normal(levels.shape) * np.minimum(levels / 24, 2)
    return ((levels + grain) / 255).astype(np.float32)


def _dead_leaves(rng: np.random.Generator) -> NDArray[np.uint8]:
    """Return shaded, grainy discs of all sizes, whose edges and textures are like a photo's."""
    picture = np.full(PICTURE_SHAPE, 0.5)
    rows, columns = np.indices(PICTURE_SHAPE)
    grain = ndimage.gaussian_filter(rng.standard_normal(PICTURE_SHAPE), 0.8)
    for radius in np.geomspace(120, 3, 220):
        row, column = rng.integers(PICTURE_SHAPE)
        inside = (rows - row) ** 2 + (columns - column) ** 2 < radius**2
        slope = rng.normal(0, 0.05 / radius, 2)
        shade = slope[0] * (rows[inside] - row) + slope[1] * (columns[inside] - column)
        texture = rng.choice([0.01, 0.03, 0.15]) * grain[inside]
        picture[inside] = rng.beta(1.8, 1.8) + shade + texture
    return np.rint(255 * ndimage.gaussian_filter(picture, 0.8).clip(0, 1)).astype(np.uint8)
