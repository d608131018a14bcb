"""A halftone's texture, from the distances and directions between its minority dots."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from .._image._dots import as_bilevel, check_plane
from .._models._vision import Floats
from .._shared._checks import check_integer, check_number


def principal_frequency(gray: ArrayLike) -> Any:
    """Return the frequency at which the blue noise of a gray peaks: ``sqrt(min(g, 1 - g))``.

    Blue noise is a pattern whose dots are spread evenly but form no lattice.

    Parameters
    ----------
    gray : number or array_like
        Floats run from 0 to 1, as ``dots.mean()`` does, and integers from 0 to 255. So 1.0 is
        white, but 1 is nearly black.

    Returns
    -------
    frequency : float or ndarray
        In cycles per pixel.

    Examples
    --------
    >>> import skhalftone as skh
    >>> print(skh.metrics.principal_frequency(0.75))
    0.5
    """
    values = np.asarray(gray)
    share = values / 255 if values.dtype.kind in "iu" else values
    if share.dtype.kind != "f" or not np.all((share >= 0) & (share <= 1)):
        raise ValueError(
            f"gray must be floats from 0 to 1 or integers from 0 to 255, not {gray!r}. Divide it "
            "by the value of white."
        )
    return np.sqrt(np.minimum(share, 1 - share))


def principal_wavelength(gray: ArrayLike) -> Any:
    """Return the distance between evenly spread minority dots: 1 / `principal_frequency`.

    Parameters
    ----------
    gray : number or array_like
        Floats run from 0 to 1, as ``dots.mean()`` does, and integers from 0 to 255. So 1.0 is
        white, but 1 is nearly black.

    Returns
    -------
    wavelength : float or ndarray
        In pixels. It is infinite for black and white.

    Examples
    --------
    >>> import skhalftone as skh
    >>> print(skh.metrics.principal_wavelength(1 / 16))
    4.0
    """
    with np.errstate(divide="ignore"):
        return 1 / principal_frequency(gray)


def pair_correlation(
    dots: Any, *, max_radius: float | None = None, step: float = 0.5
) -> tuple[Floats, Floats]:
    """Return how often minority dots lie at each distance from one another, relative to chance.

    The minority dots are the white ones of a dark gray, and the black ones of a light gray.
    Blue noise has about 0 well below its `principal_wavelength`, a peak near it, and 1 far off.

    Parameters
    ----------
    dots : array_like or Pillow image
        A 2-D black-and-white image, as a rule of a flat gray.
    max_radius : float, optional
        The largest distance in pixels. The default is four principal wavelengths.
    step : float, optional
        The width of the rings in pixels.

    Returns
    -------
    radius : ndarray
        The mean distance of each ring's pixels. Rings with no pixels are left out.
    correlation : ndarray
        The pairs found over those that white noise would have, allowing for the image's edges.

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", 2010, section 4.1.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> checkerboard = np.indices((64, 64)).sum(axis=0) % 2 == 0
    >>> radius, correlation = skh.metrics.pair_correlation(checkerboard, max_radius=2)
    >>> radius.round(2), correlation.round(2)
    (array([1.  , 1.41, 2.  ]), array([0., 2., 2.]))
    """
    minority = _minority(dots)
    step = check_number(step, "step", 0.01)
    if max_radius is None:
        max_radius = 4 * principal_wavelength(minority.mean())
    offset, found, due = _count_pairs(minority, 0, check_number(max_radius, "max_radius", 1))
    radius = np.abs(offset)
    _, ring, count = np.unique(np.rint(radius / step), return_inverse=True, return_counts=True)
    return np.bincount(ring, radius) / count, np.bincount(ring, found) / np.bincount(ring, due)


def directional_distribution(
    dots: Any, *, min_radius: float = 0, max_radius: float | None = None, sectors: int = 16
) -> tuple[Floats, Floats]:
    """Return how often minority dots lie in each direction from one another.

    Parameters
    ----------
    dots : array_like or Pillow image
        A 2-D black-and-white image, as a rule of a flat gray.
    min_radius, max_radius : float, optional
        Pairs count if they are more than `min_radius` and at most `max_radius` pixels apart. The
        default is the near range of [1]_, up to two principal wavelengths. Its far range is from
        two to four.
    sectors : int, optional
        The number of directions.

    Returns
    -------
    angle : ndarray
        The middle of each sector, in radians anticlockwise from the right.
    distribution : ndarray
        The density of pairs in each sector over that in all: 1 everywhere if the pattern is
        isotropic. A sector too small to hold a pixel has NaN.

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", 2010, section 4.1.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> rows = np.indices((64, 64))[0] % 8 == 0
    >>> angle, distribution = skh.metrics.directional_distribution(rows, sectors=8)
    >>> np.degrees(angle[distribution > 1])
    array([  0., 180.])
    """
    minority = _minority(dots)
    sectors = check_integer(sectors, "sectors", 2)
    inner = check_number(min_radius, "min_radius", 0)
    if max_radius is None:
        max_radius = 2 * principal_wavelength(minority.mean())
    outer = check_number(max_radius, "max_radius", max(inner, 1))
    offset, found, due = _count_pairs(minority, inner, outer)
    if not found.any():
        raise ValueError(f"No two dots are {inner:g} to {outer:g} pixels apart. Widen that range.")
    # A pixel on the line between two sectors counts half in each, or one side would be favoured.
    position = np.angle(offset) * sectors / (2 * np.pi)
    sector = np.rint([position - 1e-9, position + 1e-9]).astype(np.intp).ravel() % sectors
    found, due = (np.bincount(sector, np.tile(pairs, 2), sectors) for pairs in (found, due))
    density = np.divide(found, due, out=np.full(sectors, np.nan), where=due > 0)
    return np.arange(sectors) * 2 * np.pi / sectors, density * due.sum() / found.sum()


def _minority(dots: Any) -> NDArray[np.bool_]:
    white = as_bilevel(dots)
    check_plane(white)
    if white.all() or not white.any():
        raise ValueError("A blank image has no pairs of dots. Pass a halftone with dots in it.")
    return ~white if white.mean() > 0.5 else white


def _count_pairs(
    minority: NDArray[np.bool_], inner: float, outer: float
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Return the offsets in a ring (right + 1j * up), their pairs, and those due to chance."""
    height, width = minority.shape
    tall, wide = (min(math.floor(outer), n - 1) for n in minority.shape)
    shape = (fft.next_fast_len(height + tall, True), fft.next_fast_len(width + wide, True))
    pairs = fft.irfft2(np.abs(fft.rfft2(minority.astype(np.float64), shape)) ** 2, shape)
    down, across = np.mgrid[-tall : tall + 1, -wide : wide + 1]
    offset = across - 1j * down
    kept = (np.abs(offset) > inner) & (np.abs(offset) <= outer)
    due = (height - np.abs(down)) * (width - np.abs(across)) * minority.mean() ** 2
    return offset[kept], np.abs(np.rint(pairs[down, across]))[kept], due[kept]
