"""Predict how a halftone prints, and measure the size of a printer's dots.

A printer's dots are round and larger than its pixels, so prints are darker than their share of
black pixels. The model has one parameter, ``rho``: the dot's radius divided by that of the smallest
dot that covers a pixel. It runs from 1 to 2.5. See :doc:`/printer`.
"""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._image._dots import as_bilevel, check_plane
from ._image._images import as_array, as_float, check_channel_axis, is_pillow_image
from ._models._color import LUMA
from ._models._dot_overlap import RHO_RANGE, bare_parts, bare_share, check_wide_rho
from ._shared._checks import check_flag, check_integer

__all__ = ["chart", "fit_rho", "render", "simulate"]

# Each patch of the chart repeats this tile, with ink on the ranks below the patch's count.
_RANKS = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]])
_INK_COUNTS = np.array([[0, 1, 2, 3], [4, 5, 6, 8], [10, 12, 14, 16]])

#: A fit is refused if it misses the patches by more than this share of the contrast (RMS).
_MAX_MISFIT = 0.08


def simulate(dots: Any, rho: float = 1.25, *, channel_axis: int | None = None) -> NDArray[Any]:
    """Predict the gray of each pixel of a halftone in print.

    Parameters
    ----------
    dots : array_like or Pillow image
        A black-and-white image. True is white.
    rho : float, optional
        The size of the dots, from 1 to 2.5.
    channel_axis : int, optional
        For several plates at once, the axis along which they lie.

    Returns
    -------
    printed : ndarray of float64
        The share of each pixel that ink leaves bare: 1 is white. Paper outside the image is blank,
        and ink that spills there does not count.

    References
    ----------
    .. [1] X. Zhuge and K. Nakano, "Halftoning via error diffusion using circular dot-overlap
           model", section 3.1.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.printer.simulate([[False, True], [True, True]]).round(3)
    array([[0.   , 0.666],
           [0.666, 0.971]])
    """
    white = as_bilevel(dots, color=channel_axis is not None)
    axis = check_channel_axis(white.shape, channel_axis)
    check_wide_rho(rho)
    if axis is None:
        return bare_share(~white, rho)
    printed = np.empty(white.shape)
    for plane, out in zip(np.moveaxis(white, axis, 0), np.moveaxis(printed, axis, 0), strict=True):
        out[...] = bare_share(~plane, rho)
    return printed


def render(dots: Any, rho: float = 1.25, *, zoom: int = 8) -> NDArray[np.float32]:
    """Draw a halftone's round dots, as a magnifying glass shows them.

    Parameters
    ----------
    dots : array_like or Pillow image
        A 2-D black-and-white image. True is white.
    rho : float, optional
        The size of the dots, from 1 to 2.5.
    zoom : int, optional
        The magnification, from 1 to 256.

    Returns
    -------
    picture : ndarray of float32
        An image `zoom` times as high and wide, from 0 (ink) to 1 (paper), with smooth edges.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.printer.render([[False, True], [True, True]], zoom=16).shape
    (32, 32)
    """
    white = as_bilevel(dots)
    check_plane(white)
    zoom = check_integer(zoom, "zoom", 1, 256)
    parts = bare_parts(~white, check_wide_rho(rho), zoom, dtype=np.float32)
    return parts.swapaxes(1, 2).reshape(len(white) * zoom, -1)


def chart(*, size: int = 256) -> NDArray[np.bool_]:
    """Return a test chart. Print it and scan it, and `fit_rho` finds the size of the dots.

    Print it with one pixel to each of the printer's dots, unscaled.

    Parameters
    ----------
    size : int, optional
        The side of each patch in pixels, at least 32.

    Returns
    -------
    dots : ndarray of bool
        Three rows of four framed patches, from bare paper at the top left to solid ink.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.printer.chart().shape
    (768, 1024)
    """
    size = check_integer(size, "size", 32)
    phase = np.arange(size) % len(_RANKS)
    ranks = _RANKS[np.ix_(phase, phase)]
    ranks[[0, -1]] = ranks[:, [0, -1]] = -1
    return np.block([[ranks >= count for count in row] for row in _INK_COUNTS])


