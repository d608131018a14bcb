"""The nearest point on the surface of a gamut, in a fixed metric or as the eye sees it.

For the eye, distances are in Oklab, where errors of chroma and hue count for less the more vivid
the colour is. A point inside goes to the closest of the faces that cut the unit cube.
"""

import numpy as np

from .._models._color import LINEAR_TO_LMS, LMS_TO_OKLAB

cimport cython
from libc.math cimport INFINITY, cbrt, pow, sqrt

cdef double FLARE = 0.005  # stray light, which keeps the slope of Oklab's cube root finite at black
cdef double COLOR_WEIGHT = 4  # of Oklab's a and b against its lightness, near gray
cdef double CHROMA_EASING = 14, HUE_EASING = 5  # each weight is divided by 1 + easing * chroma
cdef double LEAST_SLOPE = 0.6  # of the sRGB curve: where it is flatter, a step would overshoot
cdef int STEPS = 2  # of Gauss-Newton: a fixed number keeps the mapping continuous

ctypedef (double, double, double) Vector
ctypedef (Vector, Vector, Vector) Matrix  # by rows

cdef Matrix TO_CONES = LINEAR_TO_LMS.tolist(), TO_OKLAB = LMS_TO_OKLAB.tolist()


cdef inline double dot(Vector a, Vector b) noexcept:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline Vector cross(Vector a, Vector b) noexcept:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


cdef inline Vector moved(Vector start, Vector way, double share) noexcept:
    return start[0] + share * way[0], start[1] + share * way[1], start[2] + share * way[2]


cdef inline Vector times(Matrix m, Vector v) noexcept:
    return dot(m[0], v), dot(m[1], v), dot(m[2], v)


cdef inline Matrix cofactors(Matrix m) noexcept:
    """Return the transpose of the inverse, times the determinant."""
    return cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])


cdef inline Vector row(const double *table, Py_ssize_t number) noexcept:
    return table[3 * number], table[3 * number + 1], table[3 * number + 2]


@cython.final
cdef class Surface:
    cdef const double[:, ::1] normals, starts, edges
    cdef const double[:] offsets, least_heights

    def __init__(self, hull):
        self.normals, self.offsets = hull.normals, hull.offsets
        self.starts, self.edges = hull.starts, hull.edges
        self.least_heights = np.where(hull.cuts_cube, -INFINITY, 1e-9)

    cdef Vector nearest(self, Vector point, Matrix metric) noexcept:
        # Only the farthest face can hold the nearest point. If it does not, an edge does.
        cdef Matrix inverse = cofactors(metric)
        cdef Vector normal, way, found = point
        cdef double height, step, score, best = -INFINITY
        cdef Py_ssize_t face
        for face in range(self.normals.shape[0]):
            normal = row(&self.normals[0, 0], face)
            height = dot(normal, point) - self.offsets[face]
            if height < self.least_heights[face] or height <= min(best, 0):
                continue
            way = times(inverse, normal)
            step = height / dot(normal, way)
            score = height * step if height > 0 else height
            if score > best + (1e-12 if height < 0 else 0):  # rounding must not break a tie
                best, found = score, moved(point, way, -step)
        for face in range(self.normals.shape[0]):
            if dot(row(&self.normals[0, 0], face), found) - self.offsets[face] > 1e-9:
                return self.nearest_on_edges(point, metric)
        return found

    cdef Vector nearest_on_edges(self, Vector point, Matrix metric) noexcept:
        cdef Vector edge, weighted, gap, found = point
        cdef double share, distance, least = INFINITY
        cdef Py_ssize_t number
        for number in range(self.edges.shape[0]):
            edge = row(&self.edges[0, 0], number)
            gap = moved(row(&self.starts[0, 0], number), point, -1)
            weighted = times(metric, edge)
            share = -dot(weighted, gap) / max(dot(weighted, edge), 1e-300)
            gap = moved(gap, edge, min(max(share, 0), 1))
            distance = dot(gap, times(metric, gap))
            if distance < least:
                least, found = distance, moved(point, gap, 1)
        return found


