"""Levels and palettes as users pass them: a count, numbers, a device's name or hex strings."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._shared._checks import check_integer, check_name

#: Choices are indexed with one byte.
MAX_CHOICES = 256

# The sources of the index orders are in doc/palettes.rst.
NAMED = {
    "bwr": "000000 ffffff ff0000",
    "bwy": "000000 ffffff ffff00",
    "bwry": "000000 ffffff ffff00 ff0000",
    # The controller has no colour 4. A second black holds its place, and is never chosen.
    "spectra6": "000000 ffffff ffff00 ff0000 000000 0000ff 00ff00",
    "acep7": "000000 ffffff 00ff00 0000ff ff0000 ffff00 ff8000",
    "rgb_corners": "000000 0000ff 00ff00 00ffff ff0000 ff00ff ffff00 ffffff",
}

_HEX = re.compile(r"(?:#|0x)?([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", re.IGNORECASE)


def unit_values(values: ArrayLike, name: str) -> NDArray[np.float64]:
    """Return grays or colours in [0, 1]. Integers run to 255, `uint16` to 65535, floats to 1."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"The entries of {name} differ in length. Make them alike.") from None
    if array.dtype.kind not in "iuf" or array.size == 0:
        raise ValueError(f"{name} needs integers to 255 or floats from 0 to 1, not {values!r}.")
    white = 1 if array.dtype.kind == "f" else 65535 if array.dtype.str[1:] == "u2" else 255
    if white == 255 and (array.max() == 1 or array.max() > 255):
        raise ValueError(
            f"The scale of {name} is ambiguous: its largest integer is {array.max()}. Use integers "
            "from 0 to 255, floats from 0.0 to 1.0, or a uint16 array."
        )
    unit = array.astype(np.float64) / white
    if not np.all((unit >= 0) & (unit <= 1)):
        raise ValueError(
            f"{name} has values from {array.min():g} to {array.max():g}. Use integers from 0 to "
            "255, or floats from 0.0 to 1.0."
        )
    return unit


def parse_levels(levels: int | ArrayLike) -> NDArray[np.float64]:
    if np.isscalar(levels) or levels is None:
        return np.linspace(0, 1, check_integer(levels, "A count of levels", 2, MAX_CHOICES))
    grays = unit_values(levels, "levels")
    if grays.ndim != 1 or len(grays) > MAX_CHOICES:
        raise ValueError(
            f"levels must be a count or a flat list of up to {MAX_CHOICES} grays, but it has shape "
            f"{grays.shape}. Colours go in palette."
        )
    if _looks_like_counts(np.asarray(levels)):
        warnings.warn(
            f"levels={tuple(np.asarray(levels).tolist())} names dark grays, not a count for each "
            "channel. For a display with 32, 64 and 32 levels, use the rgb565 device: "
            "skhalftone.devices.get('rgb565'). For other counts, halftone each channel by itself.",
            stacklevel=2,
        )
    return grays


def _looks_like_counts(levels: NDArray[Any]) -> bool:
    """Return whether `levels` is like (32, 64, 32) or (6, 7, 6), which nobody means as grays."""
    if levels.shape != (3,) or levels.dtype.kind == "f" or levels.min() < 2 or levels.max() > 64:
        return False
    return len(set(levels.tolist())) < 3 or not (levels & (levels - 1)).any()


def parse_palette(palette: str | ArrayLike) -> NDArray[np.float64]:
    """Return the (N, 3) colours in [0, 1] of a name, an array or a list of hex strings."""
    if isinstance(palette, str):
        return named_colors(palette) / 255
    if isinstance(palette, np.ndarray) and palette.dtype.kind == "U":
        palette = palette.tolist()
    if isinstance(palette, (list, tuple)) and any(isinstance(entry, str) for entry in palette):
        colors = hex_colors(palette) / 255
    elif hasattr(palette, "__fspath__"):
        raise ValueError(f"palette is the path {palette}. Read it with skhalftone.palettes.load.")
    else:
        colors = unit_values(palette, "palette")
    if colors.ndim != 2 or colors.shape[1] != 3:
        raise ValueError(
            f"palette must have one row of red, green and blue for each colour, but it has shape "
            f"{colors.shape}. Drop any alpha, reshape a flat list to (-1, 3), and pass grays as "
            "levels."
        )
    check_color_count(len(colors))
    return colors


def named_colors(name: str) -> NDArray[np.uint8]:
    """Return the colours of a named palette."""
    if isinstance(name, str) and re.search(r"[#,./\\]", name):
        raise ValueError(
            f"{name!r} is not the name of a palette. Pass hex colours as a list of strings, and "
            "read a file with skhalftone.palettes.load."
        )
    return hex_colors(NAMED[check_name(name, NAMED, "palette")].split())


def hex_colors(entries: Sequence[object]) -> NDArray[np.uint8]:
    """Return the colours of strings such as "#f80", "#FF8800" or "0xff8800"."""
    codes = []
    for entry in entries:
        match = _HEX.fullmatch(entry.strip()) if isinstance(entry, str) else None
        if match is None:
            raise ValueError(f"{entry!r} is not a hex colour. Write each one as '#rrggbb'.")
        code = match[1].lower()
        codes.append("".join(2 * digit for digit in code) if len(code) == 3 else code)
    return np.array([list(bytes.fromhex(code)) for code in _without_alpha(codes)], np.uint8)


def check_color_count(count: int) -> None:
    if not 1 <= count <= MAX_CHOICES:
        raise ValueError(f"The palette has {count} colours. Give it from 1 to {MAX_CHOICES}.")


def _without_alpha(codes: list[str]) -> list[str]:
    """Drop an opaque alpha, which Paint.NET writes first and CSS last."""
    long = [code for code in codes if len(code) == 8]
    first = all(code.startswith("ff") for code in long)
    last = all(code.endswith("ff") for code in long)
    if not (first or last) or (first and last and any(code[2:] != code[:6] for code in long)):
        raise ValueError(
            f"Colours such as {long[0]!r} have an alpha that is not opaque, or that could be at "
            "either end. Write them with six digits, as '#rrggbb'."
        )
    return [code[-6:] if first else code[:6] for code in codes]
