"""Where a colour outside a palette's gamut goes.

Grays follow `gray_ramp`, and the colours around them move along. Then each goes to the gamut's
nearest point in Oklab, where errors of chroma and hue count for less the more vivid the colour is.
On a palette that tints even its grays, colours cannot be matched, and lightness is kept instead.
"""

import numpy as np

from .._models._color import LINEAR_TO_LMS, LMS_TO_OKLAB, srgb_to_linear
from ._gray_ramp import gray_ramp, lightness, tint
from ._hull import Floats, Hull

_FLARE = 0.005  # stray light, which keeps the slope of Oklab's cube root finite at black
_COLOR_WEIGHT = 4.0  # of Oklab's a and b against its lightness, near gray
_TINTED = 0.04  # the chroma of a palette's grays from which lightness is kept,
_TINTED_COLOR_WEIGHT = 0.1  # and the weight that colour then has
_CHROMA_EASING, _HUE_EASING = 14.0, 5.0  # each weight is divided by 1 + easing * chroma
_LEAST_SLOPE = 0.6  # of the sRGB curve: where it is flatter, a step would overshoot
_STEPS = 2  # of Gauss-Newton: a fixed number keeps the mapping continuous


def destinations(axis: Floats, colors: Floats, hull: Hull, linear: bool) -> Floats:
    """Return the (G, G, G, 3) points of the hull for a grid with `axis` along each side.

    Nodes inside go to the hull's surface as well. They only serve the colours outside, and if they
    stayed they would pull those inwards, which draws a contour along the surface.
    """
    nodes = np.reshape(np.meshgrid(axis, axis, axis, indexing="ij"), (3, -1))
    gray, ramp = lightness(nodes, linear), gray_ramp(axis, colors, hull, linear)
    shift = np.array([np.interp(gray, axis, channel) for channel in ramp - axis])
    from_hull, from_gray = np.maximum(hull.depth(nodes), 0), np.linalg.norm(nodes - gray, axis=0)
    if not np.ptp(colors, axis=1).any():
        points = np.tile(np.clip(gray, colors.min(), colors.max()), (3, 1))
    elif np.mean(tint(ramp.T, linear) > _TINTED) > 0.5:
        points = _equally_light(nodes + _pull(from_hull, from_gray / 3) * shift, hull, linear)
    else:
        aims = np.clip(nodes + _pull(from_hull, from_gray) * shift, 0, 1)
        points = _perceptually_nearest(aims, hull, linear)
    table = points.T.reshape(len(axis), len(axis), len(axis), 3)
    table[np.diag_indices(len(axis), 3)] = ramp.T
    return table


def _pull(from_hull: Floats, from_gray: Floats) -> Floats:
    """Return 1 on the gray axis and 0 at the hull, so that nothing jumps at either."""
    return from_hull**2 / (from_hull**2 + from_gray**2 + 1e-30)


def _equally_light(points: Floats, hull: Hull, linear: bool) -> Floats:
    weights = lightness(np.eye(3), linear)
    root = np.vstack([weights, _TINTED_COLOR_WEIGHT * (np.eye(3) - weights)])
    return hull.nearest(points, (root.T @ root)[..., None])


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
