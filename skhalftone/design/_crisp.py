"""The trainer of the default method."""

import functools
import zlib

import numpy as np
from scipy import ndimage

from .. import kernels, thresholds
from .._diffuse import diffuse
from .._filter import Filter
from .._models._vision import Model, response
from .._shared._checks import Seed, check_integer
from .._shared._weights import mirrored_levels
from ._crisp_cost import (
    PICTURE_SHAPE,
    Floats,
    flat_costs,
    in_groups,
    picture_cost,
    settled_threshold,
)
from ._optimizers import Problem, Vector, evolve
from ._search import Path, search_levels

#: The gain of `thresholds.Detail` at which photos are a little sharper than Floyd-Steinberg's.
_GAIN = 2

#: Rows down and columns ahead of the weights, but for the one to the east, which makes their sum 1.
#: Those in the gaps came out near 0, and the engine's fastest loop has this shape.
_DOWN, _AHEAD = np.repeat([1, 2], 4), np.tile([-2, -1, 0, 2], 2)
_START_WEIGHTS = [0.14, 0.26, 0.38, -0.15, -0.07, -0.12, -0.06, 0.02]
#: The pattern's strength is searched for at these grays, by a twentieth of its logarithm.
_KEY_GRAYS, _START_STRENGTHS = [5, 9, 30, 64, 104, 127], [1, 0.03, 0.03, 0.07, 0.08, 0.09]
#: Flat grays that are prone to worms or lattices, and the price of a dB of any fault there.
_TEST_GRAYS, _FAULT_PRICE = [9, 12, 17, 43, 64, 85, 102, 127], 0.1
_SPREADS = np.geomspace(0.02, 0.008, 4)  # each round has a new picture, and searches more finely

#: The strengths that are tried at each gray, once the kernel is found.
_LADDER = np.array([0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.12, 0.5, 1])
#: Only sparser dots than this are better placed by a strong pattern, as by a screen.
_SPARSE, _WEAK = 16, 0.2


def train_crisp(
    *,
    model: Model = "nasanen",
    dpi: float = 300,
    distance: float = 12,
    steps: int = 500,
    rng: Seed = None,
    progress: bool = True,
    checkpoint: Path | None = None,
) -> Filter:
    """Train a filter like that of `skhalftone.diffuse_crisp`.

    Nine weights and the strength of a blue-noise pattern minimise the visible error on synthetic
    pictures, with penalties for worms, lattices and checkerboards on flat grays. Each gray then
    gets the weakest pattern that rids it of those. No photograph is used.

    Parameters
    ----------
    model : str or callable, optional
        The vision model, as in `skhalftone.metrics.wsnr`.
    dpi : float, optional
        The pixels per inch at which the halftone is shown.
    distance : float, optional
        The viewing distance in inches.
    steps : int, optional
        How many filters to try in each of four rounds.
    rng : int or numpy.random.Generator, optional
        The seed or generator of the search.
    progress : bool, optional
        Whether to show a progress bar.
    checkpoint : str or path-like, optional
        A file that keeps the finished rounds, from which the same call goes on.

    Returns
    -------
    filter : Filter
        The kernel and the threshold, for `skhalftone.halftone` or `save`. It is meant for grays.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> mine = skh.design.train_crisp(dpi=150, steps=0, rng=0, progress=False)
    >>> print(skh.halftone(np.full((64, 64), 0.25), mine).mean().round(2))
    0.25
    """
    steps = check_integer(steps, "steps", 0)
    eye = response(PICTURE_SHAPE, model, dpi=dpi, distance=distance, half=True)
    start = np.concatenate([_START_WEIGHTS, np.log(_START_STRENGTHS) / 20])

    def pose(number: int, previous: Vector | None, generator: np.random.Generator) -> Problem:
        of_picture = picture_cost(eye, generator)

        def cost(vector: Vector, _: np.random.Generator) -> float:
            try:
                kernel = _kernel(vector)
            except ValueError:  # unstable
                return 1e3
            strengths = np.exp(20 * mirrored_levels(_KEY_GRAYS, vector[len(_START_WEIGHTS) :]))
            whole = _filter(kernel, strengths.clip(0, _LADDER[-1]), rounds=1)
            penalty = _FAULT_PRICE * sum(flat_costs(whole, n)[1] for n in _TEST_GRAYS)
            return of_picture(functools.partial(diffuse, kernel=whole, workers=1)) + penalty

        optimizer = functools.partial(evolve, spread=_SPREADS[number])
        first = start if previous is None else previous
        return Problem(cost, [first], steps, start - 0.5, start + 0.5, optimizer, trials=1)

    rounds = range(len(_SPREADS))
    found = search_levels(
        pose,
        [rounds],
        name="crisp",
        settings={"steps": steps, "vision model": zlib.crc32(eye.astype(np.float32).tobytes())},
        rng=rng,
        workers=1,
        progress=progress,
        checkpoint=checkpoint,
    )
    kernel = _kernel(found[rounds[-1]])
    return _filter(kernel, _best_strengths(kernel), rounds=4, shape=(192, 4096))


def _filter(
    kernel: kernels.Fixed, strengths: Floats, rounds: int, shape: tuple[int, int] = (64, 320)
) -> Filter:
    base = settled_threshold(kernel, strengths, shape, rounds)
    return Filter(kernel, threshold=thresholds.Detail(_GAIN, base=base))


def _kernel(vector: Vector) -> kernels.Fixed:
    """Return the kernel in multiples of a power of two, which sum to exactly 1."""
    weights = np.zeros((5, 5))
    weights[2 + _DOWN, 2 + _AHEAD] = np.rint(vector[: len(_START_WEIGHTS)] * 1024) / 1024
    weights[2, 3] = 1 - weights.sum()
    return kernels.Fixed(weights)


def _best_strengths(kernel: kernels.Fixed) -> Floats:
    """Return each gray's quietest strength without faults."""
    costs = np.full((128, len(_LADDER)), 1e3)
    for rung, strength in enumerate(_LADDER):
        whole = _filter(kernel, np.full(256, strength), rounds=2)
        for level in range(1, 128 if strength < _WEAK else _SPARSE):
            # The light half sees the pattern's other sign.
            both = [flat_costs(whole, n) for n in (level, 255 - level)]
            noise, faults = np.max(both, axis=0)
            costs[level, rung] = noise + 6 * faults
    costs[0] = costs[1]
    # Neighbours have a say, so that the texture does not flip to and fro along a ramp.
    costs = ndimage.gaussian_filter1d(np.vstack([costs, costs[::-1]]), 0.7, axis=0, mode="nearest")
    return _LADDER[in_groups(costs, np.max).argmin(axis=1)]
