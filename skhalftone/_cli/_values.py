"""From the text of a flag's value to the value."""

import ast
import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any


def option(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    name = name.replace("-", "_")
    try:
        words = {"true": True, "false": False, "none": None}
        return name, words[value.lower()] if value.lower() in words else ast.literal_eval(value)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return name, value


def levels(text: str) -> int | list[float]:
    try:
        if "," not in text:
            return int(text)
        return [float(word) if "." in text else int(word) for word in text.split(",") if word]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a count or a list of grays") from None


def whole(text: str, low: int = 0) -> int:
    value = int(text) if text.isdecimal() else _float(text)  # 2e9 is easier to type
    if value >= low and value % 1 == 0:
        return int(value)
    raise ArgumentTypeError(f"{text!r} is not a whole number of at least {low}")


def positive(text: str) -> int:
    return whole(text, 1)


def number(low: float, high: float) -> Callable[[str], float]:
    """Return the parser of a number in this range."""

    def number(text: str) -> float:
        if low <= _float(text) <= high:
            return float(text)
        bounds = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise ArgumentTypeError(f"{text!r} is not a number {bounds}")

    return number


def limit(text: str) -> float | str:
    if text.lower() == "auto":
        return "auto"
    if math.isnan(_float(text)):
        raise ArgumentTypeError(f"{text!r} is not a number or auto")
    return float(text)


def turn(text: str) -> int | str:
    if text.lower() == "auto":
        return "auto"
    if _float(text) % 90 != 0:
        raise ArgumentTypeError(f"{text!r} is not a multiple of 90, or auto")
    return int(float(text))


def size(text: str) -> tuple[int, int]:
    """Return the rows and columns for WIDTHxHEIGHT."""
    if len(sides := _sides(text)) != 2:
        raise ArgumentTypeError(f"{text!r} is not WIDTHxHEIGHT, such as 800x480")
    return positive(sides[1]), positive(sides[0])


def dpi(text: str) -> tuple[float, float]:
    """Return the horizontal and the vertical resolution."""
    values = [_float(side) for side in _sides(text)]
    if len(values) > 2 or any(map(math.isnan, values)):
        raise ArgumentTypeError(f"{text!r} is not a resolution, such as 600 or 204x98")
    return values[0], values[-1]


def _sides(text: str) -> list[str]:
    return re.split("[xX\N{MULTIPLICATION SIGN}]", text)


def _float(text: str) -> float:
    """Return a finite number, or NaN, which fails every comparison."""
    try:
        return float(text) if math.isfinite(float(text)) else math.nan
    except ValueError:
        return math.nan
