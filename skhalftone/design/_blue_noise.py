"""The procedure of Hwang and others: a model spectrum, patterns that match it, and filters."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, ndimage

from .. import kernels
from .._diffuse import diffuse
from .._filter import Filter
from .._models._vision import frequency_grid, half_weights
from .._shared._checks import Seed, check_integer
from .._shared._weights import frozen_floats
from ..metrics import _flat, principal_frequency
from ..metrics._grays import check_fraction
from ._optimizers import Problem, Vector, anneal
from ._search import Path, check_levels, search_levels, training_docs

_CORNER = np.sqrt(0.5)  # the highest radial frequency, in cycles per pixel
_TILE = 64
_PATCH = 256


def blue_noise_spectrum(frequency: ArrayLike, gray: float) -> Any:
    """Return the ideal RAPSD of blue noise, by the model of Hwang and others.

    It rises from 0 to a peak at the principal frequency, and falls to 1 at the highest [1]_.

    Parameters
    ----------
    frequency : float or array_like
        Radial frequencies in cycles per pixel. Those beyond ``sqrt(0.5)`` count as that.
    gray : float
        The share of white pixels, strictly between 0 and 1. For an 8-bit level, pass
        ``level / 255``.

    Returns
    -------
    power : float or ndarray
        Power relative to white noise of that gray, as `skhalftone.metrics.rapsd` gives it. This is
        the square of the paper's equation 11.

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", 2010.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.design.blue_noise_spectrum([0, 0.25, 0.5, 0.5**0.5], 0.25).round(2)
    array([0.  , 0.48, 2.48, 1.  ])
    """
    radius = np.minimum(frozen_floats(frequency, "frequency"), _CORNER)
    if (radius < 0).any():
        raise ValueError("A radial frequency cannot be negative. Pass its absolute value.")
    if check_fraction(gray, "gray") in (0, 1):
        raise ValueError("Black and white have no noise. Pass a gray between 0 and 1.")
    # The limits at either end, where appendix A divides by zero.
    peak = float(np.clip(principal_frequency(gray), 1e-5, _CORNER - 1e-7))
    height = _peak_height(peak)
    rising = height * np.expm1(radius) / np.expm1(peak)
    falling = 1 + (height - 1) * np.expm1(_CORNER - radius) / np.expm1(_CORNER - peak)
    return np.where(radius <= peak + 2e-7, rising, falling)[()] ** 2


def blue_noise_pattern(gray: float, size: int = 256, *, rng: Seed = None) -> NDArray[np.bool_]:
    """Make a flat gray of blue noise by binary pattern power spectrum matching (BIPPSM).

    White noise is filtered towards `blue_noise_spectrum`, and the black and white pixels that the
    filter changes most are swapped, for as long as that helps [1]_.

    Parameters
    ----------
    gray : float
        The share of white pixels, from 0 to 1. For an 8-bit level, pass ``level / 255``.
    size : int, optional
        The side in pixels, from 4 to 4096.
    rng : int or numpy.random.Generator, optional
        The seed of the white noise.

    Returns
    -------
    dots : (size, size) ndarray of bool
        A pattern that tiles without seams, with ``round(gray * size**2)`` white pixels.

    Notes
    -----
    The paper swaps one pair at a time. Here many pairs that lie apart are swapped at once, and
    their number is halved whenever the error fails to fall.

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", 2010.

    Examples
    --------
    >>> import skhalftone as skh
    >>> dots = skh.design.blue_noise_pattern(0.25, 64, rng=0)
    >>> dots.shape, int(dots.sum())
    ((64, 64), 1024)
    """
    size = check_integer(size, "size", 4, 4096)
    white = round(check_fraction(gray, "gray") * size**2)
    dots = np.random.default_rng(rng).permutation(size**2).reshape(size, size) < white
    minority = min(white, size**2 - white)
    if not minority:
        return dots
    change_of = _spectral_shaper(size, white / size**2)
    reach = 2 * round(0.6 * size / np.sqrt(minority)) + 1  # a little over the principal wavelength
    change, pairs = change_of(dots), max(minority // 8, 1)
    while pairs > minority // 8192:
        trial = _swapped(dots, change, pairs, reach)
        trial_change = change_of(trial)
        if np.sum(trial_change**2) < np.sum(change**2):  # step B5
            dots, change = trial, trial_change
        else:
            pairs //= 2
    return dots


@training_docs
def train_blue_noise(
    grays: int | Iterable[int] = range(1, 128),
    *,
    steps: int = 400,
    rng: Seed = None,
    workers: int | None = None,
    progress: bool = True,
    checkpoint: Path | None = None,
) -> Filter:
    """Anneal three weights for each gray, so that its halftone has the spectrum of blue noise.

    The weights go east, southwest and south in a serpentine scan, and start from 1/2, 1/4 and 1/4.
    The cost is the distance between the power spectra of a halftoned flat patch and of a
    `blue_noise_pattern`, each averaged over tiles: equation 17 of [1]_.

    Parameters
    ----------
    {grays}
    {search}

    Returns
    -------
    filter : Filter
        The weights, for `skhalftone.diffuse` or `save`. They need not be those of the paper's
        table, which `skhalftone.diffuse_blue_noise` uses.

    Notes
    -----
    Equation 17 hardly counts the weak low frequencies that the eye sees best. In highlights and
    shadows the result costs less than the paper's table, but its dots are less even.

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", 2010.

    Examples
    --------
    >>> import skhalftone as skh
    >>> mine = skh.design.train_blue_noise(80, steps=20, rng=0, progress=False)
    >>> print(mine.kernel.weights[80].sum().round(6), mine.scan)
    1.0 serpentine
    """
    levels = check_levels(grays, 1, 127)
    steps = check_integer(steps, "steps", 12)

    def pose(level: int, previous: Vector | None, rng: np.random.Generator) -> Problem:
        size = _PATCH if level > 1 else 2 * _PATCH  # too few dots would make the cost noise
        distance = spectral_distance(level, size, rng)

        def cost(vector: Vector, rng: np.random.Generator) -> float:
            east, southwest, south = _three_weights(vector)
            return np.log(distance([[0, 0, 0], [0, 0, east], [southwest, south, 0]], rng))

        return Problem(cost, [(0.5, 0.5)] * 2, steps, optimizer=anneal, trials=8)

    found = search_levels(
        pose,
        [[level] for level in levels],
        name="blue_noise",
        settings={"steps": steps},
        rng=rng,
        workers=workers,
        progress=progress,
        checkpoint=checkpoint,
    )
    taps = np.transpose([_three_weights(found[level]) for level in levels])
    return Filter(kernels._three_taps(np.array(levels, float), *taps), scan="serpentine")


def spectral_distance(
    level: int, size: int, rng: np.random.Generator
) -> Callable[[Any, np.random.Generator], float]:
    """Return equation 17 for a kernel, relative to the target's norm, on patches of this size."""
    gray = level / 255
    target = _flat.mean_periodogram(blue_noise_pattern(gray, size, rng=rng), gray, _TILE)
    top = 32 + 128 // level  # sparse dots start late

    def distance(kernel: Any, rng: np.random.Generator) -> float:
        side = int(rng.integers(16, 48))  # another width gives other dots
        patch = np.full((top + size, size + 2 * side), level, np.uint8)
        dots = diffuse(patch, kernel, scan="serpentine", workers=1)[top:, side:-side]
        squares = np.sum([(_flat.mean_periodogram(dots, gray, _TILE) - target) ** 2, target**2], 1)
        error, norm = squares @ half_weights(_TILE)
        return float(np.sqrt(error / norm))

    return distance


