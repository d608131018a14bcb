"""The design of matrix-valued filters that are stable by construction.

The filter is ``I - H = (I - D)(I - G)``. ``D`` is an ordinary kernel for each channel, and ``G``
has small matrices that mix the channels. As ``D`` sums to the identity, so does ``H``.

Diffusing with ``H`` is diffusing with ``D`` while ``G * e`` shifts the thresholds. Thresholds that
stay within ``t`` of 0.5 keep ``|e|`` within ``0.5 + 2 t``. If each output of ``G`` has absolute
weights that sum to at most ``g < 0.5``, then ``t <= g max|e|``, so ``|e| <= 0.5 / (1 - 2 g)`` on
every image. A `Sharpening` threshold adds half its gain to ``t``, and so ``|gain|`` to the 0.5.
"""

import functools

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from .. import kernels, thresholds
from .._diffuse import diffuse
from .._filter import Filter
from .._models._vision import LUMINANCE_WEIGHT, Model
from .._shared._checks import Seed, check_integer, check_number
from ..metrics import _flat
from ._color_cost import ColorView
from ._optimizers import Problem, Vector, evolve
from ._search import Path, search_levels
from ._texture import decibels

# Rows down and columns ahead. D starts near Floyd-Steinberg's, and G as zero.
_SHARES = {
    **{(0, 1): 0.36, (1, -2): 0.06, (1, -1): 0.2, (1, 0): 0.26, (1, 1): 0.04},
    **{(0, 2): 0.04, (2, 0): 0.04},
}
_MIXING = [(0, 1), (1, 0)]
_MOST_MIXING = 0.45  # g, for which |e| <= 5

_SIDE = 160
#: The grays at which fixed weights lock into lattices most: about 1/6, 1/4, 1/3, 2/5 and 1/2.
_LOCKING_GRAYS = (43, 64, 85, 86, 102, 127)
_FLAT_SHAPE = (_flat.TOP + 2 * _flat.TILE, 2 * _flat.SIDE + 2 * _flat.TILE, 3)
#: The price in dB of colour error for each dB of their anisotropy. At 0.06 the search settles for
#: a lattice at gray 85.
_ANISOTROPY_PRICE = 0.15
_SPREADS = np.geomspace(0.1, 0.025, 8)  # each round has a new picture, and searches more finely


def train_vector(
    *,
    model: Model = "nasanen",
    dpi: float = 300,
    distance: float = 12,
    luminance_weight: float = LUMINANCE_WEIGHT,
    sharpening: float = 0,
    steps: int = 600,
    rng: Seed = None,
    progress: bool = True,
    checkpoint: Path | None = None,
) -> Filter:
    """Design a matrix-valued filter for vector error diffusion.

    It minimises `~skhalftone.metrics.color_error` on synthetic pictures of overlapping discs, with
    a penalty for lattices in flat grays. Every filter that is tried keeps the mean colour, and its
    error stays bounded on any image.

    Parameters
    ----------
    model, dpi, distance, luminance_weight : optional
        The eye and its view, as in `skhalftone.metrics.color_error`.
        The default model has no angular term, which would reward diagonal stripes.
    sharpening : float, optional
        The gain of a `skhalftone.thresholds.Sharpening` threshold for the filter. A gain of -0.4
        undoes the sharpening that the weights cause, and lowers the colour error. But
        `skhalftone.diffuse` takes such a filter with `levels` only if given ``threshold=0.5``.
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
    skhalftone.diffuse_vector : The filter that ``sharpening=-0.4`` and ``rng=0`` give.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> mine = skh.design.train_vector(dpi=150, steps=20, rng=0, progress=False)
    >>> np.allclose(mine.kernel.weights.sum(axis=(0, 1)), np.eye(3))
    True
    """
    steps = check_integer(steps, "steps", 20)
    gain = check_number(sharpening, "sharpening", -0.95, 8)
    threshold = thresholds.Sharpening(gain) if gain else 0.5
    view = ColorView((_SIDE, _SIDE), model, dpi, distance, luminance_weight)
    start = np.concatenate([np.repeat(list(_SHARES.values()), 3), np.zeros(9 * len(_MIXING))])
    low = np.where(np.arange(len(start)) < 3 * len(_SHARES), 0, -0.5)

    def pose(number: int, previous: Vector | None, generator: np.random.Generator) -> Problem:
        picture = _dead_leaves(generator)

        def cost(vector: Vector, _: np.random.Generator) -> float:
            trial = Filter(_kernel(vector), threshold=threshold)
            errors = np.moveaxis(diffuse(picture, trial, workers=1) - picture, -1, 0)
            return view.decibels(errors) + _ANISOTROPY_PRICE * _anisotropy(trial)

        return Problem(
            cost,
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
        settings={"steps": steps, "sharpening": gain or None, **view.settings(_SIDE)},
        rng=rng,
        workers=1,
        progress=progress,
        checkpoint=checkpoint,
        upgrade=_with_wider_kernel,
    )
    return Filter(_kernel(found[rounds[-1]]), threshold=threshold)


def _kernel(vector: Vector) -> kernels.Matrix:
    """Return ``H = D + G - D * G``, from the weights of D and then those of G."""
    shares = vector[: 3 * len(_SHARES)].reshape(-1, 3) + 1e-9
    shares /= shares.sum(axis=0)
    mixing = vector[3 * len(_SHARES) :].reshape(-1, 3, 3)
    mixing = mixing / np.maximum(np.abs(mixing).sum(axis=(0, 2)) / _MOST_MIXING, 1)[:, None]

    weights = np.zeros((7, 7, 3, 3))
    for (down, ahead), share in zip(_SHARES, shares, strict=True):
        weights[3 + down, 3 + ahead] += np.diag(share)
    for (down, ahead), matrix in zip(_MIXING, mixing, strict=True):
        weights[3 + down, 3 + ahead] += matrix
        for (further_down, further_ahead), share in zip(_SHARES, shares, strict=True):
            weights[3 + down + further_down, 3 + ahead + further_ahead] -= share[:, None] * matrix
    return kernels.Matrix(weights)


def _anisotropy(trial: Filter) -> float:
    """Return the anisotropy in dB of the locking grays' planes. The worst of them dominate it."""
    each = [
        _flat.flat_figures(plane, gray).anisotropy
        for gray in _LOCKING_GRAYS
        for plane in diffuse(np.full(_FLAT_SHAPE, gray, np.uint8), trial, workers=1).transpose(
            2, 0, 1
        )
    ]
    return float(decibels(np.mean(10 ** (np.array(each) / 10))))


def _with_wider_kernel(vector: Vector) -> Vector:
    """Convert a vector of release 0.1, whose D has only the first five taps."""
    return np.insert(vector.reshape(3 * 5 + 9 * len(_MIXING)), 3 * 5, np.zeros(3 * 2))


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
