"""How closely a halftone resembles its original."""

import math
from typing import Any

import numpy as np
from scipy import ndimage

from .._image._color_images import color_last
from .._image._dots import as_halftone
from .._image._images import as_array, as_float, check_channel_axis
from .._models._vision import (
    LUMINANCE_WEIGHT,
    RGB_TO_YYCXCZ,
    Floats,
    Model,
    color_response,
    filtered_power,
    response,
)
from .._shared._checks import check_number


def wsnr(
    image: Any,
    dots: Any,
    *,
    model: Model = "nasanen",
    dpi: float = 300,
    distance: float = 12,
    linear: bool = False,
    channel_axis: int | None = None,
) -> float:
    """Return the weighted signal-to-noise ratio: how faint the halftone's error looks.

    The error is blurred as the eye blurs it, and compared with the step from black to white.

    Parameters
    ----------
    image, dots : array_like or Pillow image
        The original and its halftone, of one shape. The halftone may have any number of levels. In
        each, floats run from 0 to 1, and integers to their dtype's maximum.
    model : str or callable, optional
        The eye's sensitivity: ``"nasanen"``, ``"sullivan"`` (the same, but lower for diagonals),
        ``"mannos_sakrison"``, ``"kolpatzik_bouman"`` (for chrominance), or a function from an
        array of cycles per degree to gains in amplitude.
    dpi : float, optional
        Pixels per inch.
    distance : float, optional
        The viewing distance in inches.
    linear : bool, optional
        Whether to take values as sRGB and compare them in linear light.
    channel_axis : int, optional
        The axis of the channels, whose squared errors are averaged.

    Returns
    -------
    wsnr : float
        The ratio in dB. Higher is better, and equal images give infinity.

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", 2010, equations 18 and 19.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> gray = np.full((8, 8), 0.1)
    >>> round(skh.metrics.wsnr(gray, gray > 0.5), 1)
    20.0
    """
    errors = _error_planes(image, dots, linear, channel_axis)
    gain = response(errors.shape[1:], model, dpi=dpi, distance=distance, half=True)
    return _decibels(sum(filtered_power(error, gain) for error in errors) / len(errors))


def tone_psnr(
    image: Any,
    dots: Any,
    *,
    sigma: float = 2,
    linear: bool = False,
    channel_axis: int | None = None,
) -> float:
    """Return the peak signal-to-noise ratio after a Gaussian blur.

    Parameters
    ----------
    image, dots : array_like or Pillow image
        The original and its halftone, of one shape. The halftone may have any number of levels. In
        each, floats run from 0 to 1, and integers to their dtype's maximum.
    sigma : float, optional
        The blur's standard deviation in pixels.
    linear : bool, optional
        Whether to take values as sRGB and compare them in linear light.
    channel_axis : int, optional
        The axis of the channels, whose squared errors are averaged.

    Returns
    -------
    psnr : float
        The ratio in dB. Higher is better, and equal images give infinity.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> gray = np.full((8, 8), 0.1)
    >>> round(skh.metrics.tone_psnr(gray, gray > 0.5), 1)
    20.0
    """
    sigma = check_number(sigma, "sigma", 0)
    errors = _error_planes(image, dots, linear, channel_axis)
    return _decibels(float(np.mean(ndimage.gaussian_filter(errors, (0, sigma, sigma)) ** 2)))


def color_error(
    image: Any,
    dots: Any,
    *,
    model: Model = "sullivan",
    dpi: float = 300,
    distance: float = 12,
    luminance_weight: float = LUMINANCE_WEIGHT,
    linear: bool = False,
    channel_axis: int | None = None,
) -> float:
    """Return the colour error that the eye sees, in linearised CIELab.

    The error of luminance is filtered by `model`, and those of chrominance by Kolpatzik and
    Bouman's much narrower response.

    Parameters
    ----------
    image, dots : array_like or Pillow image
        The original and its halftone, each RGB or gray, of one height and width.
    model : str or callable, optional
        The eye's sensitivity to luminance, as in `wsnr`.
    dpi : float, optional
        Pixels per inch.
    distance : float, optional
        The viewing distance in inches.
    luminance_weight : float, optional
        The factor on the error of luminance, before it is squared.
    linear : bool, optional
        Whether to take values as sRGB and compare them in linear light. Use the setting that the
        halftone was made with, or the difference in brightness hides every other error.
    channel_axis : int, optional
        The axis of red, green and blue. The default is the last.

    Returns
    -------
    error : float
        The root mean square length of the filtered error. Lower is better.

    References
    ----------
    .. [1] V. Monga, "Tone dependent color error diffusion", literature survey, 2003, section IV.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> gray = np.full((8, 8, 3), 0.1)
    >>> round(skh.metrics.color_error(gray, gray > 0.5, luminance_weight=1), 1)
    11.6
    """
    pair = [as_array(image, color=True), as_halftone(dots, color=True)]
    has_color = any(array.ndim == 3 for array in pair)
    pair = [color_last(a, None if a.ndim == 2 and has_color else channel_axis) for a in pair]
    error = _difference(pair[0], pair[1], linear) @ RGB_TO_YYCXCZ.T
    gain = color_response(
        error.shape, model, dpi=dpi, distance=distance, luminance_weight=luminance_weight, half=True
    )
    return math.sqrt(sum(filtered_power(error[..., k], gain[..., k]) for k in range(3)))


def _error_planes(image: Any, dots: Any, linear: bool, channel_axis: int | None) -> Floats:
    """Return the halftone minus the original, with channels first."""
    color = channel_axis is not None
    error = _difference(as_array(image, color=color), as_halftone(dots, color=color), linear)
    axis = check_channel_axis(error.shape, channel_axis)
    return error[None] if axis is None else np.moveaxis(error, axis, 0)


def _difference(image: Any, dots: Any, linear: bool) -> Floats:
    if image.shape != dots.shape:
        raise ValueError(
            f"The image has shape {image.shape} and the halftone {dots.shape}. Pass the image that "
            "was halftoned, and a halftone made with output='image'."
        )
    if image.size == 0:
        raise ValueError("An empty image has no error to measure. Pass one with pixels in it.")
    return as_float(dots, linear=linear) - as_float(image, linear=linear)


def _decibels(mean_square: float) -> float:
    return -10 * math.log10(mean_square) if mean_square > 0 else math.inf
