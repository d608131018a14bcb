"""Monga, section V: a filter for each plane and gray, trained together on neutral patches."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .. import thresholds
from .._diffuse import diffuse
from .._filter import Filter
from .._methods.tuned import shipped_pattern
from .._models._vision import LUMINANCE_WEIGHT, Model
from .._shared._checks import Seed, check_integer
from ._color_cost import ColorView
from ._optimizers import Problem, Vector
from ._plane import Plane, flat_power, pattern_penalty
from ._search import Path, check_levels, search_levels, training_docs, vector_for_each_tone
from ._texture import TEXTURE_SHAPE, faint_texture

# A vector has, for each plane, the weights of these taps (rows down, pixels ahead) in any
# proportion, and then the strength of the pattern.
_DOWN, _AHEAD = np.transpose([(0, 1), (1, -1), (1, 0), (1, 1), (0, 2), (1, -2), (2, 0)])
_START = np.array([0.31, 0.28, 0.23, 0.04, 0.04, 0.05, 0.05, 0.01])
_HIGH = np.array([0.7, 0.7, 0.7, 0.4, 0.4, 0.4, 0.4, 0.08])
#: Green carries most of the luminance, so the pattern steers red and blue away from its dots.
_SIGNS = (-1, 1, -1)

_KEY_GRAYS = (1, 2, 4, 7, 11, *range(16, 121, 8), 127)
#: The anisotropy in dB that no plane of a flat gray should pass.
_MOST_ANISOTROPY = -6.4
#: The pattern penalty's share for each plane. It is about that plane's share of the visible error,
#: so that each gives up as much of its own quality.
_SHARES = np.array([0.15, 0.8, 0.05])


@training_docs
def train_tone_dependent_color(
    grays: int | Iterable[int] = _KEY_GRAYS,
    *,
    model: Model = "nasanen",
    dpi: float = 300,
    distance: float = 12,
    luminance_weight: float = LUMINANCE_WEIGHT,
    steps: int = 800,
    rng: Seed = None,
    workers: int | None = None,
    progress: bool = True,
    checkpoint: Path | None = None,
) -> Filter:
    """Train tone-dependent filters for red, green and blue together.

    At each gray, seven weights and the strength of a faint pattern are found for each plane. They
    minimise the `~skhalftone.metrics.color_error` of a slightly textured gray, with a penalty for
    stripes and lattices. The thresholds are then set so that edges are not sharpened.

    Parameters
    ----------
    {grays}
    model, dpi, distance, luminance_weight : optional
        The eye and its view, as in `skhalftone.metrics.color_error`.
        The default model has no angular term, which would reward diagonal stripes.
    {search}

    Returns
    -------
    filter : Filter
        Three kernels and three thresholds with a serpentine scan, for `skhalftone.diffuse`.

    See Also
    --------
    skhalftone.diffuse_tone_dependent_color : The filter that the defaults and ``rng=0`` give.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> mine = skh.design.train_tone_dependent_color(64, steps=50, rng=0, progress=False)
    >>> skh.diffuse(np.full((99, 99, 3), 0.25), mine).mean(axis=(0, 1)).round(2)
    array([0.25, 0.25, 0.25])
    """
    keys = check_levels(grays, 1, 127)
    steps = check_integer(steps, "steps", 20)
    view = ColorView(TEXTURE_SHAPE, model, dpi, distance, luminance_weight)

    def pose(level: int, previous: Vector | None, rng: np.random.Generator) -> Problem:
        texture = faint_texture(level, rng)

        def cost(vector: Vector, rng: np.random.Generator) -> float:
            pattern = np.roll(shipped_pattern(), rng.integers(1000, size=2), (0, 1))
            trials = [plane.trial(level, "serpentine") for plane in _planes(_rows(vector), pattern)]
            errors = [diffuse(texture, trial, workers=1) - texture for trial in trials]
            flats = [flat_power(trial, level) for trial in trials]
            penalties = [pattern_penalty(power, level, _MOST_ANISOTROPY) for power in flats]
            return view.decibels(np.array(errors)) + float(_SHARES @ penalties)

        return Problem(cost, [np.tile(_START, 3)], steps, high=np.tile(_HIGH, 3))

    found = search_levels(
        pose,
        [[level] for level in keys],
        name="tone_dependent_color",
        settings={"steps": steps, **view.settings(side=96)},
        rng=rng,
        workers=workers,
        progress=progress,
        checkpoint=checkpoint,
        upgrade=_without_thresholds,
    )
    tables = vector_for_each_tone({level: _rows(found[level]).ravel() for level in keys})
    planes = _planes(tables.reshape(256, 3, -1).swapaxes(0, 1), shipped_pattern())
    parts = [plane.finished(keys, ["serpentine"], _MOST_ANISOTROPY) for plane in planes]
    return Filter(
        tuple(kernel for kernel, _, _ in parts),
        threshold=tuple(
            thresholds.ToneDependent(
                center, strength=strength, pattern=shipped_pattern(), keep_pure=True
            )
            for _, center, strength in parts
        ),
        scan="serpentine",
    )


def _rows(vector: Vector) -> Vector:
    """Return a row for each plane: weights that sum to 1, and then the strength."""
    rows = vector.reshape(3, -1) + 1e-9
    rows[:, :-1] /= rows[:, :-1].sum(axis=1, keepdims=True)
    return rows


def _planes(rows: Vector, pattern: NDArray[np.float32]) -> list[Plane]:
    """Return red, green and blue from a row for each, or from 256 rows for each."""
    windows = np.zeros((*rows.shape[:-1], 5, 5))
    windows[..., 2 + _DOWN, 2 + _AHEAD] = rows[..., :-1]
    return [Plane(windows[n], _SIGNS[n] * rows[n, ..., -1], pattern) for n in range(3)]


def _without_thresholds(vector: Vector) -> Vector:
    """Convert a vector of release 0.1, which has each plane's threshold in its strength's place."""
    rows = vector.reshape(3, len(_START)).copy()
    rows[:, -1] = _START[-1]
    return rows.ravel()
