"""Zhuge and Nakano: diffusion for printers whose round dots overlap."""

from typing import Any

from numpy.typing import ArrayLike, NDArray

from .. import error_models, kernels, thresholds
from .._diffuse import diffuse
from .._engine._plan import Match
from .._filter import Kernel, Scan
from .._shared._checks import Seed, check_number
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette

# Section 5 gives half to the next pixel and half to the one below, for error and feedback alike.
_HALVES = kernels.Fixed([[0.0, 0.0, 0.0], [0, 0, 0.5], [0, 0.5, 0]])


@shared_docs
def diffuse_model_based(
    image: Any,
    kernel: str | ArrayLike | Kernel = "floyd_steinberg",
    *,
    rho: float = 1.25,
    scan: Scan | None = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image for a printer whose dots overlap, taking error against the print.

    This is the method of [2]_, as section 3.2 of [1]_ gives it. Most grays print too dark, which
    `diffuse_bias_reduced` mends.

    Parameters
    ----------
    {image}
    kernel : str, 2-D array_like or object from `skhalftone.kernels`, optional
        Where the error goes, as in `diffuse`.
    rho : float, optional
        The dot's radius over the smallest that covers a pixel, from 1 to the root of 2.
        `skhalftone.printer` fits it to a printed chart.
    {options}

    {returns}

    References
    ----------
    .. [1] X. Zhuge and K. Nakano, "Halftoning via error diffusion using circular dot-overlap
           model".
    .. [2] D. L. Neuhoff and T. N. Pappas, "Model-based halftoning", US patent 5,463,472, 1995.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> dots = skh.diffuse_model_based(np.full((128, 128), 0.3))
    >>> print(skh.printer.simulate(dots).mean().round(2))
    0.2
    """
    return diffuse(
        image,
        kernel,
        error=error_models.DotOverlap(rho),
        scan=scan,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        rng=rng,
        workers=workers,
    )


@shared_docs
def diffuse_bias_reduced(
    image: Any,
    kernel: str | ArrayLike | Kernel = "floyd_steinberg",
    *,
    rho: float = 1.25,
    edge_weight: float = 3,
    edge_radius: int = 1,
    scan: Scan | None = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image so that a printer whose dots overlap prints every gray right.

    A dot is charged with all the ink that it adds, on its neighbours too (section 4 of [1]_).

    Parameters
    ----------
    {image}
    kernel : str, 2-D array_like or object from `skhalftone.kernels`, optional
        Where the error goes, as in `diffuse`.
    rho : float, optional
        The dot's radius over the smallest that covers a pixel, from 1 to the root of 2.
        `skhalftone.printer` fits it to a printed chart.
    edge_weight : float, optional
        The input ``x`` becomes ``x + edge_weight * (x - local mean)``. 0 leaves it be.
    edge_radius : int, optional
        The local mean is that of a square which reaches this far.
    {options}

    {returns}

    References
    ----------
    .. [1] X. Zhuge and K. Nakano, "Halftoning via error diffusion using circular dot-overlap
           model".

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> dots = skh.diffuse_bias_reduced(np.full((128, 128), 0.3))
    >>> print(skh.printer.simulate(dots).mean().round(2))
    0.3
    """
    return diffuse(
        image,
        kernel,
        error=error_models.BiasReduced(rho, edge_weight=edge_weight, edge_radius=edge_radius),
        scan=scan,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        rng=rng,
        workers=workers,
    )


@shared_docs
def diffuse_green_noise(
    image: Any,
    *,
    feedback: float = 1,
    scan: Scan = "serpentine",
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with small clusters of dots, which print more reliably than lone ones.

    Earlier dots are fed back into the threshold (section 5 of [1]_, after [2]_), with no printer
    model.

    Parameters
    ----------
    {image}
    feedback : float, optional
        How strongly ink above and before a pixel draws ink to it. Clusters grow with it.
    {options}

    {returns}

    Notes
    -----
    The paper scans in raster order, which draws diagonal stripes, so the default is serpentine.

    References
    ----------
    .. [1] X. Zhuge and K. Nakano, "Halftoning via error diffusion using circular dot-overlap
           model".
    .. [2] D. L. Lau, G. R. Arce and N. C. Gallagher, "Green-noise digital halftoning",
           Proc. IEEE 86, pp. 2424-2444, 1998.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_green_noise(np.full((512, 512), 0.3)).mean().round(2))
    0.3
    """
    return diffuse(
        image,
        _HALVES,
        threshold=_feedback(feedback),
        scan=scan,
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )


@shared_docs
def diffuse_clustered(
    image: Any,
    kernel: str | ArrayLike | Kernel | None = None,
    *,
    rho: float = 1.25,
    feedback: float = 1,
    edge_weight: float = 3,
    edge_radius: int = 1,
    scan: Scan = "serpentine",
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with clusters of dots that print every gray right.

    This is `diffuse_bias_reduced` with the feedback of `diffuse_green_noise` (section 5 of [1]_).

    Parameters
    ----------
    {image}
    kernel : str, 2-D array_like or object from `skhalftone.kernels`, optional
        Where the error goes, as in `diffuse`. The default is the paper's: half to the next pixel
        and half to the one below.
    rho : float, optional
        The dot's radius over the smallest that covers a pixel, from 1 to the root of 2.
        `skhalftone.printer` fits it to a printed chart.
    feedback : float, optional
        How strongly ink above and before a pixel draws ink to it. Clusters grow with it.
    edge_weight : float, optional
        The input ``x`` becomes ``x + edge_weight * (x - local mean)``. 0 leaves it be.
    edge_radius : int, optional
        The local mean is that of a square which reaches this far.
    {options}

    {returns}

    Notes
    -----
    The paper scans in raster order, which draws diagonal stripes, so the default is serpentine.

    References
    ----------
    .. [1] X. Zhuge and K. Nakano, "Halftoning via error diffusion using circular dot-overlap
           model".

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> dots = skh.diffuse_clustered(np.full((128, 128), 0.3))
    >>> print(skh.printer.simulate(dots).mean().round(2))
    0.3
    """
    return diffuse(
        image,
        _HALVES if kernel is None else kernel,
        threshold=_feedback(feedback),
        error=error_models.BiasReduced(rho, edge_weight=edge_weight, edge_radius=edge_radius),
        scan=scan,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        rng=rng,
        workers=workers,
    )


def _feedback(strength: float) -> thresholds.Feedback:
    return thresholds.Feedback(check_number(strength, "feedback", -8, 8) * _HALVES.weights)
