"""Any colour in a palette's gamut as a mixture of at most four of the palette's colours.

The palette is cut into simplices (tetrahedra, or triangles or segments if it is flat). A colour's
barycentric weights in its simplex are the shares that mix to it exactly.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from .._models._color import LUMA
from ._hull import Floats, principal_axes

_START_GRID = 16
_FEW_POINTS = 16  # up to this many, every simplex can be tried in less time than SciPy's import
_THINNEST = 1e-7  # anything thinner is an artefact of rounding


class Mixtures:
    """A triangulation of two or more distinct (N, 3) colours."""

    def __init__(self, tones: NDArray[np.float32]) -> None:
        colors = tones.astype(np.float64)
        # Delaunay's triangulation mixes the colours of least variance. With the gray axis shortened
        # it mixes grays from black and white, not from colours that cancel. A larger palette has
        # closer colours to offer, and would only get grainy.
        squeeze = np.eye(3) - (1 - np.clip(len(colors) / 20, 0.3, 0.8)) * LUMA
        axes = np.linalg.qr(squeeze @ principal_axes(colors)[0].T)[0].T @ squeeze
        points = colors @ axes.T
        corners, neighbors = _triangulate(points)

        # Light colours come first, so that they take the low thresholds, as white does.
        lightness = np.argsort(np.argsort(-(colors @ LUMA).round(9), kind="stable"))
        order = np.argsort(lightness[corners], axis=1)
        corners, neighbors = (np.take_along_axis(a, order, 1) for a in (corners, neighbors))
        frames = np.insert(points[corners], len(axes), 1, axis=2).transpose(0, 2, 1)
        thickness = np.linalg.svd(frames, compute_uv=False)[:, -1]
        solid = thickness >= min(_THINNEST, thickness.max())
        inverses = np.linalg.inv(frames[solid])
        affine = np.concatenate([inverses[..., :-1] @ axes, inverses[..., -1:]], axis=2)

        self._corners = corners[solid].astype(np.uint8)
        self._neighbors = np.append(np.where(solid, np.cumsum(solid) - 1, -1), -1)[neighbors[solid]]
        self._affine = np.ascontiguousarray(affine.transpose(2, 1, 0))  # [term, corner, simplex]
        centres = (np.indices((_START_GRID,) * 3).reshape(3, -1) + 0.5) / _START_GRID
        self._starts = self._walk(centres, np.zeros(centres.shape[1], np.intp))[0]

    def choose(self, colors: NDArray[np.float32], thresholds: Floats) -> NDArray[np.uint8]:
        """Return the palette position that each of (N, 3) colours takes at its threshold."""
        points = np.ascontiguousarray(colors.T, np.float64)
        red, green, blue = np.clip((points * _START_GRID).astype(np.intp), 0, _START_GRID - 1)
        starts = self._starts.take((red * _START_GRID + green) * _START_GRID + blue)
        simplex, weights = self._walk(points, starts)
        np.maximum(weights, 0, out=weights)
        needed = thresholds * weights.sum(axis=0)
        position, share = simplex * len(weights), np.zeros(len(simplex))
        for weight in weights[:-1]:
            share += weight
            position += share < needed
        return self._corners.take(position)

    def _walk(self, points: Floats, simplex: NDArray[np.intp]) -> tuple[NDArray[np.intp], Floats]:
        """Step each point's `simplex` towards it, and return where it ends and the weights."""
        weights = self._weights(points, simplex)
        moving = np.flatnonzero(weights.min(axis=0) < -1e-9)
        for _ in range(len(self._corners)):  # Delaunay's triangulation has no cycles
            neighbors = self._neighbors[simplex[moving]]
            exits = np.where(neighbors >= 0, weights[:, moving].T, 0)
            rows, face = np.arange(len(moving)), exits.argmin(axis=1)
            leaves = exits[rows, face] < -1e-9
            moving = moving[leaves]
            if not len(moving):
                break
            simplex[moving] = neighbors[rows, face][leaves]
            weights[:, moving] = self._weights(points[:, moving], simplex[moving])
        return simplex, weights

    def _weights(self, points: Floats, simplex: NDArray[np.intp]) -> Floats:
        weights = self._affine[3].take(simplex, axis=1)
        for slopes, channel in zip(self._affine[:3], points, strict=True):
            weights += slopes.take(simplex, axis=1) * channel
        return weights


def _triangulate(points: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return each simplex's corners, and the simplex opposite each corner or -1."""
    if points.shape[1] > 1:
        if len(points) <= _FEW_POINTS and (simplices := _only_triangulation(points)):
            return np.array(simplices), _neighbors(simplices)
        from scipy.spatial import Delaunay

        mesh = Delaunay(points)
        return mesh.simplices, mesh.neighbors
    order = np.argsort(points[:, 0])
    segments = np.arange(len(order) - 1)
    following = np.append(segments[1:], -1)
    return np.column_stack([order[:-1], order[1:]]), np.column_stack([following, segments - 1])


def _only_triangulation(points: Floats) -> list[list[int]]:
    """Return the simplices whose spheres hold no other point, or none if a tie leaves a choice."""
    simplices = np.array(list(itertools.combinations(range(len(points)), points.shape[1] + 1)))
    terms, squares = np.insert(points, 0, 1, axis=1), np.square(points).sum(axis=1)
    simplices = simplices[np.abs(np.linalg.det(terms[simplices])) > 1e-13]
    spheres = np.linalg.solve(terms[simplices], squares[simplices, None])[..., 0]
    outside = squares - spheres @ terms.T
    np.put_along_axis(outside, simplices, np.inf, axis=1)
    margins = outside.min(axis=1)
    return [] if np.any(np.abs(margins) < 1e-9) else simplices[margins > 0].tolist()


def _neighbors(simplices: list[list[int]]) -> NDArray[np.intp]:
    neighbors = np.full(np.shape(simplices), -1)
    unmatched: dict[frozenset[int], tuple[int, int]] = {}
    for number, corners in enumerate(simplices):
        for place, corner in enumerate(corners):
            other = unmatched.setdefault(frozenset(corners) - {corner}, (number, place))
            if other[0] != number:
                neighbors[number, place], neighbors[other] = other[0], number
    return neighbors
