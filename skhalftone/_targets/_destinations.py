"""Where a colour outside a palette's gamut goes.

Grays follow `gray_ramp`, and the colours around them move along. Then each goes to the point of
the gamut that looks most like it. On a palette that tints even its grays, colours cannot be
matched, so lightness is kept instead.
"""

import numpy as np

from ._gray_ramp import gray_ramp, lightness, tint
from ._hull import Floats, Hull
from ._projection import most_alike, nearest

_TINTED = 0.04  # the chroma of a palette's grays from which lightness is kept,
_TINTED_COLOR_WEIGHT = 0.1  # and the weight that colour then has
_NARROW = 0.25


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
        if _is_narrow(colors):  # a hue would only pick which shades are mixed, and skip some
            shift += gray - nodes
        points = _equally_light(nodes + _pull(from_hull, from_gray / 3) * shift, hull, linear)
    else:
        aims = np.clip(nodes + _pull(from_hull, from_gray) * shift, 0, 1)
        points = most_alike(hull, aims, linear)
    table = points.T.reshape(len(axis), len(axis), len(axis), 3)
    table[np.diag_indices(len(axis), 3)] = ramp.T
    return table


def _is_narrow(colors: Floats) -> bool:
    """Return whether the colours lie roughly along one line, as shades of one hue do."""
    spreads = np.linalg.svd(colors - colors.mean(axis=0), compute_uv=False)
    return bool(np.all(spreads[1:] < _NARROW * spreads[0]))


def _pull(from_hull: Floats, from_gray: Floats) -> Floats:
    """Return 1 on the gray axis and 0 at the hull, so that nothing jumps at either."""
    return from_hull**2 / (from_hull**2 + from_gray**2 + 1e-30)


def _equally_light(points: Floats, hull: Hull, linear: bool) -> Floats:
    weights = lightness(np.eye(3), linear)
    root = np.vstack([weights, _TINTED_COLOR_WEIGHT * (np.eye(3) - weights)])
    return nearest(hull, points, root.T @ root)
