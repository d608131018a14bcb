"""Li and Allebach's training of a filter and two thresholds for each tone."""

import functools
import zlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .. import thresholds
from .._diffuse import diffuse
from .._filter import TURN_EVERY, Filter, Scan
from .._methods.dbs import direct_binary_search
from .._models._vision import Model, half_weights, response
from .._shared._checks import Seed, check_integer, check_name
from ..metrics import _flat
from ._optimizers import Problem, Vector
from ._plane import Plane, flat_power, pattern_penalty
from ._search import Path, check_levels, search_levels, training_docs, vector_for_each_tone
from ._texture import TEXTURE_SHAPE, decibels, faint_texture, texture_views

# A vector is the weights of these taps (rows down, pixels ahead), in any proportion, and then the
# gap between the two thresholds. Where two rows run the same way, the taps far behind keep the
# second from putting a dot beside one of the first.
_TAPS = np.array([(0, 1), (0, 2), (1, -5), (1, -2), (1, -1), (1, 0), (1, 1), (2, 0)])
_LAST_SHADOW = 20

# The search starts from a blend of these. Sparse dots need a wide filter.
_SHADOW_START = np.array([0.38, 0.12, 0.04, 0.1, 0.16, 0.15, 0.03, 0.02, 0.02])
_MIDTONE_START = np.array([0.31, 0.03, 0.015, 0.035, 0.25, 0.27, 0.06, 0.03, 0.04])
_BLEND_LEVELS = 18
_RANGE = np.array([0.25, 0.2, 0.08, 0.2, 0.25, 0.25, 0.25, 0.15, 0.15])  # how far each may move

# The prices in dB of the cost's other terms, beside the error that the eye sees on a texture.
_SPECTRUM_PRICE = 5  # of the relative squared distance from the spectrum of the search
_MOVE_PRICE = 10  # of the squared distance from the start, since jumps draw lines in a ramp
#: The anisotropy in dB that no flat gray should pass.
_MOST_ANISOTROPY = -7.3

_SMOOTHING = 2  # levels: the standard deviation of a Gaussian
_PATTERN_SIDE = 320  # no multiple of a spectrum's tile, in which its period would show as a lattice


@training_docs
def train_tone_dependent(
    grays: int | Iterable[int] = range(1, 128),
    *,
    scan: Scan | Sequence[Scan] = ("serpentine", "serpentine2"),
    model: Model = "nasanen",
    dpi: float = 300,
    distance: float = 12,
    steps: int = 480,
    rng: Seed = None,
    workers: int | None = None,
    progress: bool = True,
    checkpoint: Path | None = None,
) -> Filter:
    """Train eight weights and two thresholds for each gray, to imitate direct binary search.

    This is the design of Li and Allebach [1]_, as [2]_ describes it. Between the two thresholds, a
    tiled mid-gray pattern from `skhalftone.direct_binary_search` decides. Every gray aims at the
    least visible error without patterns, and grays from 21 up also at that search's spectrum.

    Parameters
    ----------
    {grays}
    scan : str or sequence of str, optional
        The scans of `skhalftone.diffuse` that the filter must suit. It carries the first.
    model : str or callable, optional
        The vision model, as in `skhalftone.metrics.wsnr`.
    dpi : float, optional
        The pixels per inch at which the halftone is shown.
    distance : float, optional
        The viewing distance in inches.
    {search}

    Returns
    -------
    filter : Filter
        The weights, thresholds and pattern, for `skhalftone.diffuse` or `save`.

    Notes
    -----
    The thresholds do not sum to 1, as equation 10 of [2]_ has it, because that sharpens edges.
    Their centre is measured instead. From the first trained gray to the last, their gap is widened
    wherever a flat gray would form a pattern.

    References
    ----------
    .. [1] P. Li and J. P. Allebach, "Tone dependent error diffusion", Proc. SPIE 4663,
           pp. 310-321, 2002.
    .. [2] V. Monga, "Tone dependent color error diffusion", literature survey, 2003, section III.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> mine = skh.design.train_tone_dependent([76, 78], steps=24, rng=0, progress=False)
    >>> print(skh.diffuse(np.full((256, 256), 0.3), mine).mean().round(2))
    0.3
    """
    levels = check_levels(grays, 1, 127)
    steps = check_integer(steps, "steps", 12)
    scans: list[Any] = list(scan) if isinstance(scan, (list, tuple)) and scan else [scan]
    scans = [check_name(each, TURN_EVERY, "scan") for each in scans]
    costs = Costs(scans, model, dpi, distance)

    def pose(level: int, previous: Vector | None, rng: np.random.Generator) -> Problem:
        start = start_at(level)
        low, high = np.maximum(start - _RANGE, 0), np.minimum(start + _RANGE, 0.98)
        return Problem(costs.at(level, rng), [start], steps, low, high)

    found = search_levels(
        pose,
        [[level] for level in levels],
        name="tone_dependent",
        settings={"scan": scans, "steps": steps, "vision model": costs.fingerprint()},
        rng=rng,
        workers=workers,
        progress=progress,
        checkpoint=checkpoint,
        upgrade=_with_eighth_tap,
    )
    vectors = vector_for_each_tone(_smoothed(found))
    plane = Plane(_windows(vectors), -vectors[:, -1], costs.pattern - 0.5)
    kernel, center, strength = plane.finished(levels, scans, _MOST_ANISOTROPY)
    # The upper threshold, less the gap where the pattern is white.
    threshold = thresholds.ToneDependent(
        (center - strength / 2).round(5), strength=strength, pattern=costs.pattern, keep_pure=True
    )
    return Filter(kernel, threshold=threshold, scan=scans[0])


