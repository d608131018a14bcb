"""Checks of fields, pinholes and carriers."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._image._images import as_float
from .._shared._checks import check_number

Carrier: TypeAlias = tuple[float, float]

#: How far a target may exceed the beam by rounding, as a share of the beam's peak.
_ROUNDING = 1e-6


def as_field(values: ArrayLike, name: str) -> NDArray[Any]:
    """Return a 2-D array of finite floats or complex numbers. Integers are scaled as in images."""
    field = np.asarray(values)
    if field.ndim != 2 or field.size == 0:
        raise ValueError(f"{name} must be a 2-D array with pixels, not one of shape {field.shape}.")
    if field.dtype.kind == "i" and field.min() < 0:
        raise ValueError(f"{name} holds negative integers. Convert it to floats.")
    if field.dtype.kind not in "fc":
        return as_float(values)
    if np.ma.is_masked(values) or not np.isfinite(field).all():
        raise ValueError(f"{name} holds NaN, infinity or masked pixels. Replace them with numbers.")
    return field.astype(np.promote_types(field.dtype, np.float32), copy=False)


def as_beam(beam: ArrayLike | None, shape: tuple[int, ...]) -> NDArray[Any]:
    """Return the illumination of each mirror."""
    if beam is None:
        return np.broadcast_to(np.float32(1), shape)
    field = as_field(beam, "beam")
    if field.shape != shape:
        raise ValueError(
            f"beam has shape {field.shape}, but the mirrors have {shape}. Resample it to one value "
            "for each mirror."
        )
    return field


def share_of_beam(wanted: NDArray[Any], beam: NDArray[Any], name: str) -> NDArray[Any]:
    """Return ``wanted / beam``, at most 1 in size, and 0 where there is no light."""
    size, light = np.abs(wanted), np.abs(beam)
    too_bright = size > light + _ROUNDING * light.max()
    if too_bright.any():
        factor = (light[too_bright] / size[too_bright]).min()
        remedy = f"Multiply it by {0.999 * factor:.4g} or less, or set" if factor else "Set"
        raise ValueError(
            f"{name} is brighter than the beam at {np.count_nonzero(too_bright)} pixels, and "
            f"mirrors can only take light away. {remedy} it to 0 where the beam is too dim."
        )
    with np.errstate(all="ignore"):
        share = wanted / beam / np.maximum(size / light, 1)
    return np.where(np.isfinite(share), share, 0)


def check_cutoff(cutoff: float) -> float:
    """Return the pinhole's radius."""
    if not 0 < check_number(cutoff, "cutoff") <= 0.5:
        raise ValueError(
            f"cutoff is the pinhole's radius in cycles per pixel, above 0 and at most 0.5, not "
            f"{cutoff!r}. It equals radius * pitch / (wavelength * focal_length)."
        )
    return float(cutoff)


def check_carrier(carrier: Any) -> Carrier:
    """Return the pinhole's position."""
    if np.shape(carrier) != (2,):
        raise ValueError(
            "carrier must be two numbers, the cycles per pixel down the rows and across the "
            f"columns, such as (0.09, 0.137), not {carrier!r}."
        )
    down, across = (check_number(each, "Each value of carrier", -0.5, 0.5) for each in carrier)
    return down, across


def check_orders(carrier: Carrier, cutoff: float) -> None:
    """Raise if the undiffracted light or the mirror image of the field would reach the pinhole."""
    for order, remedy in (0, "further from (0, 0)"), (-1, "further from 0.5"):
        offset = (1 - order) * np.array(carrier)
        apart = float(np.hypot(*(offset - np.rint(offset))))  # the pixel grid repeats each order
        if apart < 2 * cutoff:
            raise ValueError(
                f"With carrier={carrier}, diffraction order {order} would overlap the pinhole: it "
                f"lies {apart:.3g} cycles per pixel away, and needs twice the cutoff, "
                f"{2 * cutoff:.3g}. Move the carrier {remedy}, or use a smaller pinhole."
            )
