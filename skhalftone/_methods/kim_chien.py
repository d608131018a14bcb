"""Kim and Chien: filters that follow the gradient, and the edge-directed baseline."""

from typing import Any

from numpy.typing import NDArray

from .. import kernels
from .._diffuse import diffuse
from .._engine._plan import Match
from .._shared._checks import Seed
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette


@shared_docs
def diffuse_gradient(
    image: Any,
    *,
    edge_threshold: float = 40,
    noise_threshold: float = 20,
    randomize: bool = True,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with weights that sharpen edges and break up patterns in flat areas.

    A pixel hands its error to four later neighbours, as in Floyd-Steinberg. On an edge, their
    weights follow how much each differs from it. In flat areas, the usual weights are mixed with
    random ones [1]_. The result is sharper but grainier than Floyd-Steinberg's.

    Parameters
    ----------
    {image}
    edge_threshold : float, optional
        The total difference from those neighbours, in 8-bit levels whatever the dtype, above
        which a pixel is on an edge.
    noise_threshold : float, optional
        The total difference below which random weights are mixed in.
    randomize : bool, optional
        Whether to mix in random weights (the paper's method 2) or not (its method 1).
    {options}

    {returns}

    Notes
    -----
    The paper gives no value for `edge_threshold`.

    References
    ----------
    .. [1] S.-C. Kim and S.-I. Chien, "Dispersed error control based on error filter design for
           improving halftone image quality".

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_gradient(np.full((128, 128), 0.3), rng=0).mean().round(2))
    0.3
    """
    kernel = kernels.Gradient(
        edge_threshold=edge_threshold, noise_threshold=noise_threshold, randomize=randomize
    )
    return diffuse(
        image,
        kernel,
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        rng=rng,
        workers=workers,
    )


@shared_docs
def diffuse_edge_directed(
    image: Any,
    *,
    edge_threshold: float = 40,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with Floyd-Steinberg's weights, shared out anew at strong edges.

    A neighbour across an edge gets twice its weight, and the four weights are then scaled to sum
    to 1. That raises the contrast of strong edges a little, and leaves weak ones as they were.

    Parameters
    ----------
    {image}
    edge_threshold : float, optional
        The difference from a neighbour, in 8-bit levels whatever the dtype, above which an edge
        lies between the two.
    {options}

    {returns}

    See Also
    --------
    diffuse_gradient : The method that Kim and Chien compare with this one.

    Notes
    -----
    This is after Li [1]_: the rule is our own, built on Kim and Chien's short description.

    References
    ----------
    .. [1] X. Li, "Edge-directed error diffusion halftoning", IEEE Signal Processing Letters, 2006.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_edge_directed(np.full((128, 128), 0.3)).mean().round(2))
    0.3
    """
    return diffuse(
        image,
        kernels.EdgeDirected(edge_threshold=edge_threshold),
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )
