"""The circular dot-overlap printer model, as Zhuge and Nakano describe it. Here 1 is ink."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._shared._checks import check_number

#: Smaller dots leave holes in solid ink, and larger ones reach beyond a 3 x 3 window.
RHO_RANGE = (1.0, math.sqrt(2))
#: The widest dots that `bare_share` models. They stay within a 5 x 5 window.
MAX_WIDE_RHO = 2.5


def check_rho(rho: float) -> float:
    """Return `rho`, the dot's radius over the smallest that covers a pixel, as a float."""
    return check_number(rho, "rho", *RHO_RANGE)


def check_wide_rho(rho: float, name: str = "rho") -> float:
    """Return `rho` for the uses that are not bound to a 3 x 3 window."""
    return check_number(rho, name, RHO_RANGE[0], MAX_WIDE_RHO)


def overlap_areas(rho: float) -> tuple[float, float, float]:
    """Return alpha, beta and gamma, as shares of a pixel.

    A dot covers alpha of the pixel beside it and beta of the one across its corner. Dots on two
    adjoining sides of a pixel both cover the same gamma of it.
    """
    rho = check_rho(rho)
    square = rho * rho
    chord = math.sqrt(2 * square - 1)
    sector = square / 2 * math.asin(1 / (math.sqrt(2) * rho))
    lens = math.sqrt(square - 1)
    alpha = chord / 4 + sector - 1 / 2
    beta = math.pi * square / 8 - sector - chord / 4 + 1 / 4
    gamma = square / 2 * math.asin(lens / rho) - lens / 2 - beta
    return alpha, max(beta, 0.0), max(gamma, 0.0)  # both round to either side of 0 at rho = 1


def coverage_table(rho: float) -> NDArray[np.float64]:
    """Return the ink coverage of the centre of each of the 512 windows of 3 x 3 pixels.

    A window's index is ``top << 6 | middle << 3 | bottom``, with each row's left pixel highest.
    """
    alpha, beta, gamma = overlap_areas(rho)
    nw, n, ne, w, centre, e, sw, s, se = np.arange(512) >> np.arange(8, -1, -1)[:, None] & 1
    corners = [(nw, n, w), (ne, n, e), (sw, s, w), (se, s, e)]
    lone = sum(corner * (1 - one) * (1 - other) for corner, one, other in corners)
    pairs = sum(one * other for _, one, other in corners)
    return np.where(centre, 1.0, (n + e + s + w) * alpha + lone * beta - pairs * gamma)


def window_indices(ink: NDArray[np.bool_], *, wrap: bool = False) -> NDArray[np.uint16]:
    """Return each pixel's index into `coverage_table`. Paper is blank outside, unless `wrap`."""
    padded = np.pad(ink, 1, "wrap" if wrap else "constant").astype(np.uint16)
    rows = padded[:, :-2] << 2 | padded[:, 1:-1] << 1 | padded[:, 2:]
    return (rows[:-2] << 6 | rows[1:-1] << 3 | rows[2:]).astype(np.uint16, copy=False)


def bare_share(ink: NDArray[np.bool_], rho: float) -> NDArray[np.float64]:
    """Return the share of each pixel that no dot covers, for dots of any allowed size."""
    if check_wide_rho(rho) <= RHO_RANGE[1]:
        return (1 - coverage_table(rho))[window_indices(ink)]
    return bare_parts(ink, rho, 1)[..., 0, 0]


def bare_parts(
    ink: NDArray[np.bool_], rho: float, zoom: int, *, dtype: Any = np.float64
) -> NDArray[Any]:
    """Return (M, N, zoom, zoom): the bare share of each small square of each pixel.

    The circles around a pixel cut it into regions, and a region is bare if none of the dots that
    reach it is printed. A set of dots is 25 bits, one for each place in a 5 x 5 window.
    """
    samples = max(4, math.ceil(192 / zoom))  # to a side of each small square
    position = (np.arange(zoom * samples) + 0.5) / (zoom * samples) - 0.5
    padded = np.pad(ink, 2).astype(np.uint32)
    reached_by = np.zeros((len(position),) * 2, np.uint32)
    printed = np.zeros(ink.shape, np.uint32)
    for bit, (row, column) in enumerate(np.ndindex(5, 5)):
        inside = (position[:, None] + 2 - row) ** 2 + (position + 2 - column) ** 2 <= rho**2 / 2
        if inside.any():
            reached_by[inside] |= 1 << bit
            printed |= padded[row:, column:][: len(ink), : ink.shape[1]] << bit

    windows, which = np.unique(printed, return_inverse=True)
    counts = np.zeros((len(windows), zoom, zoom), np.uint16)
    for region in np.unique(reached_by):
        in_region = (reached_by == region).reshape(zoom, samples, zoom, samples)
        counts[windows & region == 0] += in_region.sum(axis=(1, 3), dtype=np.uint16)
    return np.divide(counts, samples**2, dtype=dtype)[which.reshape(ink.shape)]
