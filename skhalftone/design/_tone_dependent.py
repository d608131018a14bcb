"""Li and Allebach's training of a filter and two thresholds for each tone."""

import functools
import zlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import kernels, thresholds
from .._diffuse import diffuse
from .._filter import TURN_EVERY, Filter, Scan
from .._methods.dbs import direct_binary_search
from .._models._vision import Model, half_weights, response
from .._shared._checks import Seed, check_integer, check_name
from ..metrics import _flat
from ._optimizers import Problem, Vector
from ._search import Path, check_levels, search_levels, training_docs, vector_for_each_tone

# A vector is the weights of these taps (rows down, pixels ahead), in any proportion, and then the
# gap between the two thresholds. Where two rows run the same way, the taps far behind keep the
# second from putting a dot beside one of the first.
_TAPS = np.array([(0, 1), (0, 2), (1, -5), (1, -2), (1, -1), (1, 0), (1, 1)])
_LAST_SHADOW = 20

# The search starts from a blend of these. Sparse dots need a wide filter, and a lower threshold
# that they reach without delay.
_SHADOW_START = np.array([0.35, 0.16, 0.04, 0.1, 0.06, 0.18, 0.11, 0.87])
_MIDTONE_START = np.array([0.31, 0.04, 0.0, 0.04, 0.25, 0.28, 0.08, 0.13])
_BLEND_LEVELS = 18
_RANGE = np.array([0.25, 0.2, 0.06, 0.2, 0.25, 0.25, 0.25, 0.25])  # how far each may move

# The terms of the cost, beside the relative distance between spectra.
_PER_DECIBEL = 0.012  # of the eye-weighted error
_PER_MISCOUNT = 0.2
_SHADOW_GAIN = 3  # of the first term and anisotropy, where there is no spectrum to aim at
_PER_SQUARED_MOVE = 1.0  # filters that jump from one level to the next draw a line in a ramp
_FREE_ANISOTROPY = 0.03  # relative variance on a ring, beyond that of sampling

_SMOOTHING = 2  # levels: the standard deviation of a Gaussian
_PATTERN_SIDE = 256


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
    """Train seven weights and two thresholds for each gray, to imitate direct binary search.

    This is the design of Li and Allebach [1]_, as [2]_ describes it. The thresholds sum to 1, and
    between them a tiled mid-gray pattern from `skhalftone.direct_binary_search` decides. Grays 21
    to 127 aim at the magnitude spectrum of that search, and darker ones at the least error under
    the vision model.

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
    Equation 9 of [2]_ sums a signed difference, which is near zero for any halftone. The cost here
    is the squared difference. At every gray it also counts the eye-weighted error, anisotropy, and
    the distance from a start that changes smoothly with the gray. In the shadows it counts missing
    dots. The results of grays within a few levels of each other are then smoothed.

    References
    ----------
    .. [1] P. Li and J. P. Allebach, "Tone dependent error diffusion", Proc. SPIE 4663,
           pp. 310-321, 2002.
    .. [2] V. Monga, "Tone dependent color error diffusion", literature survey, 2003, section III.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> mine = skh.design.train_tone_dependent([8, 85], steps=24, rng=0, progress=False)
    >>> print(skh.diffuse(np.full((256, 256), 0.3), mine).mean().round(2))
    0.3
    """
    levels = check_levels(grays, 1, 127)
    steps = check_integer(steps, "steps", 12)
    scans: list[Any] = list(scan) if isinstance(scan, (list, tuple)) and scan else [scan]
    for each in scans:
        check_name(each, TURN_EVERY, "scan")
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
    )
    return _filter(vector_for_each_tone(_smoothed(found)), costs.pattern, scans[0])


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
        # One seed, so that levels trained apart or resumed share the pattern.
        self.pattern = self._ideal(0.5, 0)

    def fingerprint(self) -> int:
        """Return a number that tells one view from another."""
        return zlib.crc32(self._eye.astype(np.float32).tobytes())

    def at(
        self, level: int, rng: np.random.Generator
    ) -> Callable[[Vector, np.random.Generator], float]:
        """Return the cost at a level. Each evaluation shifts the pattern to a fresh place."""
        is_shadow = level <= _LAST_SHADOW
        top, tile_rows = (_flat.TOP, 2) if is_shadow else (_flat.TOP // 2, 1)
        patch = np.full((top + tile_rows * _flat.TILE, _flat.PATCH_SHAPE[1]), level, np.uint8)
        gray, start = level / 255, _normalized(start_at(level))
        target = None if is_shadow else _ring_magnitudes(self._ideal(gray, rng), gray)

        def of_dots(dots: NDArray[np.bool_]) -> float:
            power = _flat.mean_periodogram(dots[top:, _flat.SIDE : -_flat.SIDE], gray)
            cost = _PER_DECIBEL * 10 * np.log10(np.vdot(power, self._eye) + 1e-30)
            cost += max(_excess_anisotropy(power, 2 * tile_rows) - _FREE_ANISOTROPY, 0)
            if target is None:  # over the whole patch, so that late dots count as missing
                miscount = abs(np.count_nonzero(dots) / dots.size / gray - 1)
                return _SHADOW_GAIN * cost + _PER_MISCOUNT * miscount
            return cost + np.sum((np.sqrt(power) - target) ** 2) / np.sum(target**2)

        def cost(vector: Vector, rng: np.random.Generator) -> float:
            vector = _normalized(vector)
            shifted = np.roll(self.pattern, rng.integers(_PATTERN_SIDE, size=2), (0, 1))
            trial = _filter(vector, shifted, "raster")
            costs = [of_dots(diffuse(patch, trial, scan=scan, workers=1)) for scan in self._scans]
            return float(np.mean(costs) + _PER_SQUARED_MOVE * np.sum((vector - start) ** 2))

        return cost

    def _ideal(self, gray: float, rng: Seed) -> NDArray[np.bool_]:
        return self._search(np.full((_PATTERN_SIDE, _PATTERN_SIDE), gray), rng=rng)


def _ring_magnitudes(dots: NDArray[np.bool_], gray: float) -> NDArray[np.float32]:
    """Return a pattern's magnitude spectrum, averaged round each ring to take out its noise."""
    power = _flat.mean_periodogram(dots, gray)
    mean, _ = _flat.ring_statistics(power)
    return np.sqrt(mean, dtype=np.float32)[_flat.rings(_flat.TILE)[0]].reshape(power.shape)


def _excess_anisotropy(power: NDArray[np.float32], tiles: int) -> float:
    """Return the relative variance on rings that would remain with endlessly many tiles."""
    return (10 ** (_flat.mean_anisotropy(power) / 10) * tiles - 1) / (tiles + 1)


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


def _filter(vectors: Vector, pattern: NDArray[np.bool_], scan: Scan) -> Filter:
    """Return the filter of one vector, or of one for each tone."""
    weights = np.zeros((*vectors.shape[:-1], 3, 11))
    weights[..., 1 + _TAPS[:, 0], 5 + _TAPS[:, 1]] = vectors[..., :-1]
    gap = vectors[..., -1]
    kernel = kernels.Fixed(weights) if vectors.ndim == 1 else kernels.ToneDependent(weights)
    # The shadows' low threshold would let stray error put dots in pure black.
    threshold = thresholds.ToneDependent(
        0.5 + gap / 2, strength=-gap, pattern=pattern, keep_pure=vectors.ndim > 1
    )
    return Filter(kernel, threshold=threshold, scan=scan)
