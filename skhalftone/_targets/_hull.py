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
#: Pairs of a point and an edge that are worked on at once, so that they stay in the cache.
_PAIRS = 1 << 15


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

    def nearest(self, points: Floats, metric: Floats) -> Floats:
        """Return the surface's points nearest to `points`, in a (3, 3, N or 1) metric.

        A point inside goes to the closest of the faces that cut the cube.
        """
        metric = np.broadcast_to(metric, (3, *points.shape))
        step = max(_PAIRS // len(self.edges), 256)
        parts = [slice(start, start + step) for start in range(0, points.shape[1], step)]
        return np.hstack([self._nearest(points[:, part], metric[..., part]) for part in parts])

    def _nearest(self, points: Floats, metric: Floats) -> Floats:
        # Only the farthest face can hold the nearest point. If it does not, an edge does.
        inverse = np.cross(metric[[1, 2, 0]], metric[[2, 0, 1]], axis=1)  # up to a factor
        beyond = self.normals @ points - self.offsets[:, None]
        beyond[~self.cuts_cube[:, None] & (beyond < TOLERANCE)] = -1e9
        scale = _products(self.normals, self.normals, inverse)
        face = np.argmax(np.where(beyond > 0, beyond**2 / scale, beyond), axis=0)
        each = np.arange(len(face))
        direction = np.einsum("ijn,nj->in", inverse, self.normals[face])
        nearest = points - direction * (beyond[face, each] / scale[face, each])
        missed = self.depth(nearest) > 1e-9
        nearest[:, missed] = self._nearest_on_edges(points[:, missed], metric[..., missed])
        return nearest

    def _nearest_on_edges(self, points: Floats, metric: Floats) -> Floats:
        weighted = np.einsum("ijn,jn->in", metric, points)
        length = _products(self.edges, self.edges, metric)
        along = self.edges @ weighted - _products(self.edges, self.starts, metric)
        share = np.clip(along / np.maximum(length, 1e-300), 0, 1)
        cost = _products(self.starts, self.starts, metric) - 2 * self.starts @ weighted
        best = np.argmin(cost + share * (share * length - 2 * along), axis=0)
        return self.starts[best].T + self.edges[best].T * share[best, np.arange(len(best))]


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
        ends = {(inner.argmin(), inner.argmax()) if len(spread) else (0, 0)}
    is_sliver = len(spread) < 2 or np.ptp(inner, axis=0).min() < _SLIVER
    box = np.vstack([spread, flat]) if is_sliver else flat
    normals = np.vstack([normals, box, -box])
    normals = normals[np.unique(normals.round(6) + 0.0, axis=0, return_index=True)[1]]
    first, second = np.array(sorted(ends)).T
    offsets = (colors @ normals.T).max(axis=0)
    return Hull(normals, offsets, colors[first], colors[second] - colors[first])


def _sides(corners: NDArray[np.intp]) -> set[tuple[int, int]]:
    return {pair for row in corners.tolist() for pair in itertools.combinations(sorted(row), 2)}


def _products(left: Floats, right: Floats, metric: Floats) -> Floats:
    """Return ``left[k] @ metric[..., n] @ right[k]`` for every k and n."""
    return (left[:, :, None] * right[:, None, :]).reshape(-1, 9) @ metric.reshape(9, -1)
