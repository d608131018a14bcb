"""Tables that move colours into a palette's gamut, so that diffused error stays bounded.

The gamut is the convex hull of the palette in the space that is diffused. A colour inside it stays.
For one outside, a grid of destinations is interpolated. They all lie in the hull, and so does any
mixture of them. `_engine/_native/gamut.h` does the same for error diffusion.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._destinations import destinations
from ._gray_ramp import mixable_grays
from ._hull import TOLERANCE, Floats, convex_hull

#: Nodes along each side of the grid.
GRID = 25

_NARROWEST_CELL = 1e-3


class Gamut(NamedTuple):
    """Which colours a palette can mix, and where the others go."""

    #: (F, 4): x in the unit cube is inside if ``faces[:, :3] @ x <= faces[:, 3]`` for every face.
    faces: NDArray[np.float32]
    #: Whether the grid is laid over the square roots of the values, to be as fine in the shadows
    #: of linear light as in its highlights.
    linear: bool
    #: (3, 2): a value or root u lies at node ``sum(slope * max(u - knot, 0))``, summed over these
    #: knots and slopes. This puts nodes where grays enter and leave the gamut, so none overtakes.
    bends: NDArray[np.float32]
    #: (G, G, G, 3): the destination of each node, indexed [r, g, b].
    table: NDArray[np.float32]

    def apply(self, colors: ArrayLike) -> NDArray[np.float32]:
        """Return a copy of (..., 3) colours in [0, 1] with those outside the gamut moved in."""
        result = np.array(colors, dtype=np.float32, order="C")
        rows = result.reshape(-1, 3)
        red, green, blue = rows.T.copy()
        outside = np.zeros(len(rows), bool)
        for face in self.faces:  # no matrix product, whose rounding depends on the array's size
            outside |= face[0] * red + face[1] * green + face[2] * blue > face[3]
        rows[outside] = self._interpolate(np.stack([red[outside], green[outside], blue[outside]]))
        return result

    def _interpolate(self, colors: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return the (N, 3) destinations of (3, N) colours, from the tetrahedron around each."""
        size, values = len(self.table), np.sqrt(colors) if self.linear else colors
        scaled = values * self.bends[0, 1]
        for knot, slope in self.bends[1:]:
            scaled += slope * np.maximum(values - knot, 0)
        np.minimum(scaled, size - 1, out=scaled)
        cell = np.minimum(np.floor(scaled), size - 2)
        red, green, blue = fractions = scaled - cell
        high, low = fractions.max(axis=0), fractions.min(axis=0)
        middle = np.maximum(np.minimum(red, green), np.minimum(np.maximum(red, green), blue))
        first = ((cell[0] * size + cell[1]) * size + cell[2]).astype(np.intp)
        last = first + size * size + size + 1
        second = first + np.where(red == high, size * size, np.where(green == high, size, 1))
        third = last - np.where(blue == low, 1, np.where(green == low, size, size * size))
        table = self.table.reshape(-1, 3)
        corners = (first, 1 - high), (second, high - middle), (third, middle - low), (last, low)
        a, b, c, d = (table.take(node, axis=0) * weight[:, None] for node, weight in corners)
        return a + b + c + d


def gamut(tones: NDArray[np.float32], linear: bool) -> Gamut:
    """Return the read-only tables for (N, 3) `tones`, which are linear light if `linear`."""
    distinct = sorted(set(map(tuple, np.asarray(tones, np.float32).tolist())))
    return _cached_gamut(np.array(distinct, np.float32).tobytes(), bool(linear))


@functools.lru_cache(maxsize=16)
def _cached_gamut(tones: bytes, linear: bool) -> Gamut:
    colors = np.frombuffer(tones, np.float32).reshape(-1, 3).astype(np.float64)
    hull, power = convex_hull(colors), 2 if linear else 1
    faces = np.column_stack([hull.normals, hull.offsets + TOLERANCE])[hull.cuts_cube]
    knots, nodes = _knots([gray ** (1 / power) for gray in mixable_grays(hull)])
    table = np.zeros((GRID, GRID, GRID, 3))
    if len(faces):
        axis = np.interp(np.arange(GRID), nodes, knots) ** power
        table = destinations(axis, colors, hull, linear)
    ends = table[0, 0, 0].copy(), table[-1, -1, -1].copy()
    table = _rounded(table, 18)
    table[0, 0, 0], table[-1, -1, -1] = ends  # black and white become palette colours exactly
    return Gamut(
        _frozen(_rounded(faces, 20)), linear, _frozen(_bends(knots, nodes)), _frozen(table)
    )


def _knots(wanted: list[float]) -> tuple[list[float], list[int]]:
    """Return 0, the rising values that need a node of their own, and 1, with those nodes."""
    knots, nodes = [0.0], [0]
    for left, knot in zip((2, 1), wanted, strict=False):
        if knots[-1] + _NARROWEST_CELL < knot < 1 - _NARROWEST_CELL:
            knots.append(round(knot * 2**22) / 2**22)
            nodes.append(min(max(round(knot * (GRID - 1)), nodes[-1] + 1), GRID - 1 - left))
    return [*knots, 1.0], [*nodes, GRID - 1]


def _bends(knots: list[float], nodes: list[int]) -> Floats:
    slopes = np.diff(nodes) / np.diff(knots)
    slopes[-1] += 4e-7 * slopes.max() / (1 - knots[-2])  # so rounding leaves 1 on the last node
    bends = np.zeros((3, 2))
    bends[: len(slopes)] = np.column_stack([knots[:-1], np.diff(slopes, prepend=0)])
    return bends


def _rounded(table: Floats, bits: int) -> Floats:
    """Round away the last digits, in which one machine's maths library differs from another's."""
    return np.rint(table * 2**bits) / 2**bits + 0.0


def _frozen(table: Floats) -> NDArray[np.float32]:
    result = np.ascontiguousarray(table, np.float32)
    result.flags.writeable = False
    return result
