"""The mirrors that make a wanted amplitude, or a wanted complex field."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._shared._checks import check_name
from .._shared._threads import check_workers
from ._arguments import (
    Carrier,
    as_beam,
    as_field,
    check_carrier,
    check_cutoff,
    check_orders,
    share_of_beam,
)
from ._pinhole import diffuse_for_pinhole, search_for_pinhole
from ._simulate import tilt


def shape_beam(
    target: ArrayLike,
    beam: ArrayLike | None = None,
    *,
    cutoff: float,
    method: Literal["search", "diffusion"] = "search",
    workers: int | None = None,
) -> NDArray[np.bool_]:
    """Return the mirrors that give a beam the amplitude `target` behind a pinhole.

    Parameters
    ----------
    target : (M, N) array_like
        The wanted amplitude, which is the square root of the intensity. It is in the units of
        `beam`, and nowhere larger. Integers are divided by their dtype's maximum.
    beam : (M, N) array_like, optional
        The amplitude that lights the mirrors. The default is 1 everywhere.
    cutoff : float
        The pinhole's radius, in cycles per pixel.
    method : {"search", "diffusion"}, optional
        Whether to search for the best mirrors, or to place them in one pass of error diffusion,
        which suits feedback loops.
    workers : int, optional
        The most threads to use. The default is the number of available cores.

    Returns
    -------
    mirrors : (M, N) ndarray of bool
        True where light passes.

    See Also
    --------
    hologram : Sets the phase too.
    simulate : The field that the mirrors make.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> radius = np.hypot(*np.ogrid[-128:128, -128:128])
    >>> beam = np.exp(-((radius / 120) ** 2))
    >>> target = 0.5 * np.exp(-((radius / 80) ** 16))
    >>> mirrors = skh.optics.shape_beam(target, beam, cutoff=1 / 16)
    >>> field = skh.optics.simulate(mirrors, beam, cutoff=1 / 16)
    >>> ideal = skh.optics.simulate(target, cutoff=1 / 16)
    >>> bool(abs(field - ideal).max() < 0.005)
    True
    """
    chosen = check_name(method, ("search", "diffusion"), "method")
    cutoff, threads = check_cutoff(cutoff), check_workers(workers)
    wanted = as_field(target, "target")
    light = as_beam(beam, wanted.shape)
    for name, values in ("target", wanted), ("beam", light):
        if np.iscomplexobj(values) or values.min() < 0:
            raise ValueError(
                f"{name} has negative or complex values, but shape_beam cannot change the phase. "
                f"Pass abs({name}), or use hologram."
            )
    share = share_of_beam(wanted, light, "target")
    mirrors = diffuse_for_pinhole(share, cutoff, (0, 0), threads)
    if chosen == "diffusion":
        return mirrors
    return search_for_pinhole(mirrors, share, light, cutoff, (0, 0), threads)


def hologram(
    field: ArrayLike,
    beam: ArrayLike | None = None,
    *,
    carrier: Carrier,
    cutoff: float,
    method: Literal["search", "diffusion", "lee"] = "search",
    workers: int | None = None,
) -> NDArray[np.bool_]:
    """Return the mirrors that make a complex field behind a pinhole off the axis.

    The mirrors form a grating. The width of its bars sets the amplitude of the first diffraction
    order, and their position its phase. The pinhole passes that order, which holds ``field / pi``:
    the most that a grating of on and off can give.

    Parameters
    ----------
    field : (M, N) array_like
        The wanted field, real or complex. It is in the units of `beam`, and nowhere larger in size.
    beam : (M, N) array_like, optional
        The field that lights the mirrors. If it is complex, the hologram undoes its phase. The
        default is 1 everywhere.
    carrier : (float, float)
        The pinhole's position, in cycles per pixel down the rows and across the columns. It must
        lie at least twice `cutoff` from (0, 0). Avoid simple fractions such as 1/3 and 1/4, at
        which higher orders fall on the pinhole.
    cutoff : float
        The pinhole's radius, in cycles per pixel.
    method : {"search", "diffusion", "lee"}, optional
        Whether to search for the best mirrors, to place them in one pass of error diffusion, which
        suits feedback loops, or to make Lee's hologram [1]_, the usual baseline.
    workers : int, optional
        The most threads to use. The default is the number of available cores.

    Returns
    -------
    mirrors : (M, N) ndarray of bool
        True where light passes.

    See Also
    --------
    simulate : The field that the mirrors make.

    References
    ----------
    .. [1] W.-H. Lee, "Binary computer-generated holograms", Applied Optics 18(21), 1979.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> y, x = np.ogrid[-128:128, -128:128]
    >>> vortex = (x + 1j * y) / 20 * np.exp(-(x**2 + y**2) / 40**2)
    >>> pinhole = {"carrier": (0.09, 0.137), "cutoff": 1 / 16}
    >>> mirrors = skh.optics.hologram(vortex, **pinhole)
    >>> field = np.pi * skh.optics.simulate(mirrors, **pinhole)
    >>> bool(abs(field - vortex).max() < 0.05)
    True
    """
    chosen = check_name(method, ("search", "diffusion", "lee"), "method")
    carrier, cutoff, threads = check_carrier(carrier), check_cutoff(cutoff), check_workers(workers)
    check_orders(carrier, cutoff)
    wanted = as_field(field, "field")
    light = as_beam(beam, wanted.shape)
    share = share_of_beam(wanted, light, "field").astype(np.complex64)
    size, fringes = np.abs(share), (share * tilt(share.shape, carrier, np.complex64)).real
    if chosen == "lee":  # a bar is open where cos(phase) > cos(arcsin(size))
        return fringes > size * np.sqrt(np.maximum(1 - size**2, 0))
    size, fringes = size * (2 / np.pi), fringes * (2 / np.pi)
    mirrors = diffuse_for_pinhole(_gray_grating(size, fringes), cutoff, carrier, threads)
    if chosen == "diffusion":
        return mirrors
    return search_for_pinhole(mirrors, fringes, light, cutoff, carrier, threads)


def _gray_grating(size: NDArray[Any], fringes: NDArray[Any]) -> NDArray[Any]:
    """Return a grating from 0 to 1 whose first harmonic is `fringes`, of amplitude `size`.

    Faint fringes are lifted just clear of 0, so that dark areas have no dots and add no noise.
    Those that do not fit between 0 and 1 are amplified, so that clipping leaves the right harmonic.
    """
    amplitude = np.geomspace(0.5, 20, 64)
    unclipped = 0.5 / amplitude
    kept = 2 / np.pi * (np.arcsin(unclipped) + unclipped * np.sqrt(1 - unclipped**2))
    gain = np.interp(size, kept * amplitude, 1 / kept).astype(np.float32)
    return np.clip(np.minimum(size, 0.5) + gain * fringes, 0, 1)
