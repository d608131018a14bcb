"""Checks of a device's arguments, which also bring each to one hashable form."""

from typing import Any

import numpy as np

from .._image._resize import check_shape
from .._models._dot_overlap import check_wide_rho
from .._shared._checks import check_integer, check_name
from .._targets._choices import unit_values
from ..io._write import check_dpi
from ._inks import black_and_white, parse_colors
from ._layouts import LAYOUTS

_NEED_INKS = ("inks", "codes", "nominal", "rho", "tone_curve", "bits", "planes")
#: Measured patches may fall this far short of a darker one, as a share of the whole range.
_MEASURING_NOISE = 0.05


def checked_fields(fields: dict[str, Any]) -> dict[str, Any]:
    """Return the fields of a `Device` as tuples and plain numbers, or raise a ValueError."""
    checked = {name: value for name, value in fields.items() if value is not None}
    checked["layout"] = check_name(fields["layout"], LAYOUTS, "layout")
    checked["bitorder"] = check_name(fields["bitorder"], ("big", "little"), "bitorder")
    for name, check in _CHECKS.items():
        if name in checked:
            checked[name] = check(checked[name])
    if checked["layout"] != "rgb565":
        _check_inks(checked)
        _check_bits(checked)
    elif needless := [name for name in _NEED_INKS if name in checked]:
        raise ValueError(f"The rgb565 layout has fixed colours. Set {needless[0]} to None.")
    return checked


def _check_inks(fields: dict[str, Any]) -> None:
    inks = fields.get("inks", ())
    if len(inks) < 2:
        raise ValueError("A device needs at least two inks. Its paper or its white counts as one.")
    for name in ("inks", "codes", "nominal"):
        values = fields.get(name, inks)
        if len(values) != len(inks):
            raise ValueError(
                f"There are {len(inks)} inks, but {name} has {len(values)} entries. Give one for "
                "each ink, or None."
            )
        if len(set(values)) < len(values):
            raise ValueError(
                f"Two entries of {name} are equal. List each ink once; codes may skip numbers."
            )
    black, white = black_and_white(fields.get("nominal", inks))
    if "nominal" in fields and sum(inks[black]) >= sum(inks[white]):
        raise ValueError(
            f"The ink for white, {inks[white]}, is no lighter than the ink for black. Put inks and "
            "nominal in the same order."
        )
    for name in ("rho", "tone_curve"):
        if name in fields and len(inks) != 2:
            raise ValueError(f"{name} is for one ink on paper, but there are {len(inks)} colours.")
    if "rho" in fields and "tone_curve" in fields:
        raise ValueError("rho and tone_curve both describe the dots. Set one of them to None.")


def _check_bits(fields: dict[str, Any]) -> None:
    count, bits = len(fields["inks"]), fields.get("bits")
    top = max(fields.get("codes", [count - 1]))
    if planes := fields.get("planes"):
        if {len(plane) for plane in planes} != {count} or len({*zip(*planes, strict=True)}) < count:
            raise ValueError(
                f"Each plane needs one bit for each of the {count} inks, and no two inks may have "
                f"the same bits, but planes is {planes}."
            )
        if bits not in (None, 1):
            raise ValueError(f"Planes have one bit for each pixel, not {bits}. Leave bits out.")
    elif bits and top >> bits:
        raise ValueError(f"Code {top} does not fit in {bits} bit(s). Raise bits, or leave it out.")


def _integers(values: Any, name: str, top: int) -> tuple[int, ...]:
    return tuple(
        check_integer(each, f"Each entry of {name}", 0, top) for each in _list(values, name)
    )


def _list(values: Any, name: str) -> list[Any]:
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(values, (list, tuple, range)) or not values:
        raise ValueError(f"{name} must be a list with something in it, not {values!r}.")
    return list(values)


def _bits(bits: Any) -> int:
    if check_integer(bits, "bits") not in (1, 2, 4, 8):
        raise ValueError(f"bits must be 1, 2, 4 or 8, not {bits}.")
    return int(bits)


def _tone_curve(values: Any) -> tuple[float, ...]:
    grays = unit_values(values, "tone_curve")
    if grays.ndim != 1 or len(grays) < 3:
        raise ValueError(f"tone_curve must be a flat list of 3 or more grays, not {values!r}.")
    span = grays[-1] - grays[0]
    has_gray = np.any((grays > grays[0]) & (grays < grays[-1]))
    if not has_gray or np.max(np.maximum.accumulate(grays) - grays) > _MEASURING_NOISE * span:
        raise ValueError(
            "tone_curve must rise from solid ink through grays to bare paper. Check its order."
        )
    return tuple(grays.tolist())


_CHECKS: dict[str, Any] = {
    "inks": lambda inks: parse_colors(inks, "inks"),
    "codes": lambda codes: _integers(codes, "codes", 255),
    "nominal": lambda nominal: parse_colors(nominal, "nominal"),
    "shape": lambda shape: check_shape(shape) if any(check_shape(shape)) else None,
    "dpi": check_dpi,
    "rho": check_wide_rho,
    "tone_curve": _tone_curve,
    "bits": _bits,
    "planes": lambda planes: tuple(_integers(p, "a plane", 1) for p in _list(planes, "planes")),
}
