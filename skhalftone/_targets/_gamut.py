"""Tables that move colours into a palette's gamut, so that diffused error stays bounded.

The gamut is the convex hull of the palette in the space that is diffused. A colour outside it goes
to the hull's nearest point in Oklab, where errors of chroma and hue count for less the more vivid
the colour is. Grays beyond the palette's range go to its own black and white.
"""

import functools
import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._models._color import LINEAR_TO_LMS, LMS_TO_OKLAB, LUMA, srgb_to_linear
from ._hull import Floats, Hull, convex_hull

#: Nodes along each side of the table of shifts.
GRID = 25
#: How far beyond a face a colour still counts as inside.
TOLERANCE = 5e-5

_LUMINANCE = np.array([0.2126, 0.7152, 0.0722])  # ITU-R BT.709, of linear light
_CORNERS = np.array(list(itertools.product((0.0, 1.0), repeat=3)))
_FLARE = 0.005  # stray light, which keeps the slope of Oklab's cube root finite at black
_COLOR_WEIGHT = 4.0  # of Oklab's a and b against its lightness, near gray
_CHROMA_EASING, _HUE_EASING = 14.0, 5.0  # each weight is divided by 1 + easing * chroma
_LEAST_SLOPE = 0.6  # of the sRGB curve: where it is flatter, a step would overshoot
_STEPS = 2  # of Gauss-Newton: a fixed number keeps the mapping continuous


