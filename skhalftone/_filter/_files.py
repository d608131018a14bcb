"""Filters, kernels and thresholds as JSON. Each is its type's name and its arguments."""

import functools
import inspect
from typing import IO, Any, TypeAlias

from .. import kernels, thresholds
from .._shared import _json
from .._shared._checks import check_name
from .._shared._weights import TABLES
from . import Filter, Kernel

Saved: TypeAlias = Filter | Kernel | thresholds._ThresholdObject

_FORMAT = _json.Format("filter", version=2)
#: A file has the lowest version that holds its parts, so that earlier releases read all they can.
_FIRST_FORMAT = _json.Format("filter", version=1)

_TYPES: dict[str, type] = {
    "Filter": Filter,
    "kernels.EdgeDirected": kernels.EdgeDirected,
    "kernels.Fixed": kernels.Fixed,
    "kernels.Gradient": kernels.Gradient,
    "kernels.Matrix": kernels.Matrix,
    "kernels.ToneDependent": kernels.ToneDependent,
    "thresholds.Detail": thresholds.Detail,
    "thresholds.Feedback": thresholds.Feedback,
    "thresholds.Random": thresholds.Random,
    "thresholds.Sharpening": thresholds.Sharpening,
    "thresholds.ToneDependent": thresholds.ToneDependent,
}


def encode(saved: Saved) -> bytes:
    """Return the file that holds a filter, a kernel or a threshold."""
    if not isinstance(saved, Saved):
        raise ValueError(
            f"Only a Filter or an object from skhalftone.kernels or skhalftone.thresholds can be "
            f"saved, not a {type(saved).__name__}. Wrap a name or an array in design.Filter."
        )
    return (_FORMAT if _needs_version_2(saved) else _FIRST_FORMAT).encode(**_describe(saved))


def decode(file: IO[bytes], name: str) -> Any:
    """Return what `encode` was given. Constructors check the values, as they do a caller's."""
    with _FORMAT.decoding(file, name) as fields:
        return _build(fields)


def read_file(path: str) -> Any:
    with open(path, "rb") as file:
        return decode(file, path)


@functools.cache
def shipped_filter(name: str) -> Filter:
    """Return the filter that ``python -m skhalftone.design NAME`` makes."""
    with open(TABLES / f"{name}.json", "rb") as file:
        return decode(file, f"{name}.json")


def _arguments(part: Any) -> dict[str, Any]:
    kind = next(kind for kind in _TYPES.values() if isinstance(part, kind))
    arguments = {key: getattr(part, key) for key in inspect.signature(kind).parameters}
    if isinstance(part, thresholds.Sharpening) and part.base == 0.5:
        del arguments["base"]  # as in version 1
    return arguments


def _needs_version_2(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_needs_version_2, value))
    if isinstance(value, thresholds.Detail | kernels.EdgeDirected):
        return True
    if isinstance(value, kernels.Fixed):
        return bool((value.weights < 0).any())
    if isinstance(value, thresholds.Sharpening):
        return value.base != 0.5
    return isinstance(value, Saved) and _needs_version_2(tuple(_arguments(value).values()))


def _describe(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_describe, value))
    for name, kind in _TYPES.items():
        if isinstance(value, kind):
            return {"type": name} | {
                key: _describe(each) for key, each in _arguments(value).items()
            }
    return value


def _build(value: Any) -> Any:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        return tuple(map(_build, value))
    if not isinstance(value, dict):
        return value
    kind = _TYPES[check_name(value["type"], _TYPES, "type")]
    arguments = inspect.signature(kind).parameters
    fields = {check_name(key, ["type", *arguments], "field"): value[key] for key in value}
    if kind is thresholds.Sharpening:
        fields.setdefault("base", 0.5)
    return kind(**{key: _build(fields[key]) for key in arguments})
