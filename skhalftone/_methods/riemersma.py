"""Riemersma: diffusion along a Hilbert curve."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import error_models, kernels, thresholds
from .._diffuse import diffuse
from .._engine._orders import hilbert_order
from .._engine._plan import Match
from .._image._images import as_array
from .._run._jobs import Layout
from .._shared._checks import check_flag
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette, make_target

# The weights of the last 16 errors, the newest first. Rounding makes them alike on every machine.
_WEIGHTS = np.geomspace(1, 1 / 16, 16).round(6)
# A kernel sums to at most 1, so the threshold scales the error back up: with a gain of 1 / s - 1,
# comparing x + e with it is comparing x + s e with 1 / 2.
_KERNEL = kernels.Fixed([np.pad(_WEIGHTS / _WEIGHTS.sum(), (17, 0))])
_THRESHOLD = thresholds.Sharpening(1 / _WEIGHTS.sum() - 1)


@shared_docs
def diffuse_riemersma(
    image: Any,
    *,
    corrected: bool = False,
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image along a Hilbert curve, so that the dots favour no direction.

    Each pixel adds the last 16 differences between input and output, with weights that fall
    geometrically from 1 to 1/16 [1]_. A change to the image therefore moves few dots far from it.
    The dots are grainy, and grays within 8% of black or white get none unless `corrected` is set.
    The whole image must be in memory.

    Parameters
    ----------
    {image}
    corrected : bool, optional
        Whether a pixel's error includes what it received, with weights that sum to 1. That keeps
        every gray, and closely resembles the method of this name in ImageMagick 6.9.
    {options}

    {returns}

    References
    ----------
    .. [1] T. Riemersma, "A balanced dithering technique", C/C++ Users Journal 16(12), 1998.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_riemersma(np.full((128, 128), 0.3)).mean().round(1))
    0.3
    """
    corrected = check_flag(corrected, "corrected")
    array = as_array(image, color=palette is not None or channel_axis is not None)
    target = make_target(array.dtype, levels=levels, palette=palette, linear=linear, output=output)
    axis = Layout.of(array.shape, channel_axis, target).axis
    pixels = array if axis is None else np.moveaxis(array, axis, -1)
    rows, columns, *channels = pixels.shape
    order = hilbert_order(rows, columns)
    along_curve = diffuse(
        pixels.reshape(1, rows * columns, *channels)[:, order],
        _KERNEL,
        threshold=0.5 if corrected else _THRESHOLD,
        error=None if corrected else error_models.Uncorrected(),
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=None if axis is None else -1,
        output=output,
        workers=workers,
    )
    dots = np.empty_like(along_curve, order="C")
    dots[:, order] = along_curve
    dots = dots.reshape(rows, columns, *dots.shape[2:])
    return dots if axis is None or dots.ndim == 2 else np.moveaxis(dots, -1, axis)
