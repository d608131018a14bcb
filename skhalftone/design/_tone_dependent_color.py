"""Monga, section V: a filter for each plane and gray, trained together on neutral patches."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .. import kernels, thresholds
from .._filter import Filter
from .._models._vision import LUMINANCE_WEIGHT, Model
from .._shared._checks import Seed, check_integer
from ._color_cost import color_cost
from ._optimizers import Problem, Vector
from ._search import Path, check_levels, search_levels, training_docs, vector_for_each_tone

# Rows down and columns ahead: Floyd-Steinberg's taps, and three that spread sparse dots.
_DOWN, _AHEAD = np.transpose([(0, 1), (1, -1), (1, 0), (1, 1), (0, 2), (1, -2), (2, 0)])
_START = np.array([7, 3, 5, 1, 0, 0, 0]) / 16
_KEY_GRAYS = (1, 2, 4, 7, 11, *range(16, 121, 8), 127)
_SIDE = 96
_PATTERN_WEIGHT = 0.15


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

    At each gray, seven weights and a threshold for each plane minimise the
    `~skhalftone.metrics.color_error` of a neutral patch, with a penalty for stripes and lattices.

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
    cost, settings = color_cost(_SIDE, _PATTERN_WEIGHT, model, dpi, distance, luminance_weight)

    def pose(level: int, *_: object) -> Problem:
        patch = _patch(level)
        start = np.tile([*_START, 0.25 + level / 510], 3)
        return Problem(lambda vector, _: cost(patch, _one_level(vector)), [start], steps, trials=1)

    found = search_levels(
        pose,
        [[level] for level in keys],
        name="tone_dependent_color",
        settings={"steps": steps, **settings},
        rng=rng,
        workers=workers,
        progress=progress,
        checkpoint=checkpoint,
    )
    return _all_levels({level: _planes(found[level]).ravel() for level in keys})


def _patch(level: int) -> NDArray[np.float32]:
    """Return a neutral patch. It spans a few grays, so that no lattice of one gray is rewarded."""
    grays = (level + min(level / 2, 4) * np.linspace(-1, 1, _SIDE)) / 255
    return np.tile(grays[:, None].astype(np.float32), (_SIDE, 1, 3))


def _planes(vector: Vector) -> Vector:
    """Return a row for each plane: weights that sum to 1, and then the threshold."""
    rows = vector.reshape(3, -1) + 1e-9
    rows[:, :-1] /= rows[:, :-1].sum(axis=1, keepdims=True)
    return rows


def _windows(weights: Vector) -> Vector:
    windows = np.zeros((len(weights), 5, 5))
    windows[:, 2 + _DOWN, 2 + _AHEAD] = weights
    return windows


def _one_level(vector: Vector) -> Filter:
    rows = _planes(vector)
    return Filter(
        tuple(map(kernels.Fixed, _windows(rows[:, :-1]))),
        threshold=tuple(map(thresholds.ToneDependent, rows[:, -1])),
        scan="serpentine",
    )


def _all_levels(found: dict[int, Vector]) -> Filter:
    tables = vector_for_each_tone(found).reshape(256, 3, -1)
    tables[128:, :, -1] = 1 - tables[128:, :, -1]
    # Few digits keep the file small. Rounding the running sums keeps their total at 1.
    weights = np.diff(tables[..., :-1].cumsum(axis=-1).round(4), prepend=0).round(4)
    return Filter(
        tuple(kernels.ToneDependent(_windows(weights[:, plane])) for plane in range(3)),
        threshold=tuple(
            thresholds.ToneDependent(base, keep_pure=True) for base in tables[..., -1].T.round(4)
        ),
        scan="serpentine",
    )
