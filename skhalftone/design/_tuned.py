"""The trainer of ``tuned``."""

import functools
import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from .. import kernels, thresholds
from .._filter import Filter
from .._methods.tuned import PATTERN_UNIT, shipped_pattern
from .._models._vision import Model, response
from .._shared._checks import Seed, check_integer
from ._optimizers import Problem, Vector, evolve
from ._search import Path, check_levels, search_levels, training_docs, vector_for_each_tone
from ._texture import TEXTURE_SHAPE
from ._tuned_cost import HIGH, cost_at, flat_dots, normalized, strength_of, window_of
from ._void_and_cluster import void_and_cluster

#: The search starts from this vector at this gray, and works outwards.
START, _FIRST = np.array([0.3, 0.05, 0.05, 0.17, 0.28, 0.15, 0.06]), 96
#: The price in dB of the squared distance from the neighbouring gray's weights.
_JUMP_PRICE = 20
#: Below this gray the strongest pattern is tried too. No gradual search gets there.
_SPARSE = 16
#: The width in grays of the blur that keeps steps out of a ramp's texture.
_SMOOTHING = 0.9
#: The patch on which each tone's mean threshold is measured.
_BASE_SHAPE = (192, 4096)


@training_docs
def train_tuned(
    grays: int | Iterable[int] = range(1, 128),
    *,
    model: Model = "nasanen",
    dpi: float = 300,
    distance: float = 12,
    steps: int = 480,
    rng: Seed = None,
    workers: int | None = None,
    progress: bool = True,
    checkpoint: Path | None = None,
) -> Filter:
    """Train a raster filter like that of `skhalftone.diffuse_tuned`.

    At each gray, six weights and the strength of a blue-noise pattern minimise the visible error on
    a faint texture, with penalties for patterns on a flat patch and for differing from the
    neighbouring gray. The mean threshold is then set so that edges are neither sharpened nor
    delayed. No photograph is used.

    Parameters
    ----------
    {grays}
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
    Each gray starts from its neighbour's result, upwards and downwards from 96. So at most two
    threads find work.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> mine = skh.design.train_tuned(64, steps=24, rng=0, progress=False)
    >>> print(skh.diffuse(np.full((64, 64), 0.25), mine).mean().round(2))
    0.25
    """
    levels = check_levels(grays, 1, 127)
    steps = check_integer(steps, "steps", 12)
    eye = response(TEXTURE_SHAPE, model, dpi=dpi, distance=distance, half=True)
    spacing = int(max(np.diff(levels), default=1))
    runs = [[n for n in reversed(levels) if n <= _FIRST], [n for n in levels if n > _FIRST]]
    found = search_levels(
        functools.partial(_pose, eye=eye, steps=steps, spacing=spacing),
        [run for run in runs if run],
        name="tuned",
        settings={
            "grays": levels,
            "steps": steps,
            "vision model": zlib.crc32(eye.astype(np.float32).tobytes()),
        },
        rng=rng,
        workers=workers,
        progress=progress,
        checkpoint=checkpoint,
    )
    return _assemble(vector_for_each_tone({level: normalized(found[level]) for level in levels}))


def design_pattern() -> NDArray[np.int8]:
    """Return blue noise with a normal distribution, in units of `PATTERN_UNIT`.

    Its tails are few and evenly spread, so they seat the dots of highlights and shadows.
    """
    noise = special.ndtri(void_and_cluster(320, rng=0))
    return np.rint(noise / PATTERN_UNIT).clip(-127, 127).astype(np.int8)


def _pose(
    level: int,
    previous: Vector | None,
    rng: np.random.Generator,
    *,
    eye: NDArray[np.float64],
    steps: int,
    spacing: int,
) -> Problem:
    own_cost = cost_at(level, eye, rng)
    start = START if previous is None else normalized(previous)
    jump_price = 0 if previous is None else _JUMP_PRICE / spacing

    def cost(vector: Vector, rng: np.random.Generator) -> float:
        return own_cost(vector, rng) + jump_price * np.sum((normalized(vector) - start)[:-1] ** 2)

    starts = [start, np.append(start[:-1], HIGH)] if level < _SPARSE else [start]
    spread = 0.15 if previous is None or spacing > 4 else 0.06
    optimizer = functools.partial(evolve, spread=spread)
    return Problem(cost, starts, steps * len(starts), high=HIGH, optimizer=optimizer)


def _assemble(vectors: Vector) -> Filter:
    """Return the filter of a vector for each tone."""
    vectors = ndimage.gaussian_filter1d(vectors, _SMOOTHING, axis=0, mode="nearest")
    windows = np.array([window_of(vector) for vector in vectors])
    strength = np.array([strength_of(vector) for vector in vectors])

    pattern = shipped_pattern()
    measured = [
        flat_dots(windows[n], strength[n], pattern, n, _BASE_SHAPE)[1] for n in range(1, 255)
    ]
    base = np.pad(measured, 1, "edge")
    base = (base + 1 - base[::-1]) / 2

    # Multiples of a power of two sum to exactly 1.
    shares = np.rint(windows.reshape(256, -1).cumsum(axis=1) * 1024) / 1024
    kernel = kernels.ToneDependent(np.diff(shares, prepend=0).reshape(windows.shape))
    threshold = thresholds.ToneDependent(
        base.round(4), strength=strength.round(4), pattern=pattern, keep_pure=True
    )
    return Filter(kernel, threshold=threshold)
