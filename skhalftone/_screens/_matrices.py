"""Threshold matrices: 2-D arrays of the tone, from 0 to 1, at which each pixel turns white."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._shared._checks import check_integer, check_name, check_number
from .._shared._weights import TABLES

Matrix = NDArray[np.float64]

#: Each named matrix, and the arguments that it takes, with their defaults.
MATRICES: dict[str, dict[str, Any]] = {
    "bayer": {"size": 16},  # the smallest with a threshold for every 8-bit gray
    "void_and_cluster": {},
    # Dots on whole pixels, so that all have one shape.
    "clustered_screen": {"period": 4 * math.sqrt(2), "angle": 45.0},
    "threshold": {"threshold": 0.5},
}

_FREQUENCY_TOLERANCE = 0.003
_SMALLEST_TILE, _LARGEST_TILE = 64, 1024


def make_matrices(matrix: str | ArrayLike, planes: int, **arguments: Any) -> list[Matrix]:
    """Return one matrix for all planes, or one for each. Arguments that are None are unset."""
    given = {key: value for key, value in arguments.items() if value is not None}
    name = check_name(matrix, MATRICES, "matrix") if isinstance(matrix, str) else None
    for key in given:
        if name is None or key not in MATRICES[name]:
            owner = next(owner for owner, keys in MATRICES.items() if key in keys)
            raise ValueError(f"{key} works only with matrix={owner!r}. Leave it out.")
    given = MATRICES[name] | given if name else given
    if name == "bayer":
        return [bayer(given["size"])]
    if name == "void_and_cluster":
        return [blue_noise_mask()]
    if name == "threshold":
        return [np.full((1, 1), check_number(given["threshold"], "threshold", 0, 1))]
    if name == "clustered_screen":
        periods = _per_plane(given["period"], "period", planes, 2, 128)
        angles = _per_plane(given["angle"], "angle", planes, -360, 360)
        return [clustered(float(p), float(a)) for p, a in np.broadcast(periods, angles)]
    return [_own_matrix(matrix)]


def bayer(size: int) -> Matrix:
    """Return Bayer's dispersed-dot matrix."""
    size = check_integer(size, "size", 2, 1024)
    if size & (size - 1):
        raise ValueError(f"A Bayer matrix's size must be a power of two, such as 8, not {size}.")
    ranks = np.zeros((1, 1))
    while len(ranks) < size:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return (ranks + 0.5) / ranks.size


@functools.cache
def blue_noise_mask() -> Matrix:
    """Return ``design.void_and_cluster(128, rng=0)``, which is stored as ranks."""
    ranks = np.load(TABLES / "void_and_cluster.npy")
    return (ranks + 0.5) / ranks.size


@functools.lru_cache(maxsize=8)
def clustered(period: float, angle: float) -> Matrix:
    """Return round black dots that meet as a checkerboard at mid-gray and leave round holes."""
    side, p, q = _supercell(period, angle)
    row, column = 2 * np.indices((side, side)).reshape(2, -1)
    unit = 2 * side  # u and v are integers along the screen's axes, and this many make a period
    wave = np.rint(2**20 * np.cos(2 * np.pi * np.arange(unit) / unit))
    # Centre the dots so that the fewest pixels lie midway between a dot and a hole. Such pixels
    # make the dots lopsided, and join them into lines.
    centred = [(row + 1, column + 1), (row, column + 1), (row, column)]
    u, v = min(
        ((p * x - q * y, q * x + p * y) for y, x in centred),
        key=lambda uv: np.count_nonzero(wave[uv[0] % unit] == -wave[uv[1] % unit]),
    )
    spot = wave[u % unit] + wave[v % unit]

    # Each pixel belongs to a diamond around a black dot or around a white hole. A diamond is known
    # by its centre, wrapped into the tile, as one on the tile's edge continues on the other side.
    s, t = (u + v + side) // unit, (u - v + side) // unit
    is_hole = (s + t) % 2 == 1
    wrap = 2 * (p * p + q * q)
    centres = (p * (s + t) + q * (s - t)) % wrap * wrap + (p * (s - t) - q * (s + t)) % wrap
    _, member, diamond, area = np.unique(
        centres, return_index=True, return_inverse=True, return_counts=True
    )

    # Holes grow from black and dots from white, a pixel each in blue-noise turns, so that none
    # outgrows another although the diamonds differ in area.
    around = np.arctan2(u - side * (s + t), v - side * (s - t))
    order = np.lexsort((around.round(6), spot, diamond))
    filled = np.argsort(order) - (np.cumsum(area) - area)[diamond]
    mask = blue_noise_mask()
    turn = mask[(s + t)[member] // 2 % len(mask), (s - t)[member] // 2 % len(mask)]
    tone = filled + turn[diamond] + np.where(is_hole, 0, 2 * area.mean() - area[diamond])
    return _evenly_spaced(tone.reshape(side, side))


def _supercell(period: float, angle: float) -> tuple[int, int, int]:
    """Return a square tile's side, and the whole cycles (p, q) of the screen across and up it."""
    frequency = np.exp(1j * math.radians(angle % 90)) / period
    sides = np.arange(2, _LARGEST_TILE + 1)
    cycles = np.round(sides * frequency + (1e-9 + 1e-9j))
    error = np.abs(cycles / sides - frequency) * period
    best = np.argmin(np.maximum(error, _FREQUENCY_TOLERANCE))  # the first that is close enough
    repeats = math.ceil(_SMALLEST_TILE / sides[best])  # for enough tones
    side, p, q = (repeats * int(n) for n in (sides[best], cycles[best].real, cycles[best].imag))
    return side, p, q


def _evenly_spaced(keys: NDArray[Any]) -> Matrix:
    """Return thresholds in the order of `keys`. Equal keys share the middle of their range."""
    _, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return ((np.cumsum(counts) - counts / 2) / keys.size)[inverse].reshape(keys.shape)


def _own_matrix(matrix: ArrayLike) -> Matrix:
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise ValueError("The rows of matrix differ in length. Make them alike.") from None
    if array.ndim != 2 or array.size == 0 or array.dtype.kind not in "iuf":
        raise ValueError(
            f"matrix must be a name or a 2-D array of numbers, not {array.dtype} of shape "
            f"{array.shape}. For one number, pass matrix='threshold' and threshold."
        )
    if array.dtype.kind != "f":
        return _evenly_spaced(array)
    if not np.all((array >= 0) & (array <= 1)):
        raise ValueError(
            f"A matrix of floats holds thresholds from 0 to 1, but this one runs from "
            f"{array.min():g} to {array.max():g}. Scale it, or pass ranks as integers."
        )
    return array.astype(np.float64)


def _per_plane(value: Any, name: str, planes: int, low: float, high: float) -> list[float]:
    values = np.ravel(value).tolist()
    if np.ndim(value) and (np.ndim(value) > 1 or len(values) != planes):
        raise ValueError(
            f"{name} has {len(values)} values, but {planes} planes are screened (one, with a "
            "palette). Pass one number, or one for each channel on channel_axis."
        )
    return [check_number(number, name, low, high) for number in values]