def start_at(level: int) -> Vector:
    """Return the vector from which a level's search starts."""
    return _MIDTONE_START + (_SHADOW_START - _MIDTONE_START) * np.exp(-(level - 1) / _BLEND_LEVELS)


class Costs:
    """The cost of a vector at each level, under some scans and a view."""

    def __init__(self, scans: Sequence[Scan], model: Model, dpi: float, distance: float) -> None:
        self._scans = scans
        self._search = functools.partial(
            direct_binary_search, model=model, dpi=dpi, distance=distance, wrap=True
        )
        gain = response((_flat.TILE,) * 2, model, dpi=dpi, distance=distance, half=True)
        self._eye = gain**2 * half_weights(_flat.TILE)
        self._texture_eye = response(TEXTURE_SHAPE, model, dpi=dpi, distance=distance, half=True)
        # One seed, so that levels trained apart or resumed share the pattern.
        self.pattern = self._ideal(0.5, 0)

    def fingerprint(self) -> int:
        """Return a number that tells one view from another."""
        return zlib.crc32(self._eye.astype(np.float32).tobytes())

    def at(
        self, level: int, rng: np.random.Generator
    ) -> Callable[[Vector, np.random.Generator], float]:
        """Return the cost at a level in dB. Each evaluation shifts the pattern to a fresh place."""
        gray, start = level / 255, _normalized(start_at(level))
        texture, views = faint_texture(level, rng), texture_views(level, self._texture_eye)
        target = None if level <= _LAST_SHADOW else _ring_magnitudes(self._ideal(gray, rng), gray)

        def of_filter(trial: Filter) -> float:
            error = diffuse(texture, trial, workers=1) - texture
            cost = np.mean(decibels(views @ np.abs(fft.rfft2(error)).ravel() ** 2))
            power = flat_power(trial, level)
            cost += pattern_penalty(power, level, _MOST_ANISOTROPY)
            if target is not None:
                cost += _SPECTRUM_PRICE * np.sum((np.sqrt(power) - target) ** 2) / np.sum(target**2)
            return float(cost)

        def cost(vector: Vector, rng: np.random.Generator) -> float:
            vector = _normalized(vector)
            plane = Plane(_windows(vector), -vector[-1], self.pattern - 0.5).shifted(rng)
            costs = [of_filter(plane.trial(level, scan)) for scan in self._scans]
            return float(np.mean(costs) + _MOVE_PRICE * np.sum((vector - start) ** 2))

        return cost

    def _ideal(self, gray: float, rng: Seed) -> NDArray[np.bool_]:
        return self._search(np.full((_PATTERN_SIDE, _PATTERN_SIDE), gray), rng=rng)


def _ring_magnitudes(dots: NDArray[np.bool_], gray: float) -> NDArray[np.float32]:
    """Return a pattern's magnitude spectrum, averaged round each ring to take out its noise."""
    power = _flat.mean_periodogram(dots, gray)
    mean, _ = _flat.ring_statistics(power)
    return np.sqrt(mean, dtype=np.float32)[_flat.rings(_flat.TILE)[0]].reshape(power.shape)


def _smoothed(found: dict[int, Vector]) -> dict[int, Vector]:
    """Average the moves of nearby levels. Each search's own noise would band a ramp."""
    levels = np.array(list(found))
    starts = np.array([_normalized(start_at(level)) for level in found])
    moves = np.array([_normalized(vector) for vector in found.values()]) - starts
    nearness = np.exp(-0.5 * ((levels[:, None] - levels) / _SMOOTHING) ** 2)
    vectors = np.maximum(starts + nearness @ moves / nearness.sum(axis=1, keepdims=True), 0)
    return dict(zip(found, map(_normalized, vectors), strict=True))


def _normalized(vector: Vector) -> Vector:
    return np.append(vector[:-1] / vector[:-1].sum(), vector[-1])


def _windows(vectors: Vector) -> Vector:
    """Return the kernel's weights for one vector, or for one for each tone."""
    weights = np.zeros((*vectors.shape[:-1], 5, 11))
    weights[..., 2 + _TAPS[:, 0], 5 + _TAPS[:, 1]] = vectors[..., :-1]
    return weights


def _with_eighth_tap(vector: Vector) -> Vector:
    """Convert a vector of release 0.1, which has no weight two rows down."""
    return np.insert(vector.reshape(len(_TAPS)), -1, 0)
