"""Where grays go on a palette: in order, from its darkest colour to its lightest.

The grays that the palette can mix stay as they are. The darker and the lighter ones are spread over
the rest of the way, so a picture in red ink on white paper keeps all its tones.
"""

import numpy as np

from .._models._color import LUMA, LUMINANCE, linear_to_oklab, srgb_to_linear
from ._hull import TOLERANCE, Floats, Hull
from ._projection import nearest

_NEUTRAL = 0.05  # the most Oklab chroma that a panel's black or white has
_NEARLY = 0.15  # of the palette's range of lightness
_DETOUR = 0.5  # how far from a ramp a colour may lie and be part of it, by the chroma of its ends


def lightness(colors: Floats, linear: bool) -> Floats:
    """Return the gray that (3, ...) colours count as: their luminance if `linear`, or luma."""
    return (LUMINANCE if linear else LUMA) @ colors


def mixable_grays(hull: Hull) -> list[float]:
    """Return the darkest and the lightest gray in the hull, or nothing if it has none."""
    rate, room = hull.normals.sum(axis=1), hull.offsets + TOLERANCE  # t is in if t rate <= room
    low = np.max(room[rate < -1e-9] / rate[rate < -1e-9], initial=0)
    high = np.min(room[rate > 1e-9] / rate[rate > 1e-9], initial=1)
    return [low, high] if low <= high and np.all(room[np.abs(rate) <= 1e-9] >= 0) else []


def gray_ramp(grays: Floats, colors: Floats, hull: Hull, linear: bool) -> Floats:
    """Return the (3, G) mixtures of (N, 3) `colors` for `grays` that rise from 0 to 1."""
    black, white = colors[black_and_white(colors, linear)]
    ramp = np.tile(grays, (3, 1))
    # A gray next to the gamut has to stay close to its neighbours inside, which do not move. So
    # its lightness changes by no more than its distance.
    leeway = np.linalg.norm(nearest(hull, ramp, np.eye(3)) - ramp, axis=0)

    stops = [(0.0, black), *((gray, np.full(3, gray)) for gray in mixable_grays(hull)), (1, white)]
    for (start, first), (end, last) in zip(stops[::2], stops[1::2], strict=True):
        part = (grays >= start) & (grays <= end)
        share = (grays[part] - start) / max(end - start, TOLERANCE)
        dark, span = lightness(first, linear), lightness(last - first, linear)
        if span > TOLERANCE:
            least, most = ((grays + sign * leeway - dark)[part] / span for sign in (-1, 1))
            share = _bent(share, least, most)
        places, route = _route(first, last, colors, linear)
        ramp[:, part] = [np.interp(share, places, channel) for channel in route.T]
    ramp[:, 0], ramp[:, -1] = black, white
    return ramp


def tint(colors: Floats, linear: bool) -> Floats:
    """Return the Oklab chroma of (N, 3) colours."""
    return np.hypot(*_oklab(colors, linear).T[1:])


def _oklab(colors: Floats, linear: bool) -> Floats:
    return linear_to_oklab(colors if linear else srgb_to_linear(colors))


def _bent(line: Floats, least: Floats, most: Floats) -> Floats:
    """Return a line from 0 to 1, bent like a taut string to pass between `least` and `most`."""
    rest_kept = (1 - least) / np.maximum(1 - line, 1e-9)
    line = 1 - (1 - line) * np.minimum.accumulate(rest_kept.clip(0, 1))
    kept = most / np.maximum(line, 1e-9)
    return line * np.minimum.accumulate(kept.clip(0, 1)[::-1])[::-1]


def black_and_white(colors: Floats, linear: bool) -> list[int]:
    """Return the rows of the darkest and the lightest colour, or of neutral ones nearly so.

    The yellow ink of a panel is often a little lighter than its white, but paper must stay white.
    """
    level = lightness(colors.T, linear)
    level = np.cbrt(level) if linear else level
    bonus = _NEARLY * np.ptp(level) * (tint(colors, linear) < _NEUTRAL)
    return [int(np.argmin(level - bonus)), int(np.argmax(level + bonus))]


def _route(first: Floats, last: Floats, colors: Floats, linear: bool) -> tuple[Floats, Floats]:
    """Return the colours on the way from `first` to `last`, with their places from 0 to 1.

    A palette of several shades of one hue should use them all, not only the outer two.
    """
    way = last - first
    places = lightness((colors - first).T, linear) / lightness(way, linear).clip(TOLERANCE)
    straight = first + places[:, None].clip(0, 1) * way
    detours = np.linalg.norm(_oklab(colors, linear) - _oklab(straight, linear), axis=1)
    longest = _DETOUR * tint(np.array([first, last]), linear).max()
    near = (places > 1e-6) & (places < 1 - 1e-6) & (detours < longest)
    order = np.flatnonzero(near)[np.argsort(places[near], kind="stable")]
    return np.hstack([0, places[order], 1]), np.vstack([first, colors[order], last])