def _three_weights(vector: Vector) -> tuple[float, float, float]:
    """Return east, southwest and south from east and the share of the rest that goes southwest."""
    east, share = vector
    return east, (1 - east) * share, (1 - east) * (1 - share)


def _peak_height(peak: float) -> float:
    """Return the amplitude at the principal frequency that conserves power (appendix A)."""
    rest = _CORNER - peak
    d1, d2 = np.expm1(peak), np.expm1(rest)
    below = (peak - d1) / d1**2
    a = 1 + below + (rest - d2) / d2**2
    b = 3 / 2 + below - rest / d2
    c = 1 / 2 + below - peak
    return 1 + (-b + np.sqrt(b**2 - a * c)) / a


def _spectral_shaper(size: int, gray: float) -> Callable[[NDArray[np.bool_]], NDArray[Any]]:
    """Return steps B1 to B3: from a pattern to the change that would give it the ideal RAPSD."""
    ring, weight, _ = _flat.rings(size)
    radius = np.hypot(*frequency_grid((size, size), half=True)).ravel()
    ideal = blue_noise_spectrum(radius, gray) * gray * (1 - gray) * size**2
    ideal = np.bincount(ring, weight * ideal)

    def change_of(dots: NDArray[np.bool_]) -> NDArray[Any]:
        spectrum = fft.rfft2(dots.astype(np.float32))
        spectrum[0, 0] = 0
        actual = np.bincount(ring, weight * np.abs(spectrum.ravel()) ** 2)
        gain = np.sqrt(ideal / np.maximum(actual, 1e-12)) - 1
        spectrum *= gain.astype(np.float32)[ring].reshape(spectrum.shape)
        return fft.irfft2(spectrum, dots.shape)

    return change_of


def _swapped(
    dots: NDArray[np.bool_], change: NDArray[Any], pairs: int, reach: int
) -> NDArray[np.bool_]:
    """Return step B4 for many pairs. Neighbours would all fill one void, so only the first goes."""
    rankings = []
    for urge in (np.where(dots, -np.inf, change), np.where(dots, -change, -np.inf)):
        leaders = np.flatnonzero(
            (urge == ndimage.maximum_filter(urge, reach, mode="wrap")) & np.isfinite(urge)
        )
        rankings.append(leaders[np.argsort(-urge.ravel()[leaders], kind="stable")])
    pairs = min(pairs, *map(len, rankings))
    swapped = dots.copy()
    swapped.ravel()[rankings[0][:pairs]] = True
    swapped.ravel()[rankings[1][:pairs]] = False
    return swapped
