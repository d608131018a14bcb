"""Ulichney's void-and-cluster method for blue-noise threshold matrices."""

import numpy as np
from numpy.typing import NDArray

from .._shared._checks import Seed, check_integer, check_number

_SEED_DENSITY = 0.1
# Densities are integers, so that adding and removing dots leaves no rounding behind.
_PEAK = 2**48
_DOT = 2**60  # added where a dot is: the minimum is then a void, and the maximum a cluster


def void_and_cluster(size: int, *, sigma: float = 1.5, rng: Seed = None) -> NDArray[np.float64]:
    """Design a blue-noise threshold matrix that tiles without seams.

    Parameters
    ----------
    size : int
        The side in pixels, from 4 to 512. Time grows with its fourth power.
    sigma : float, optional
        The width in pixels of the Gaussian that finds voids and clusters, from 0.5 to 8.
    rng : int or numpy.random.Generator, optional
        The seed of the initial pattern.

    Returns
    -------
    matrix : (size, size) ndarray of float
        Evenly spaced thresholds between 0 and 1, for `skhalftone.screen`.

    Notes
    -----
    The paper's third phase fills the tightest cluster of empty pixels. With a fixed filter that
    is the largest void among the dots, so the second phase simply runs to the end.

    References
    ----------
    .. [1] R. Ulichney, "The void-and-cluster method for dither array generation", Proc. SPIE
           1913, 1993. :DOI:`10.1117/12.152707`

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> matrix = skh.design.void_and_cluster(16, rng=0)
    >>> int(skh.screen(np.full((16, 16), 0.25), matrix).sum())
    64
    """
    size = check_integer(size, "size", 4, 512)
    sigma = check_number(sigma, "sigma", 0.5, 8)
    generator = np.random.default_rng(rng)
    distance = np.minimum(np.arange(size), size - np.arange(size))
    gaussian = np.exp(-(distance[:, None] ** 2 + distance**2) / (2 * sigma**2))
    bump = np.rint(gaussian * _PEAK).astype(np.int64)
    bump[0, 0] += _DOT
    bumps = np.tile(bump, (2, 2))

    def dot(pixel: int | np.intp) -> NDArray[np.int64]:
        row, column = divmod(int(pixel), size)
        return bumps[size - row : 2 * size - row, size - column : 2 * size - column]

    density = generator.integers(1024, size=(size, size))  # breaks ties, which would draw a grid
    seeds = max(round(_SEED_DENSITY * size**2), 1)
    for pixel in generator.permutation(size**2)[:seeds]:
        density += dot(pixel)
    cluster, void = 0, 1
    while cluster != void:
        cluster = int(density.argmax())
        density -= dot(cluster)
        void = int(density.argmin())
        density += dot(void)

    ranks = np.empty(size**2)
    thinned = density.copy()
    for rank in reversed(range(seeds)):
        cluster = int(thinned.argmax())
        thinned -= dot(cluster)
        ranks[cluster] = rank
    for rank in range(seeds, size**2):
        void = int(density.argmin())
        density += dot(void)
        ranks[void] = rank
    return (ranks.reshape(size, size) + 0.5) / size**2
