"""The convex hull of a palette, which may be a solid, a polygon, a line or a point."""

import itertools
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._triangles import hull_triangles

Floats: TypeAlias = NDArray[np.float64]

#: How far beyond a face a colour still counts as inside.
TOLERANCE = 5e-5

#: A palette thinner than this is flat. It is well above the rounding of float32.
_FLAT = 1e-5
#: Below this width, faces meet at angles so sharp that a tolerance would lengthen the hull.
_SLIVER = 0.05


def principal_axes(colors: Floats) -> tuple[Floats, Floats]:
    """Return orthonormal rows along which `colors` spread, and those along which they do not."""
    axes = np.linalg.svd(colors - colors.mean(axis=0))[2]
    spread = np.ptp(colors @ axes.T, axis=0) > _FLAT
    return axes[spread], axes[~spread]


@dataclass(frozen=True)
class Hull:
    """A convex hull. Points are the columns of (3, N) arrays."""

    normals: Floats  #: (F, 3) unit vectors that point outwards
    offsets: Floats  #: (F,): a point x is inside if normals @ x <= offsets
    starts: Floats  #: (E, 3): one end of each edge
    edges: Floats  #: (E, 3): from that end to the other

    @property
    def cuts_cube(self) -> NDArray[np.bool_]:
        """Whether each face has any colour of the unit cube beyond it."""
        return np.maximum(self.normals, 0).sum(axis=1) > self.offsets + TOLERANCE

    def depth(self, points: Floats) -> Floats:
        """Return how far each point lies beyond its farthest face: at most zero inside."""
        return (self.normals @ points - self.offsets[:, None]).max(axis=0)


def convex_hull(colors: Floats) -> Hull:
    """Return the hull of (N, 3) colours, with coplanar faces merged."""
    spread, flat = principal_axes(colors)
    inner = colors @ spread.T
    if len(spread) == 3:
        triangles, normals = hull_triangles(colors)
        ends = _sides(triangles)
    elif len(spread) == 2:  # the polygon is the base of a pyramid, whose apex is the last point
        apex = [*inner.mean(axis=0), 1]
        triangles, normals = hull_triangles(np.vstack([np.pad(inner, ((0, 0), (0, 1))), apex]))
        walls = (triangles == len(colors)).any(axis=1)
        normals = normals[walls, :2] @ spread
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        ends = _sides(np.sort(triangles[walls])[:, :2])
    else:
        normals = np.empty((0, 3))
        ends = {(int(inner.argmin()), int(inner.argmax())) if len(spread) else (0, 0)}
    is_sliver = len(spread) < 2 or np.ptp(inner, axis=0).min() < _SLIVER
    box = np.vstack([spread, flat]) if is_sliver else flat
    normals = np.vstack([normals, box, -box])
    normals = normals[np.unique(normals.round(6) + 0.0, axis=0, return_index=True)[1]]
    first, second = np.array(sorted(ends)).T
    offsets = (colors @ normals.T).max(axis=0)
    return Hull(normals, offsets, colors[first], colors[second] - colors[first])


def _sides(corners: NDArray[np.intp]) -> set[tuple[int, int]]:
    return {pair for row in corners.tolist() for pair in itertools.combinations(sorted(row), 2)}