cdef inline (double, double) decoded(double value, bint linear) noexcept:
    """Return a channel's linear light, and its slope."""
    if linear:
        return value, 1
    cdef double light = value / 12.92 if value <= 0.04045 else pow((value + 0.055) / 1.055, 2.4)
    return light, max(2.4 * light / (value + 0.055), LEAST_SLOPE)


cdef inline Vector oklab_slope(Vector cones, Vector light) noexcept:
    """Return how Oklab changes as this light is added."""
    light = times(TO_CONES, light)
    return times(TO_OKLAB, (
        light[0] / (3 * cones[0] * cones[0]),
        light[1] / (3 * cones[1] * cones[1]),
        light[2] / (3 * cones[2] * cones[2]),
    ))


cdef (Vector, Matrix) oklab(Vector color, bint linear) noexcept:
    """Return a colour in Oklab, and the slope of that with red, with green and with blue."""
    red, green = decoded(color[0], linear), decoded(color[1], linear)
    blue = decoded(color[2], linear)
    cdef Vector cones = times(TO_CONES, (red[0], green[0], blue[0]))
    cones = cbrt(cones[0] + FLARE), cbrt(cones[1] + FLARE), cbrt(cones[2] + FLARE)
    return times(TO_OKLAB, cones), (
        oklab_slope(cones, (red[1], 0.0, 0.0)),
        oklab_slope(cones, (0.0, green[1], 0.0)),
        oklab_slope(cones, (0.0, 0.0, blue[1])),
    )


cdef Matrix error_weights(Vector lab) noexcept:
    """Return what turns a step in Oklab into errors of lightness, chroma and hue."""
    cdef double chroma = sqrt(lab[1] * lab[1] + lab[2] * lab[2])
    cdef double cos = lab[1] / chroma if chroma else 1, sin = lab[2] / chroma if chroma else 0
    cdef double radial = COLOR_WEIGHT / (1 + CHROMA_EASING * chroma)
    cdef double around = COLOR_WEIGHT / (1 + HUE_EASING * chroma)
    return (1.0, 0.0, 0.0), (0.0, radial * cos, radial * sin), (0.0, -around * sin, around * cos)


cdef Vector nearest_to_eye(Surface surface, Vector color, bint linear) noexcept:
    cdef Vector goal, lab, way
    cdef Matrix slopes, inverse, errors
    goal, slopes = oklab(color, linear)
    cdef Matrix weights = error_weights(goal)
    for step in range(STEPS):
        if step:
            lab, slopes = oklab(color, linear)
            inverse = cofactors(slopes)
            way = times(inverse, moved(goal, lab, -1))
            color = moved(color, way, 1 / dot(slopes[0], inverse[0]))
        errors = times(weights, slopes[0]), times(weights, slopes[1]), times(weights, slopes[2])
        color = surface.nearest(
            color, (times(errors, errors[0]), times(errors, errors[1]), times(errors, errors[2]))
        )
    return color


def nearest(hull, points, metric):
    """Return the points of the surface nearest to (3, N) `points`, in a (3, 3) `metric`."""
    cdef Surface surface = Surface(hull)
    cdef Matrix fixed = metric.tolist()
    cdef double[:, ::1] found = np.array(points.T, order="C")
    for i in range(len(found)):
        found[i, 0], found[i, 1], found[i, 2] = surface.nearest(row(&found[0, 0], i), fixed)
    return np.asarray(found).T


def most_alike(hull, points, bint linear):
    """Return the points of the surface that look most like (3, N) `points`."""
    cdef Surface surface = Surface(hull)
    cdef double[:, ::1] found = np.array(points.T, order="C")
    for i in range(len(found)):
        color = nearest_to_eye(surface, row(&found[0, 0], i), linear)
        found[i, 0], found[i, 1], found[i, 2] = color
    return np.asarray(found).T
