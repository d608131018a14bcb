"""Marcu and Abe: back error compensation, and diffusion with a symmetric kernel."""

from typing import Any

from numpy.typing import ArrayLike, NDArray

from .. import error_models, kernels
from .._diffuse import diffuse
from .._engine._plan import Match, make_plan
from .._engine._plan.error import ErrorModel
from .._engine._symmetric import Sharing, SymmetricDiffuser
from .._filter import Kernel
from .._image._images import as_array
from .._run._jobs import Layout
from .._shared._checks import Seed, check_flag
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette, make_target
from ..thresholds import _as_threshold, _Threshold


@shared_docs
def diffuse_compensated(
    image: Any,
    kernel: str | ArrayLike | Kernel = "floyd_steinberg",
    *,
    corrected: bool = True,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image by back error compensation.

    Each pixel takes the level or colour nearest to its input plus the weighted errors of earlier
    pixels [1]_.

    Parameters
    ----------
    {image}
    kernel : str, 2-D array_like or object from `skhalftone.kernels`, optional
        Where the error goes, as in `diffuse`.
    corrected : bool, optional
        Whether a pixel's error includes what it received. If so, the dots are those of ordinary
        error diffusion. If not, contrast rises and highlights and shadows are clipped.
    {options}

    {returns}

    Notes
    -----
    The paper subtracts the weighted errors, which would be plain thresholding. Here they are added.

    References
    ----------
    .. [1] G. Marcu and S. Abe, "Halftoning by back error compensation", NIP12, pp. 132-135, 1996.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> gray = np.full((128, 128), 0.3)
    >>> print(skh.diffuse_compensated(gray).mean().round(2))
    0.3
    >>> print(skh.diffuse_compensated(gray, corrected=False).mean().round(2))
    0.25
    """
    return diffuse(
        image,
        kernel,
        error=None if check_flag(corrected, "corrected") else error_models.Uncorrected(),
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
def diffuse_symmetric(
    image: Any,
    kernel: ArrayLike | None = None,
    *,
    order: str | ArrayLike = "raster",
    threshold: ArrayLike | _Threshold = 0.5,
    error: ErrorModel = None,
    conserve: bool = True,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image by diffusing error to all sides, visiting the pixels in any order.

    This is the second method of [1]_. It needs the whole image in memory.

    Parameters
    ----------
    {image}
    kernel : 2-D array_like, optional
        Odd-sized weights, symmetric about a centre of 0. The default is
        ``[[1, 3, 1], [3, 0, 3], [1, 3, 1]] / 16``.
    order : {"raster", "serpentine", "gray", "random", "hilbert"} or 2-D array_like, optional
        The order of the pixels. ``"gray"`` is by rising input, with ties in raster order. An
        array has a number for each pixel, and the lowest goes first.
    threshold : float, 2-D array_like or object from `skhalftone.thresholds`, optional
        As in `diffuse`, except feedback.
    error : `skhalftone.error_models.Uncorrected`, optional
        As in `diffuse`, except the printer models.
    conserve : bool, optional
        Whether a pixel shares its whole error among its unfinished neighbours, or if it has none
        among the nearest unfinished pixels up to 8 away. If not, the rule is the paper's: collect
        from finished neighbours, then send to the others. That keeps the grays right only in raster
        and serpentine order.
    {options}

    {returns}

    Notes
    -----
    The paper's signs and the mask of the pixels that get error are misprinted, and corrected here.

    References
    ----------
    .. [1] G. Marcu and S. Abe, "Halftoning by back error compensation", NIP12, pp. 132-135, 1996.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> dots = skh.diffuse_symmetric(np.full((128, 128), 0.3), order="random", rng=0)
    >>> print(dots.mean().round(2))
    0.3
    """
    array = as_array(image, color=palette is not None or channel_axis is not None)
    target = make_target(array.dtype, levels=levels, palette=palette, linear=linear, output=output)
    layout = Layout.of(array.shape, channel_axis, target)
    plan = make_plan(kernels.Fixed([[0]]), _as_threshold(threshold), error, "raster", target, match)
    sharing = Sharing.WHOLE if check_flag(conserve, "conserve") else Sharing.GATHER_AND_SCATTER
    return SymmetricDiffuser(layout, plan, kernel, order, sharing, rng, workers)(array)[0]
