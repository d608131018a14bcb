"""The orders in which the symmetric traversal can visit the pixels."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._image._images import as_float
from .._models._color import LUMA
from .._shared._checks import check_name

ORDERS = ("raster", "serpentine", "gray", "random", "hilbert")

# A square holds the Hilbert curve in one of four turns: as it is, reflected about either diagonal,
# or about both. For each, these are its quarters in the curve's order, and their own turns.
_QUARTER_ROWS = np.array([[0, 1, 1, 0], [0, 0, 1, 1], [1, 1, 0, 0], [1, 0, 0, 1]], np.int32)
_QUARTER_COLUMNS = np.array([[0, 0, 1, 1], [0, 1, 1, 0], [1, 0, 0, 1], [1, 1, 0, 0]], np.int32)
_QUARTER_TURNS = (np.arange(4)[:, None] ^ [1, 0, 0, 2]).astype(np.int8)


def check_order(order: str | ArrayLike, shape: tuple[int, ...]) -> str | NDArray[Any]:
    """Return a known name, or an array of ranks of this shape."""
    if isinstance(order, str):
        return check_name(order, ORDERS, "order")
    remedy = f"order must be a name, or numbers without NaN in an array of shape {shape}"
    try:
        ranks = np.asarray(order)
    except ValueError:
        raise ValueError(f"{remedy}, but its rows differ in length.") from None
    if ranks.shape != shape or ranks.dtype.kind not in "biuf" or np.isnan(ranks).any():
        raise ValueError(f"{remedy}, not {ranks.dtype} of shape {ranks.shape}.")
    return ranks


def flat_order(order: str | NDArray[Any], plane: NDArray[Any], key: int) -> NDArray[np.intp]:
    """Return the flat indices of a (rows, columns, channels) plane, in the order of the visit."""
    rows, columns, channels = plane.shape
    if not isinstance(order, str):
        ranks = order
    elif order == "gray":
        ranks = _luma(plane) if channels == 3 else plane
        ranks = ranks if ranks.dtype.kind == "u" else np.clip(ranks, 0, 1)
    elif order == "hilbert":
        return hilbert_order(rows, columns)
    elif order == "random":
        return _shuffled(rows * columns, key)
    else:
        indices = np.arange(rows * columns).reshape(rows, columns)
        if order == "serpentine":
            indices[1::2] = indices[1::2, ::-1]
        return indices.ravel()
    return np.argsort(ranks, axis=None, kind="stable")


def _luma(plane: NDArray[Any]) -> NDArray[np.float64]:
    """Return luma without a matrix product, whose rounding would break ties as the CPU likes."""
    red, green, blue = (weight * as_float(plane[..., i]) for i, weight in enumerate(LUMA))
    return red + green + blue


def _shuffled(count: int, key: int) -> NDArray[np.intp]:
    """Return a permutation from raw bits, which NumPy keeps across versions, unlike shuffles."""
    index_bits = np.uint64(2 ** count.bit_length() - 1)
    ranks = np.random.Philox(key=key).random_raw(count) & ~index_bits
    ranks |= np.arange(count, dtype=np.uint64)  # sorting is much faster than argsort
    ranks.sort()
    return (ranks & index_bits).astype(np.intp)


def hilbert_order(rows: int, columns: int) -> NDArray[np.intp]:
    """Return the flat indices along the Hilbert curve of the enclosing power-of-two square.

    Each square is split into its quarters in the curve's order, down to single pixels.
    """
    row = column = np.zeros(min(rows * columns, 1), np.int32)
    turn = np.zeros(len(row), np.int8)
    for bit in reversed(range((max(rows, columns) - 1).bit_length())):
        row = (row[:, None] + (_QUARTER_ROWS << bit)[turn]).ravel()
        column = (column[:, None] + (_QUARTER_COLUMNS << bit)[turn]).ravel()
        inside = (row < rows) & (column < columns)
        row, column, turn = row[inside], column[inside], _QUARTER_TURNS[turn].ravel()[inside]
    return row.astype(np.intp) * columns + column
