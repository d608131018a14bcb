"""Checks of arguments, with errors that say what to pass instead."""

import math
import numbers
from collections.abc import Iterable
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

#: Whatever `numpy.random.default_rng` takes. Naming its types would load that module.
Seed: TypeAlias = Any


WHOLE = (int, np.integer)  # many times quicker to test for than numbers.Integral


def check_name(name: object, known: Iterable[str], what: str, advice: str = "") -> str:
    """Return the one of `known` that `name` spells, or raise with `advice` and the nearest match.

    Case does not count, and a hyphen or a space stands for an underscore. Use what is returned.
    """
    names = known if isinstance(known, dict) else list(known)
    if isinstance(name, str) and name in names:
        return name
    spellings = {_plain(each): each for each in names}
    if isinstance(name, str) and _plain(name) in spellings:
        return spellings[_plain(name)]

    import difflib  # slow to load

    # With other advice at hand, a far-fetched match would only mislead.
    nearest = difflib.get_close_matches(_plain(str(name)), spellings, 1, 0.75 if advice else 0.5)
    hint = f"Did you mean {spellings[nearest[0]]!r}?" if nearest else advice
    raise ValueError(
        f"Unknown {what} {name!r}.{' ' if hint else ''}{hint} Choose from: {', '.join(names)}."
    )


def _plain(name: str) -> str:
    return name.strip().lower().replace("-", "_").replace(" ", "_")


def check_number(value: object, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float in [low, high]."""
    is_real = isinstance(value, (float, int, numbers.Real))  # the last is slow to test for
    if is_real and math.isfinite(number := float(cast(float, value))) and low <= number <= high:
        return number
    raise ValueError(f"{name} must be a finite number{_bounds(low, high)}, not {value!r}.")


def check_integer(value: object, name: str, low: float = -math.inf, high: float = math.inf) -> int:
    """Return `value` as an int in [low, high]."""
    if isinstance(value, WHOLE) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise ValueError(f"{name} must be an integer{_bounds(low, high)}, not {value!r}.")


def check_flag(value: object, name: str) -> bool:
    """Return `value` as a bool, refusing values such as "false" that only happen to be true."""
    if isinstance(value, (*WHOLE, np.bool_)) and value in (0, 1):
        return bool(value)
    raise ValueError(f"{name} must be True or False, not {value!r}.")


def check_values(array: NDArray[Any]) -> None:
    """Raise if a float image is not finite, or so far from [0, 1] that it has another scale."""
    if array.dtype.kind != "f" or array.size == 0:
        return
    low, high = float(array.min()), float(array.max())
    if not (np.isfinite(low) and np.isfinite(high)):
        raise ValueError("The image holds NaN or infinity. Replace them, as np.nan_to_num does.")
    if low < -1 or high > 2:
        raise ValueError(
            f"A float image must run from 0 to 1, but this one has values from {low:g} to "
            f"{high:g}. Divide by the value of white (often 255), or use "
            "skimage.exposure.rescale_intensity(image, out_range=(0, 1)), or read its file with "
            'skhalftone.io.read(file, white="auto").'
        )


def _bounds(low: float, high: float) -> str:
    if high == math.inf:
        return "" if low == -math.inf else f" of at least {low:g}"
    return f" from {low:g} to {high:g}"
