"""The design of matrix-valued filters that are stable by construction.

The filter is ``I - H = (I - D)(I - G)``. ``D`` is an ordinary kernel for each channel, and ``G``
has small matrices that mix the channels. As ``D`` sums to the identity, so does ``H``.

Diffusing with ``H`` is diffusing with ``D`` while ``G * e`` shifts the thresholds. Thresholds that
stay within ``t`` of 0.5 keep ``|e|`` within ``0.5 + 2 t``. If each output of ``G`` has absolute
weights that sum to at most ``g < 0.5``, then ``t <= g max|e|``, so ``|e| <= 0.5 / (1 - 2 g)`` on
every image.
"""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .. import kernels
from .._filter import Filter
from .._models._vision import LUMINANCE_WEIGHT, Model
from .._shared._checks import Seed, check_integer
from ._color_cost import color_cost
from ._optimizers import Problem, Vector, evolve
from ._search import Path, search_levels

# Rows down and columns ahead. D starts as Floyd-Steinberg's, and G as zero.
_SHARES = {(0, 1): 7 / 16, (1, -2): 0, (1, -1): 3 / 16, (1, 0): 5 / 16, (1, 1): 1 / 16}
_MIXING = [(0, 1), (1, 0)]
_MOST_MIXING = 0.45  # g, for which |e| <= 5

_SIDE = 160
_PATTERN_WEIGHT = 1.0  # high, as a picture's many tones average most of its anisotropy away
_SPREADS = np.geomspace(0.1, 0.025, 8)  # each round has a new picture, and searches more finely


def train_vector(
    *,
    model: Model = "nasanen",
    dpi: float = 300,
    distance: float = 12,
    luminance_weight: float = LUMINANCE_WEIGHT,
    steps: int = 600,
    rng: Seed = None,
    progress: bool = True,
    checkpoint: Path | None = None,
) -> Filter:
    """Design a matrix-valued filter for vector error diffusion.

    It minimises `~skhalftone.metrics.color_error` on synthetic pictures of overlapping discs, with
    a penalty for stripes. Every filter that is tried sums to the identity, and has a bounded error
    on any image.

    Parameters
    ----------
    model, dpi, distance, luminance_weight : optional
        The eye and its view, as in `skhalftone.metrics.color_error`.
        The default model has no angular term, which would reward diagonal stripes.
    steps : int, optional
        How many filters to try in each of eight rounds.
    rng : int or numpy.random.Generator, optional
        The seed or generator of the search.
    progress : bool, optional
        Whether to show a progress bar.
    checkpoint : str or path-like, optional
        A file that keeps the finished rounds, from which the same call goes on.

    Returns
    -------
    filter : Filter
        A `skhalftone.kernels.Matrix` with a raster scan, for `skhalftone.diffuse`.

    See Also
    --------
    skhalftone.diffuse_vector : The filter that the defaults and ``rng=0`` give.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> mine = skh.design.train_vector(dpi=150, steps=20, rng=0, progress=False)
    >>> np.allclose(mine.kernel.weights.sum(axis=(0, 1)), np.eye(3))
    True
    """
    steps = check_integer(steps, "steps", 20)
    cost, settings = color_cost(_SIDE, _PATTERN_WEIGHT, model, dpi, distance, luminance_weight)
    start = np.concatenate([np.repeat(list(_SHARES.values()), 3), np.zeros(9 * len(_MIXING))])
    low = np.where(np.arange(len(start)) < 3 * len(_SHARES), 0, -0.5)

    def pose(number: int, previous: Vector | None, generator: np.random.Generator) -> Problem:
        picture = _dead_leaves(generator)
        return Problem(
            lambda vector, _: cost(picture, _filter(vector)),
            [start if previous is None else previous],
            steps,
            low=low,
            high=low + 1,
            optimizer=functools.partial(evolve, spread=_SPREADS[number]),
            trials=1,
        )

    rounds = range(len(_SPREADS))
    found = search_levels(
        pose,
        [rounds],
        name="vector",
        settings={"steps": steps, **settings},
        rng=rng,
        workers=1,
        progress=progress,
        checkpoint=checkpoint,
    )
    return _filter(found[rounds[-1]])


def _filter(vector: Vector) -> Filter:
    """Return ``H = D + G - D * G``, from the weights of D and then those of G."""
    shares = vector[: 3 * len(_SHARES)].reshape(-1, 3) + 1e-9
    shares /= shares.sum(axis=0)
    mixing = vector[3 * len(_SHARES) :].reshape(-1, 3, 3)
    mixing = mixing / np.maximum(np.abs(mixing).sum(axis=(0, 2)) / _MOST_MIXING, 1)[:, None]

    weights = np.zeros((5, 5, 3, 3))
    for (down, ahead), share in zip(_SHARES, shares, strict=True):
        weights[2 + down, 2 + ahead] += np.diag(share)
    for (down, ahead), matrix in zip(_MIXING, mixing, strict=True):
        weights[2 + down, 2 + ahead] += matrix
        for (further_down, further_ahead), share in zip(_SHARES, shares, strict=True):
            weights[2 + down + further_down, 2 + ahead + further_ahead] -= share[:, None] * matrix
    return Filter(kernels.Matrix(weights))


def _dead_leaves(rng: np.random.Generator) -> NDArray[np.float32]:
    """Return shaded discs of all sizes, from nearly gray to pure: edges as a photo has them."""
    picture = np.full((_SIDE, _SIDE, 3), 0.5)
    places = np.moveaxis(np.indices((_SIDE, _SIDE)), 0, -1)
    for radius in np.geomspace(_SIDE / 3, 4, 80):
        offsets = (places - rng.uniform(0, _SIDE, 2)) / radius
        inside = np.linalg.norm(offsets, axis=-1) < 1
        color = rng.beta(0.7, 0.7) + rng.choice([0.02, 0.1, 0.4]) * rng.standard_normal(3)
        picture[inside] = color + offsets[inside] @ rng.normal(0, 0.05, (2, 1))
    return ndimage.gaussian_filter(picture.clip(0, 1), (0.7, 0.7, 0)).astype(np.float32)
