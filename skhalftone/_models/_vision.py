"""Models of the eye, as frequency responses on the grid of a discrete Fourier transform."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._shared._checks import check_name, check_number

Floats: TypeAlias = NDArray[np.float64]

#: A name, or a function of the radial frequency in cycles per degree.
Model: TypeAlias = str | Callable[[Floats], ArrayLike]

#: How much more an error of luminance counts than one of chrominance, in amplitude.
LUMINANCE_WEIGHT = 4.0

_LUMINANCE = 11  # cd/m2, of paper in an office
_MANNOS_PEAK = 7.89  # cycles per degree

# IEC 61966-2-1. Each row is divided by the white point's, so that white is (1, 1, 1).
_RGB_TO_XYZ = np.array(
    [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
)

#: From RGB to linearised CIELab (Yy, Cx, Cz), without Yy's offset, which cancels in an error.
RGB_TO_YYCXCZ = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]]) @ (
    _RGB_TO_XYZ / _RGB_TO_XYZ.sum(axis=1, keepdims=True)
)


def _nasanen(frequency: Floats, angle: Floats) -> Floats:
    return np.exp(-frequency / (0.525 * math.log(_LUMINANCE) + 3.91))


def _sullivan(frequency: Floats, angle: Floats) -> Floats:
    return _nasanen(frequency / (0.15 * np.cos(4 * angle) + 0.85), angle)


def _mannos_sakrison(frequency: Floats, angle: Floats) -> Floats:
    scaled = 0.114 * np.maximum(frequency, _MANNOS_PEAK)
    return 2.6 * (0.0192 + scaled) * np.exp(-(scaled**1.1))


def _kolpatzik_bouman(frequency: Floats, angle: Floats) -> Floats:
    return np.exp(-0.419 * frequency)


MODELS = {
    "nasanen": _nasanen,
    "sullivan": _sullivan,
    "mannos_sakrison": _mannos_sakrison,
    "kolpatzik_bouman": _kolpatzik_bouman,
}


def pixels_per_degree(dpi: float, distance: float) -> float:
    """Return how many pixels fill one degree of view from `distance` inches."""
    for name, value in (("dpi", dpi), ("distance", distance)):
        if check_number(value, name) <= 0:
            raise ValueError(f"{name} must be above 0, not {value!r}.")
    return math.pi * float(dpi) * float(distance) / 180


def frequency_grid(shape: tuple[int, ...], *, half: bool = False) -> tuple[Floats, Floats]:
    """Return a column and a row of cycles per pixel, for ``fft2``, or for ``rfft2`` if `half`."""
    across = np.fft.rfftfreq(shape[1]) if half else np.fft.fftfreq(shape[1])
    return np.fft.fftfreq(shape[0]).astype(np.float64)[:, None], across.astype(np.float64)


def half_weights(width: int) -> Floats:
    """Return how many columns of ``fft2`` each column of ``rfft2`` stands for."""
    return np.where(2 * np.arange(width // 2 + 1) % width == 0, 1.0, 2.0)


def response(
    shape: tuple[int, ...],
    model: Model = "nasanen",
    *,
    dpi: float = 300,
    distance: float = 12,
    half: bool = False,
) -> Floats:
    """Return the eye's gain in amplitude at each bin of ``fft2``, or of ``rfft2`` if `half`."""
    down, across = frequency_grid(shape, half=half)
    frequency = np.hypot(down, across) * pixels_per_degree(dpi, distance)
    if not callable(model):
        curve = MODELS[check_name(model, MODELS, "vision model")]
        return curve(frequency, np.arctan2(down, across))
    gain = np.asarray(model(frequency), dtype=np.float64)
    if gain.shape != frequency.shape or not np.isfinite(gain).all() or (gain < 0).any():
        raise ValueError(
            "A vision model must return one finite gain of at least 0 for each frequency in the "
            "array that it is given, as lambda f: np.exp(-f / 5) does."
        )
    return gain


def color_response(
    shape: tuple[int, ...],
    model: Model = "sullivan",
    *,
    dpi: float = 300,
    distance: float = 12,
    luminance_weight: float = LUMINANCE_WEIGHT,
    half: bool = False,
) -> Floats:
    """Return the gains for Yy, Cx and Cz on a last axis. `model` is that of the luminance."""
    weight = check_number(luminance_weight, "luminance_weight", 0)
    luminance = response(shape, model, dpi=dpi, distance=distance, half=half)
    chrominance = response(shape, "kolpatzik_bouman", dpi=dpi, distance=distance, half=half)
    return np.stack([weight * luminance, chrominance, chrominance], axis=-1)


def filtered_power(error: Floats, gain: Floats) -> float:
    """Return the mean square of a 2-D `error` after a filter whose ``rfft2`` is `gain`."""
    power = np.abs(np.fft.rfft2(error) * gain) ** 2
    return float(power.sum(axis=0) @ half_weights(error.shape[1])) / error.size**2
