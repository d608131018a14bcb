"""Allowing for dots that spread, with any halftoning method.

The picture is lightened by the inverse of the printer's tone curve. The curve is either measured,
or predicted by halftoning a wedge of grays and simulating its print.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._halftone import halftone
from .._image._windows import combine_around
from .._models._color import srgb_to_linear
from .._models._dot_overlap import bare_share

_STEPS, _SIDE, _MARGIN = 33, 64, 8  # of the wedge, and of each of its squares
#: Options that belong to one picture.
_NOT_FOR_THE_WEDGE = ("start", "order", "progress")


class ToneCurve(NamedTuple):
    """Points of a curve that rises from (0, 0) to (1, 1)."""

    white_dots: NDArray[np.float64]  #: the share of pixels that are left white
    light: NDArray[np.float64]  #: what the print reflects, from solid ink at 0 to paper at 1


def measured_curve(grays: Sequence[float]) -> ToneCurve:
    """Return the curve for the sRGB grays of patches with evenly spaced shares of white pixels."""
    light = srgb_to_linear(grays)
    return _rising(np.linspace(0, 1, len(light)), (light - light[0]) / (light[-1] - light[0]))


def predicted_curve(rho: float, method: Any, options: dict[str, Any]) -> ToneCurve:
    """Return the curve with which dots of size `rho`, placed by this method, would print."""
    options = {name: value for name, value in options.items() if name not in _NOT_FOR_THE_WEDGE}
    options |= {"linear": False, "rng": 0}
    wedge = np.linspace(0, 1, _STEPS).repeat(_SIDE * _SIDE).reshape(-1, _SIDE)
    white = halftone(wedge, method, **options) != 0
    inner = slice(_MARGIN, -_MARGIN)
    white_dots, light = (
        plane.reshape(_STEPS, _SIDE, _SIDE)[:, inner, inner].mean(axis=(1, 2))
        for plane in (white, bare_share(~white, rho))
    )
    return _rising(white_dots, light)


def _rising(white_dots: NDArray[Any], light: NDArray[Any]) -> ToneCurve:
    """Drop the points that noise, or shadows that fill in, keep from rising."""
    points = [(0.0, 0.0)]
    for point in zip(white_dots, light, strict=True):
        if all(last < value < 1 for last, value in zip(points[-1], point, strict=True)):
            points.append(point)
    return ToneCurve(*np.transpose([*points, (1.0, 1.0)]))


def spread(white: NDArray[np.bool_], curve: ToneCurve) -> NDArray[np.float64]:
    """Return each pixel's light in print, such that flat areas follow the curve on average."""
    share = combine_around(white / 9, np.add, 1)
    light = np.interp(share, *curve)
    darkened = np.minimum(light / np.maximum(share, 1e-9), 1)
    lightened = np.maximum(light - share, 0) / np.maximum(1 - share, 1e-9)
    return np.where(white, darkened, lightened)