def fit_rho(measured: Any, *, linear: bool = False, max_rho: float = RHO_RANGE[1]) -> float:
    """Return the dot size that best explains a print of `chart`.

    The lightness of the paper and of solid ink are fitted too, so neither need be 1 or 0.

    Parameters
    ----------
    measured : array_like or Pillow image
        The 12 patches' reflectances in reading order, flat or as 3 x 4, in any unit. Or a gray or
        RGB scan, upright and cropped to the chart's frame, in which the middle of each patch is
        averaged. Convert a densitometer's readings with ``10 ** -density``.
    linear : bool, optional
        Whether to take the values as sRGB and convert them to linear light. **Set it for an
        ordinary scan**, or for means taken from one. Integers then run to 255, floats to 1.
    max_rho : float, optional
        The largest size to try. The default, the square root of 2, is the most that the methods
        with a ``rho`` option take. `simulate`, `render` and `skhalftone.devices` take up to 2.5.

    Returns
    -------
    rho : float
        The size of the dots, for `simulate`, a device, or a method with a ``rho`` option.

    Raises
    ------
    ValueError
        If no dot size comes near the measurements, as when the scan is upside down.

    Warns
    -----
    UserWarning
        If the print is lighter or darker than the model can be. The nearest size is returned.

    Examples
    --------
    >>> import skhalftone as skh
    >>> scan = 0.05 + 0.85 * skh.printer.simulate(skh.printer.chart(), rho=1.18)
    >>> skh.printer.fit_rho(scan)
    1.18
    """
    grays = _patch_grays(measured, check_flag(linear, "linear"))
    grays = grays - grays.mean()
    max_rho = check_wide_rho(max_rho, "max_rho")
    steps = np.append(np.arange(1000, 1415) / 1000, np.arange(142, 250) / 100)  # wide dots are slow
    candidates = np.append(steps[steps < max_rho], max_rho)
    models = np.array([_predicted_grays(rho) for rho in candidates])
    models -= models.mean(axis=1, keepdims=True)
    contrast = models @ grays / (models**2).sum(axis=1)
    misfit = np.sqrt(np.mean((grays - contrast[:, None] * models) ** 2, axis=1))
    best = int(misfit.argmin())
    if not misfit[best] < _MAX_MISFIT * contrast[best]:
        raise ValueError(
            "No dot size explains these grays. They must fall from bare paper at the top left to "
            "solid ink at the bottom right. Check their order, that the chart was printed "
            "unscaled, and that linear=True is set for an sRGB scan. For very wide dots, raise "
            "max_rho."
        )
    if best in (0, len(candidates) - 1) and misfit[best] > 0.01 * contrast[best]:
        warnings.warn(
            f"The print is {'darker' if best else 'lighter'} than the dot-overlap model can be, so "
            f"rho={candidates[best]:.3f} is only the nearest. Check that the chart was printed "
            "unscaled, and that linear=True is set for an sRGB scan. A device can take wider dots "
            "(see max_rho), or a measured tone_curve.",
            stacklevel=2,
        )
    return float(candidates[best])


def _predicted_grays(rho: float) -> NDArray[np.float64]:
    """Return the bare share of each patch of the chart."""
    # Each patch is a tile with enough of its repeats around it to hold the dots that reach it.
    tiles = np.pad(_RANKS, 2, "wrap") < _INK_COUNTS.reshape(-1, 1, 1)
    bare = bare_share(np.concatenate(list(tiles)), rho).reshape(tiles.shape)
    return bare[:, 2:-2, 2:-2].mean(axis=(1, 2))


def _patch_grays(measured: Any, linear: bool) -> NDArray[np.float64]:
    """Return one value for each patch, in proportion to its reflectance."""
    values = as_array(measured) if is_pillow_image(measured) else np.asarray(measured)
    rows, columns = _INK_COUNTS.shape
    if values.shape in ((rows * columns,), (rows, columns)):
        if linear and values.dtype.kind == "i" and 0 <= values.min() <= values.max() <= 255:
            values = values.astype(np.uint8)
        patches = list(values.reshape(-1, 1))
    elif values.ndim >= 2 and values.shape[2:] in ((), (3,)) and min(values.shape[:2]) >= 24:
        cells = (
            c for band in np.array_split(values, rows) for c in np.array_split(band, columns, 1)
        )
        patches = [_middle(cell) for cell in cells]
    else:
        raise ValueError(
            f"Expected the {rows * columns} patches' grays, flat or as {rows} x {columns}, or a "
            f"gray or RGB scan of the chart, not an array of shape {values.shape}."
        )
    if values.dtype.kind not in "biuf" or not np.isfinite(values).all():
        raise ValueError("The measured grays must be finite numbers. Measure every patch.")
    light = (as_float(patch, linear=True) if linear else patch for patch in patches)
    return np.array([np.mean(p @ LUMA if p.ndim == 3 else p, dtype=np.float64) for p in light])


def _middle(cell: NDArray[Any]) -> NDArray[Any]:
    """Return the central half of a patch, which a rough crop or a slight tilt leaves inside it."""
    down, across = cell.shape[0] // 4, cell.shape[1] // 4
    return cell[down:-down, across:-across]
