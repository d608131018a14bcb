"""Monga: two ways to diffuse colour under a model of colour vision."""

import dataclasses
import functools
from typing import Any

from numpy.typing import NDArray

from .._diffuse import diffuse
from .._engine._plan import Match
from .._filter import Filter
from .._filter._files import shipped_filter
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette, is_two_levels
from .tuned import shipped_pattern


@functools.cache
def color_filter() -> Filter:
    """Return the filter of `diffuse_tone_dependent_color`, whose file leaves the pattern out."""
    saved: Any = shipped_filter("tone_dependent_color")
    whole = tuple(dataclasses.replace(each, pattern=shipped_pattern()) for each in saved.threshold)
    return Filter(saved.kernel, threshold=whole, scan=saved.scan)


@shared_docs
def diffuse_tone_dependent_color(
    image: Any,
    *,
    levels: Levels = 2,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an RGB image with a filter for each plane and tone.

    The three planes' filters were trained together under a model of colour vision [1]_. Their
    dots differ even in a gray, which trades grain in brightness for less visible grain in hue. No
    gray forms a pattern. The scan turns after each row.

    Parameters
    ----------
    image : array_like, Pillow image or Dask array
        An RGB image. Floats run from 0 to 1, and integers to their dtype's maximum.
    {options}

    {returns}

    See Also
    --------
    skhalftone.design.train_tone_dependent_color : Train the filters for another view.

    References
    ----------
    .. [1] V. Monga, "Tone dependent color error diffusion", literature survey, 2003, section V.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> orange = np.full((128, 128, 3), (1.0, 0.6, 0.1))
    >>> skh.diffuse_tone_dependent_color(orange).mean(axis=(0, 1)).round(2)
    array([1. , 0.6, 0.1])
    """
    return diffuse(
        image,
        color_filter(),
        levels=levels,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )


@shared_docs
def diffuse_vector(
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
    """Halftone an RGB image with matrix-valued weights, which mix the channels' errors.

    The filter was designed under a model of colour vision [1]_. It keeps the mean colour, and its
    error is bounded on any image. Every row runs to the right. `diffuse_tone_dependent_color` has
    less error and fewer patterns, but takes no palette.

    Parameters
    ----------
    image : array_like, Pillow image or Dask array
        An RGB image. Floats run from 0 to 1, and integers to their dtype's maximum. A gray image
        counts as neutral RGB.
    {options}

    {returns}

    See Also
    --------
    skhalftone.design.train_vector : Design the filter for another view.

    References
    ----------
    .. [1] V. Monga, "Tone dependent color error diffusion", literature survey, 2003, section II.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> orange = np.full((128, 128, 3), (1.0, 0.6, 0.1))
    >>> skh.diffuse_vector(orange).mean(axis=(0, 1)).round(2)
    array([1. , 0.6, 0.1])
    """
    whole = shipped_filter("vector")
    return diffuse(
        image,
        # With more levels, a matrix kernel cannot have a threshold.
        whole if is_two_levels(levels) else Filter(whole.kernel),
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )
