"""A halftone's texture, in the frequency domain."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._dots import as_halftone, check_plane
from .._image._images import as_float
from .._models._vision import Floats
from .._shared._checks import check_integer
from ._flat import TILE, mean_periodogram, ring_statistics, rings

_MIN_TILE = 4

#: Power below this, where white noise has 1, is rounding error.
_NO_POWER = 1e-10


def power_spectrum(dots: Any, *, tile: int | None = None) -> Floats:
    """Return how strong a halftone's texture is at each frequency and direction.

    This is the mean periodogram of square tiles, each under a Hann window.

    Parameters
    ----------
    dots : array_like or Pillow image
        A 2-D halftone, as a rule of a flat gray.
    tile : int, optional
        The side of the tiles. Rows and columns beyond the last whole tile are left out. The default
        is 128, or the image's shorter side if that is less.

    Returns
    -------
    power : (tile, tile) ndarray
        The power over the halftone's variance, so that white noise has 1. The mean is removed.
        Frequency 0 is at ``tile // 2``, and a step is ``1 / tile`` cycles per pixel.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> stripes = np.tile([True, True, False, False], (16, 4))
    >>> skh.metrics.power_spectrum(stripes)[8].round().astype(int).tolist()
    [0, 0, 0, 14, 57, 14, 0, 0, 0, 0, 0, 14, 57, 14, 0, 0]
    """
    half = _relative_power(dots, tile)
    side = len(half)
    mirrored = half[-np.arange(side), (side - 1) // 2 : 0 : -1]
    return np.fft.fftshift(np.hstack([half, mirrored])).astype(np.float64)


def rapsd(dots: Any, *, tile: int | None = None) -> tuple[Floats, Floats]:
    """Return the radially averaged power spectral density: the texture's strength by frequency.

    Blue noise has little power below its `principal_frequency`, a peak there, and is level above.

    Parameters
    ----------
    dots : array_like or Pillow image
        A 2-D halftone, as a rule of a flat gray.
    tile : int, optional
        As in `power_spectrum`.

    Returns
    -------
    frequency : ndarray
        The radius of each ring in cycles per pixel, from ``1 / tile`` to about 0.707.
    power : ndarray
        The mean of `power_spectrum` on each ring. White noise has 1.

    References
    ----------
    .. [1] R. Ulichney, "Digital Halftoning", MIT Press, 1987.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> stripes = np.tile([True, True, False, False], (16, 4))
    >>> frequency, power = skh.metrics.rapsd(stripes)
    >>> float(frequency[power.argmax()])
    0.25
    """
    power = _relative_power(dots, tile)
    mean, _ = ring_statistics(power)
    return np.arange(1, len(mean)) / len(power), mean[1:]


def anisotropy(dots: Any, *, tile: int | None = None) -> tuple[Floats, Floats]:
    """Return how unevenly power is spread round each ring of the spectrum.

    Stripes, lattices and chains of dots raise it.

    Parameters
    ----------
    dots : array_like or Pillow image
        A 2-D halftone of a flat gray.
    tile : int, optional
        As in `power_spectrum`.

    Returns
    -------
    frequency : ndarray
        The radius of each ring in cycles per pixel, as in `rapsd`.
    anisotropy : ndarray
        The variance of the power on each ring over its squared mean, in dB. An isotropic pattern
        of ``n`` tiles has about ``-10 log10(n)``, so compare halftones of one size; ten tiles are
        customary. Periodic patterns lie above 0. A ring with no power, or with too few
        frequencies for a variance, has NaN.

    References
    ----------
    .. [1] R. Ulichney, "Digital Halftoning", MIT Press, 1987.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> noise = np.random.default_rng(0).random((640, 256)) < 0.5
    >>> frequency, decibels = skh.metrics.anisotropy(noise)
    >>> round(np.nanmedian(decibels))
    -10
    """
    power = _relative_power(dots, tile)
    mean, variance = ring_statistics(power)
    *_, count = rings(len(power))
    known = (mean > _NO_POWER) & (variance > 0) & (count > 4)
    decibels = np.full(len(mean), np.nan)
    decibels[known] = 10 * np.log10(variance[known] / mean[known] ** 2)
    return np.arange(1, len(mean)) / len(power), decibels[1:]


def _relative_power(dots: Any, tile: int | None) -> NDArray[np.float32]:
    values = as_float(as_halftone(dots))
    check_plane(values)
    shortest = min(values.shape)
    if shortest < _MIN_TILE:
        raise ValueError(f"A spectrum needs {_MIN_TILE} rows and columns. Pass a larger halftone.")
    side = min(TILE, shortest) if tile is None else check_integer(tile, "tile", _MIN_TILE, shortest)
    values = values[: len(values) // side * side, : values.shape[1] // side * side]
    if values.min() == values.max():
        raise ValueError("A blank image has no spectrum. Pass a halftone with dots in it.")
    return mean_periodogram((values - values.mean()) / values.std(), 0, side)
