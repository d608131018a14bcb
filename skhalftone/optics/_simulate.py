"""The light behind the pinhole."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from .._models._vision import frequency_grid
from ._arguments import Carrier, as_beam, as_field, check_carrier, check_cutoff


def simulate(
    mirrors: ArrayLike, beam: ArrayLike | None = None, *, cutoff: float, carrier: Carrier = (0, 0)
) -> NDArray[np.complex128]:
    """Return the field that a pattern of mirrors makes behind the pinhole.

    Parameters
    ----------
    mirrors : (M, N) array_like
        True where light passes. A continuous target shows what the pinhole alone does to it.
    beam : (M, N) array_like, optional
        The field that lights the mirrors, real or complex. The default is 1 everywhere.
    cutoff : float
        The pinhole's radius, in cycles per pixel.
    carrier : (float, float), optional
        The pinhole's position, in cycles per pixel down the rows and across the columns.

    Returns
    -------
    field : (M, N) ndarray of complex
        The field in the image of the mirrors, without the carrier's tilt. Its intensity is
        ``abs(field) ** 2``.

    Notes
    -----
    The model is scalar Fourier optics, with perfect lenses, point-like mirrors and a hard, round
    pinhole. The pattern is taken to repeat. If light reaches its edges, pad it with zeros to see
    how they diffract.

    Examples
    --------
    The first order of a grating with equal bars and gaps has an amplitude of 1 / pi.

    >>> import numpy as np
    >>> import skhalftone as skh
    >>> grating = np.tile(np.arange(256) % 32 < 16, (8, 1))
    >>> field = skh.optics.simulate(grating, cutoff=0.01, carrier=(0, 1 / 32))
    >>> print(abs(field).mean().round(2))
    0.32
    """
    pattern = as_field(mirrors, "mirrors")
    light = as_beam(beam, pattern.shape) * tilt(pattern.shape, check_carrier(carrier)).conj()
    passes = np.hypot(*frequency_grid(pattern.shape)) <= check_cutoff(cutoff)
    return fft.ifft2(fft.fft2(pattern * light) * passes)


def tilt(shape: tuple[int, ...], carrier: Carrier, dtype: Any = np.complex128) -> NDArray[Any]:
    """Return the plane wave that a carrier stands for, with phase 0 at the first pixel."""
    waves = (np.exp(2j * np.pi * f * np.arange(n)) for f, n in zip(carrier, shape, strict=True))
    return np.outer(*(wave.astype(dtype) for wave in waves))
