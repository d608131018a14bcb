"""Measures of a method or a kernel, rather than of one halftone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import kernels
from .._halftone import MethodChoice, find_method, halftone
from .._image._dots import as_halftone
from .._image._images import as_float
from .._models._color import linear_to_srgb
from .._models._dot_overlap import check_rho
from .._models._vision import Floats
from .._shared._checks import check_flag, check_integer
from ..printer import simulate
from ._grays import check_level


def tone_response(
    method: MethodChoice | Callable[..., Any],
    grays: ArrayLike | None = None,
    *,
    size: int = 256,
    rho: float | None = None,
    linear: bool = False,
    **options: Any,
) -> Floats:
    """Return the mean gray that a method gives to each flat gray, on screen or in print.

    Parameters
    ----------
    method : str, `~skhalftone.design.Filter`, path-like or callable
        A method as `skhalftone.halftone` takes it, or a function from a ``uint8`` image to its
        halftone.
    grays : int or array_like of int, optional
        The grays to try, as 8-bit levels from 0 to 255. The default is all of them.
    size : int, optional
        The side of the flat patches.
    rho : float, optional
        If given, the halftones go through `skhalftone.printer.simulate` with this dot size. A named
        method that has a `rho` is given the same one. To halftone for one dot size and print with
        another, pass a function.
    linear : bool, optional
        Whether to average in linear light and give the mean as sRGB. A named method is then run
        with ``linear=True``.
    **options
        The method's own arguments. For a named method, `rng` is 0 unless it is given.

    Returns
    -------
    means : ndarray
        The mean for each gray, on a scale from 0 to 1, unlike `grays`. A faithful method
        gives ``grays / 255``.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.metrics.tone_response("floyd_steinberg", [51, 204]).round(2)
    array([0.2, 0.8])
    >>> skh.metrics.tone_response("floyd_steinberg", [51, 204], rho=1.25).round(1)
    array([0. , 0.5])
    >>> skh.metrics.tone_response("bias_reduced", [51, 204], rho=1.1, edge_weight=0).round(2)
    array([0.2, 0.8])
    """
    grays = np.arange(256) if grays is None else np.asarray(grays)
    wanted = [check_level(value, "grays") for value in grays.ravel().tolist()]
    shape = (check_integer(size, "size", 1),) * 2
    linear = check_flag(linear, "linear")
    rho = None if rho is None else check_rho(rho)
    if options.get("output", "image") != "image":
        raise ValueError("Only grays can be averaged, not their indices. Leave output out.")
    if not callable(method):
        if rho is not None and "rho" in find_method(method)[1].options:
            options["rho"] = rho
        method = partial(halftone, method=method, linear=linear, rng=0)

    means = np.empty(len(wanted))
    for number, value in enumerate(wanted):
        dots = as_halftone(method(np.full(shape, value, np.uint8), **options))
        means[number] = np.mean(
            as_float(dots, linear=linear) if rho is None else simulate(dots, rho)
        )
    return (linear_to_srgb(means) if linear else means).reshape(grays.shape)


def kernel_response(kernel: Any, tone: int | None = None, *, size: int = 128) -> Floats:
    """Return how much of the rounding noise a kernel lets into the halftone, at each frequency.

    That is ``|1 - W|``, where ``W`` is the Fourier transform of the weights. It is 0 at frequency
    0 if they sum to 1.

    Parameters
    ----------
    kernel : str, 2-D array_like or object from `skhalftone.kernels`
        As in `skhalftone.diffuse`. A kernel that follows the image's gradient has no one response.
    tone : int, optional
        Which filter of a tone-dependent kernel to take, as an 8-bit level from 0 to 255.
    size : int, optional
        The number of frequencies along each axis.

    Returns
    -------
    gain : (size, size) ndarray
        The gain in amplitude, laid out as in `power_spectrum`, for a row that runs to the right.

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", 2010, equation 7.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.metrics.kernel_response("floyd_steinberg", size=2)
    array([[1.5  , 1.125],
           [1.375, 0.   ]])
    """
    weights = _weights(kernel, tone)
    frequency = np.fft.fftshift(np.fft.fftfreq(check_integer(size, "size", 1)))
    down, across = (
        np.exp(-2j * np.pi * np.outer(frequency, np.arange(n) - n // 2)) for n in weights.shape
    )
    return np.abs(1 - down @ weights @ across.T)


def _weights(kernel: Any, tone: int | None) -> NDArray[Any]:
    if isinstance(kernel, kernels.ToneDependent):
        if tone is None:
            raise ValueError("This kernel has a filter for each tone. Choose one with tone.")
        return kernel.weights[check_level(tone, "tone")]
    if tone is not None:
        raise ValueError("This kernel is the same for every tone. Leave tone out.")
    if isinstance(kernel, str):
        return kernels.get(kernel).weights
    if isinstance(kernel, kernels.Fixed):
        return kernel.weights
    if np.ndim(kernel) == 0:
        raise ValueError(
            f"{kernel!r} has no one frequency response. Pass a name, an array of weights, or a "
            "fixed or tone-dependent kernel."
        )
    return kernels.Fixed(kernel).weights
