"""The triangles of a convex hull. SciPy's would take longer to import than a picture to halftone.

Palettes often have many colours in one plane, so the sums are in whole numbers, which are exact.
"""

import itertools
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = tuple[int, int, int]
Triangle: TypeAlias = tuple[int, int, int]
#: An outward normal n, and the offset n . x of the plane's points.
Plane: TypeAlias = tuple[Vector, int]

_SCALE = 2.0**44  # keeps every digit of a float32 above a millionth


def hull_triangles(points: NDArray[np.float64]) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Return the (T, 3) corners and outward unit normals of the hull of (N, 3) points.

    The points must not all lie in one plane. They are added one by one, and each replaces the
    triangles that it lies beyond by a fan from their rim.
    """
    whole: list[Vector] = np.rint(points * _SCALE).astype(np.int64).tolist()
    # With the outermost points first, most of the others change nothing.
    order = np.argsort(-np.square(points - points.mean(axis=0)).sum(axis=1), kind="stable").tolist()
    planes = _tetrahedron(whole, order)
    for new in order:
        x, y, z = whole[new]
        beaten = [key for key, ((a, b, c), d) in planes.items() if a * x + b * y + c * z > d]
        sides = {(key[i - 1], key[i]) for key in beaten for i in range(3)}
        for key in beaten:
            del planes[key]
        for start, end in sorted(sides):
            if (end, start) not in sides:
                planes[start, end, new] = _plane(whole[start], whole[end], whole[new])
    normals = np.array([normal for normal, _ in planes.values()], np.float64)
    return np.array(list(planes)), normals / np.linalg.norm(normals, axis=1, keepdims=True)


def _tetrahedron(points: list[Vector], order: list[int]) -> dict[Triangle, Plane]:
    """Return the faces of some tetrahedron of the points, anticlockwise from outside."""
    for a, b, c in itertools.combinations(order, 3):
        normal, offset = _plane(points[a], points[b], points[c])
        for d in order:
            if height := _dot(normal, points[d]) - offset:
                b, c = (c, b) if height > 0 else (b, c)
                faces = (a, b, c), (b, a, d), (c, b, d), (a, c, d)
                return {face: _plane(*(points[corner] for corner in face)) for face in faces}
    raise ValueError("The points lie in one plane.")


def _plane(first: Vector, second: Vector, third: Vector) -> Plane:
    (a, b, c), (x, y, z) = (
        (end[0] - first[0], end[1] - first[1], end[2] - first[2]) for end in (second, third)
    )
    normal = b * z - c * y, c * x - a * z, a * y - b * x
    return normal, _dot(normal, first)


def _dot(left: Vector, right: Vector) -> int:
    return left[0] * right[0] + left[1] * right[1] + left[2] * right[2]
