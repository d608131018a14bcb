"""Hwang and others: three weights for each tone, and the two earlier methods of that kind."""

from typing import Any

from numpy.typing import NDArray

from .. import kernels, thresholds
from .._diffuse import diffuse
from .._engine._plan import Match
from .._shared._checks import Seed
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette


@shared_docs
def diffuse_blue_noise(
    image: Any,
    *,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with filters that were fitted to a blue-noise spectrum at every gray.

    Blue noise is a pattern whose dots are spread evenly but form no lattice. The weights are those
    of table A-1 in [1]_, and the scan turns after each row.

    Parameters
    ----------
    {image}
    {options}

    {returns}

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", IEICE Trans. Fundamentals E93-A,
           p. 1465, 2010. :DOI:`10.1587/transfun.E93.A.1465`

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_blue_noise(np.full((128, 128), 0.3)).mean().round(2))
    0.3
    """
    return diffuse(
        image,
        kernels.blue_noise(),
        scan="serpentine",
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )


@shared_docs
def diffuse_ostromoukhov(
    image: Any,
    *,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with Ostromoukhov's three weights for each gray.

    The scan is serpentine [1]_.

    Parameters
    ----------
    {image}
    {options}

    {returns}

    References
    ----------
    .. [1] V. Ostromoukhov, "A simple and efficient error-diffusion algorithm", SIGGRAPH 2001,
           pp. 567-572. :DOI:`10.1145/383259.383326`

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_ostromoukhov(np.full((128, 128), 0.3)).mean().round(2))
    0.3
    """
    return diffuse(
        image,
        kernels.ostromoukhov(),
        scan="serpentine",
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )


@shared_docs
def diffuse_zhou_fang(
    image: Any,
    *,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with three weights and a random threshold for each gray.

    The scan is serpentine [1]_. The dots have no patterns, but are grainy.

    Parameters
    ----------
    {image}
    {options}

    {returns}

    References
    ----------
    .. [1] B. Zhou and X. Fang, "Improving mid-tone quality of variable-coefficient error
           diffusion using threshold modulation", SIGGRAPH 2003. :DOI:`10.1145/882262.882289`

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_zhou_fang(np.full((128, 128), 0.3), rng=0).mean().round(2))
    0.3
    """
    return diffuse(
        image,
        kernels.zhou_fang(),
        threshold=thresholds.zhou_fang(),
        scan="serpentine",
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        rng=rng,
        workers=workers,
    )
