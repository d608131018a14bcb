"""Arrays of weights around the current pixel: their checks, and the published ones."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: The largest side of a kernel.
MAX_SIDE = 65

_EXAMPLE = "Floyd-Steinberg is np.array([[0, 0, 0], [0, 0, 7], [3, 5, 1]]) / 16"

#: The shipped tables. importlib.resources would add a tenth to the time of the first call.
TABLES = Path(__file__).parents[1] / "_tables"


def frozen_floats(values: ArrayLike, name: str) -> NDArray[np.float64]:
    """Return a read-only copy of finite numbers, so that tables made from it stay valid."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise ValueError(f"The rows of {name} differ in length. Make them alike.") from None
    if given.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be an array of real numbers, not {values!r}.")
    array = given.astype(np.float64)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity. Replace them with numbers.")
    array.flags.writeable = False
    return array


def check_window(shape: tuple[int, ...], name: str) -> None:
    """Raise unless `shape` is that of a window with a centre pixel."""
    if len(shape) != 2 or not shape[0] % 2 or not shape[1] % 2:
        raise ValueError(
            f"{name} must be 2-D with odd sides, centred on the current pixel, but it has shape "
            f"{shape}. {_EXAMPLE}."
        )
    if max(shape) > MAX_SIDE:
        raise ValueError(f"{name} has shape {shape}. Crop it to at most {MAX_SIDE} on each side.")


def check_causal(used: NDArray[Any], name: str) -> None:
    """Raise unless a window's non-zero entries all come after its centre in raster order."""
    check_window(used.shape, name)
    if used.ravel()[: used.size // 2 + 1].any():
        raise ValueError(
            f"{name} is not causal: it has weight on or before the current pixel, its centre. Put "
            f"weight only to the right and in the rows below. {_EXAMPLE}."
        )


def check_shares(weights: NDArray[np.float64], name: str) -> None:
    """Raise unless each window on the last two axes hands on at most the whole error."""
    if (weights < 0).any():
        raise ValueError(f"{name} has negative weights. Use shares of the error, from 0 to 1.")
    check_sum(weights, name)


def check_sum(weights: NDArray[np.float64], name: str) -> None:
    total = weights.sum(axis=(-2, -1)).max()
    if total > 1 + 1e-6:
        raise ValueError(
            f"{name} sums to {total:.7g}, so the error would grow. Divide it by its sum."
        )


def causal_window(rows: list[list[int]], divisor: int) -> NDArray[np.float64]:
    """Return a centred window from the current row and those below it."""
    return np.pad(rows, ((len(rows) - 1, 0), (0, 0))) / divisor


def read_table(name: str) -> NDArray[np.float64]:
    """Return the rows of a shipped CSV file, without its heading."""
    text = (TABLES / name).read_text("ascii")
    return np.loadtxt(text.splitlines(), delimiter=",", skiprows=1)


def mirrored_levels(keys: ArrayLike, values: ArrayLike) -> NDArray[np.float64]:
    """Interpolate values at key levels up to 127, and give level ``i`` those of ``255 - i``."""
    levels = np.arange(256)
    return np.interp(np.minimum(levels, 255 - levels), np.asarray(keys), np.asarray(values))