@dataclass(frozen=True)
class Gamut:
    """Which colours a palette can mix, and where the others go."""

    #: (F, 4): x in the unit cube is inside if ``faces[:, :3] @ x <= faces[:, 3]`` for every face.
    faces: NDArray[np.float32]
    #: (G, G, G, 3): the displacement at each node of the unit cube, indexed [r, g, b].
    shifts: NDArray[np.float32]

    def apply(self, colors: ArrayLike) -> NDArray[np.float32]:
        """Return a copy of (..., 3) colours in [0, 1] with those outside the gamut moved in."""
        result = np.array(colors, dtype=np.float32, order="C")
        rows = result.reshape(-1, 3)
        red, green, blue = rows.T.copy()
        outside = np.zeros(len(rows), bool)
        for face in self.faces:  # no matrix product, whose rounding depends on the array's size
            outside |= face[0] * red + face[1] * green + face[2] * blue > face[3]
        rows[outside] += self._interpolate(np.stack([red[outside], green[outside], blue[outside]]))
        return result

    def _interpolate(self, colors: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return the (N, 3) shifts of (3, N) colours, from the tetrahedron around each."""
        size = len(self.shifts)
        scaled = colors * np.float32(size - 1)
        cell = np.minimum(np.floor(scaled), size - 2)
        red, green, blue = fractions = scaled - cell
        high, low = fractions.max(axis=0), fractions.min(axis=0)
        middle = np.maximum(np.minimum(red, green), np.minimum(np.maximum(red, green), blue))
        first = ((cell[0] * size + cell[1]) * size + cell[2]).astype(np.intp)
        last = first + size * size + size + 1
        second = first + np.where(red == high, size * size, np.where(green == high, size, 1))
        third = last - np.where(blue == low, 1, np.where(green == low, size, size * size))
        table = self.shifts.reshape(-1, 3)
        corners = (first, 1 - high), (second, high - middle), (third, middle - low), (last, low)
        a, b, c, d = (table.take(node, axis=0) * weight[:, None] for node, weight in corners)
        return a + b + c + d


def gamut(tones: NDArray[np.float32], linear: bool) -> Gamut:
    """Return the read-only tables for (N, 3) `tones`, which are linear light if `linear`."""
    return _cached_gamut(np.unique(np.asarray(tones, np.float32), axis=0).tobytes(), bool(linear))


@functools.lru_cache(maxsize=16)
def _cached_gamut(tones: bytes, linear: bool) -> Gamut:
    colors = np.frombuffer(tones, np.float32).reshape(-1, 3).astype(np.float64)
    faces, shifts = np.empty((0, 4)), np.zeros((GRID**3, 3))
    if np.isin(colors, (0, 1)).all(axis=1).sum() < len(_CORNERS):
        hull = convex_hull(colors)
        faces = np.column_stack([hull.normals, hull.offsets + TOLERANCE])
        faces = faces[(faces[:, 3] < _CORNERS @ hull.normals.T).any(axis=0)]  # those in the cube
        nodes = np.indices((GRID,) * 3).reshape(3, -1) / (GRID - 1)
        outside = hull.depth(nodes) > TOLERANCE
        if outside.any():
            nodes = np.ascontiguousarray(nodes[:, outside])
            shifts[outside] = (_destinations(nodes, colors, hull, linear) - nodes).T
    return Gamut(_rounded(faces, 20), _rounded(shifts.reshape(GRID, GRID, GRID, 3), 18))


def _rounded(table: Floats, bits: int) -> NDArray[np.float32]:
    """Round away the last digits, in which one machine's maths library differs from another's."""
    result = (np.rint(table * 2**bits) / 2**bits + 0.0).astype(np.float32)
    result.flags.writeable = False
    return result


def _destinations(points: Floats, colors: Floats, hull: Hull, linear: bool) -> Floats:
    """Return where in the hull the (3, N) `points` outside it go."""
    gray = (_LUMINANCE if linear else LUMA) @ points
    if not np.ptp(colors, axis=1).any():
        return np.tile(np.clip(gray, colors.min(), colors.max()), (3, 1))
    nearest = _perceptually_nearest(points, hull, linear)
    # This is 1 on the gray axis, and 0 for any colour that is nearer to the hull than to that axis.
    grayness = np.maximum(1 - np.linalg.norm(points - gray, axis=0) / hull.depth(points), 0)
    return nearest + grayness * (_gray_path(gray, colors, hull, linear) - nearest)


def _perceptually_nearest(points: Floats, hull: Hull, linear: bool) -> Floats:
    goal, slope = _oklab(points, linear)
    weights = _weights(goal)
    nearest, lab = points, goal
    for step in range(_STEPS):
        if step:
            lab, slope = _oklab(nearest, linear)
        adjugate = np.cross(slope[[1, 2, 0]], slope[[2, 0, 1]], axis=1)
        determinant = np.einsum("jn,jn->n", slope[0], adjugate[0])
        aim = nearest + np.einsum("ijn,in->jn", adjugate, goal - lab) / determinant
        root = np.einsum("ijn,jkn->ikn", weights, slope)
        nearest = hull.nearest(aim, np.einsum("ijn,ikn->jkn", root, root))
    return nearest


def _oklab(points: Floats, linear: bool) -> tuple[Floats, Floats]:
    """Return the Oklab coordinates of (3, N) points, and their (3, 3, N) derivatives."""
    light = points if linear else srgb_to_linear(points)
    cones = np.cbrt(LINEAR_TO_LMS @ light + _FLARE)
    paths = np.einsum("ik,kj->ijk", LMS_TO_OKLAB, LINEAR_TO_LMS).reshape(9, 3)
    slope = (paths @ (1 / (3 * cones**2))).reshape(3, 3, -1)
    if not linear:
        slope *= np.maximum(2.4 * light / (points + 0.055), _LEAST_SLOPE)
    return LMS_TO_OKLAB @ cones, slope


def _weights(lab: Floats) -> Floats:
    """Return (3, 3, N) matrices that turn a step in Oklab into lightness, chroma and hue errors."""
    chroma, hue = np.hypot(lab[1], lab[2]), np.arctan2(lab[2], lab[1])
    cos, sin = _COLOR_WEIGHT * np.cos(hue), _COLOR_WEIGHT * np.sin(hue)
    weights = np.zeros((3, *lab.shape))
    weights[0, 0] = 1
    weights[1, 1:] = np.stack([cos, sin]) / (1 + _CHROMA_EASING * chroma)
    weights[2, 1:] = np.stack([-sin, cos]) / (1 + _HUE_EASING * chroma)
    return weights


def _gray_path(gray: Floats, colors: Floats, hull: Hull, linear: bool) -> Floats:
    """Return where grays go: from the palette's black, through its neutrals, to its white."""
    lab = _oklab(np.vstack([colors, _CORNERS[[0, -1]]]).T, linear)[0].T
    lab[:, 1:] *= _COLOR_WEIGHT
    black, white = (colors[np.linalg.norm(lab[:-2] - end, axis=1).argmin()] for end in lab[-2:])

    rate, room = hull.normals.sum(axis=1), hull.offsets + 1e-7  # gray t is inside if t rate <= room
    low = np.max(room[rate < -1e-6] / rate[rate < -1e-6], initial=0)
    high = np.min(room[rate > 1e-6] / rate[rate > 1e-6], initial=1)
    if low <= high and np.all(room[np.abs(rate) <= 1e-6] >= -1e-6):
        stops = [black, np.full(3, low), np.full(3, high), white]
        knots = [low - np.abs(black - low).max(), low, high, high + np.abs(white - high).max()]
    else:
        stops = [black, white]
        knots = [np.mean(black), np.mean(white)]
        if knots[0] >= knots[1]:
            knots = [0, 1]
    return np.stack([np.interp(gray, np.clip(knots, 0, 1), ramp) for ramp in np.transpose(stops)])
