"""The two scales on which a function may take a gray, and errors that name the other."""

import numpy as np

from .._shared._checks import check_integer, check_number


def check_level(gray: object, name: str, low: int = 0, high: int = 255) -> int:
    """Return an 8-bit level. A float is refused, as 1.0 could be either that level or white."""
    try:
        return check_integer(gray, name, low, high)
    except ValueError as error:
        raise ValueError(f"{error} For a gray from 0 to 1, pass round(255 * gray).") from None


def check_fraction(gray: object, name: str) -> float:
    """Return a gray from 0 to 1. A NumPy integer 1 is refused, as in an image it is not white."""
    remedy = "For an 8-bit level, pass level / 255."
    if isinstance(gray, np.integer) and gray == 1:
        raise ValueError(f"{name} runs from 0 to 1, so {gray!r} would be white. {remedy}")
    try:
        return check_number(gray, name, 0, 1)
    except ValueError as error:
        raise ValueError(f"{error} {remedy}") from None
