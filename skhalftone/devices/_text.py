"""Keeping text solid on devices whose tones are changed before they are halftoned.

Fonts are drawn with soft edges. Halftoned, those pixels would become burrs and specks of other
inks, and once the tones are changed a method can no longer recognise them.
"""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._appearance import white_of
from .._image._windows import combine_around

#: Text is looked for in a square that reaches this far, and anything that fills it is an area.
_REACH = 2
#: How far, of 1, a pixel may be from a pure colour, or from a blend of two, and still count as it.
_TOLERANCE = 0.02
#: A stroke that gets no farther than this from its background is meant to be faint, and stays so.
_FAINT = 0.6
_MAX_COLORS = 16


def harden_text(samples: NDArray[Any], colors: NDArray[np.float64]) -> NDArray[Any]:
    """Return a gray or RGB image with the soft edges of strokes on a pure colour made hard.

    `samples` are unsigned integers, and `colors` has a row of values from 0 to 1 for each colour.
    """
    planes, white, colors = np.atleast_3d(samples), white_of(samples.dtype), colors[:_MAX_COLORS]
    values = np.linspace(0, 1, white + 1, dtype=np.float32)
    nearby = combine_around(_matches(planes, values, colors, _TOLERANCE), np.bitwise_or, _REACH)
    in_area = combine_around(nearby == 0, np.logical_or, _REACH)
    places = np.flatnonzero(~in_area & (_contrast(planes) > _FAINT * white))
    pixels = planes.reshape(-1, planes.shape[2])[places]
    places = places[_matches(pixels, values, colors, 0.5 / white) == 0]  # the others are hard

    result, steps = planes.copy(), np.arange(-_REACH, _REACH + 1)
    for bit, paper in enumerate(colors.astype(np.float32)):
        which = np.flatnonzero(nearby.ravel()[places] >> bit & 1)
        rows, columns = np.divmod(places[which], planes.shape[1])
        window = planes[
            np.clip(rows[:, None, None] + steps[:, None], 0, planes.shape[0] - 1),
            np.clip(columns[:, None, None] + steps, 0, planes.shape[1] - 1),
        ].reshape(len(rows), len(steps) ** 2, planes.shape[2])
        is_text, hard = _hardened(values[window] - paper, colors - paper)
        result[rows[is_text], columns[is_text]] = np.rint((paper + hard[is_text]) * white)
        places = np.delete(places, which[is_text])
    return result.reshape(samples.shape)


def _matches(
    planes: NDArray[Any], values: NDArray[Any], colors: NDArray[Any], tolerance: float
) -> NDArray[np.uint16]:
    """Return a bit for each colour that a pixel has, given the value of each sample."""
    matches = np.full(planes.shape[:-1], 0xFFFF, np.uint16)
    for plane, column in zip(np.moveaxis(planes, -1, 0), colors.T, strict=True):
        close = np.abs(values[:, None] - column) <= tolerance
        matches &= (close @ (1 << np.arange(len(colors)))).astype(np.uint16).take(plane)
    return matches


def _contrast(planes: NDArray[Any]) -> NDArray[Any]:
    """Return the widest range that any channel has around each pixel."""
    ranges = (
        combine_around(plane, np.maximum, _REACH) - combine_around(plane, np.minimum, _REACH)
        for plane in np.moveaxis(planes, 2, 0)
    )
    return functools.reduce(np.maximum, ranges)


def _hardened(windows: NDArray[Any], pure: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return which windows have a stroke's edge at their centre, and the colour for that pixel.

    All colours are measured from the paper's, so that the paper is 0.
    """
    pixel = windows[:, windows.shape[1] // 2]
    farthest = np.einsum("nwc,nwc->nw", windows, windows).argmax(axis=1)
    stroke = windows[np.arange(len(windows)), farthest]
    is_strong = np.abs(stroke).max(axis=1) > _FAINT
    for color in pure:  # a thin stroke never reaches its full colour
        stroke[_blend(stroke, color)[1]] = color
    share, is_blend = _blend(pixel, stroke)
    return is_strong & is_blend, stroke * (share > 0.5)


def _blend(pixels: NDArray[Any], ink: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return each pixel's share of ink, and whether it is a blend of ink and paper at all."""
    square = np.maximum((ink * ink).sum(axis=-1, keepdims=True), 1e-9)
    share = np.clip((pixels * ink).sum(axis=-1, keepdims=True) / square, 0, 1)
    return share, (np.abs(pixels - share * ink) <= _TOLERANCE).all(axis=-1)
