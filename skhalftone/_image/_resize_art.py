"""Resizing that keeps barcodes, line drawings and pixel art sharp.

A smooth filter would leave gray along their edges, and halftoning would turn that into burrs.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ._appearance import white_of
from ._images import as_float
from ._resample import LOBES, Box, resample
from ._windows import combine_around

#: A picture in so few colours is pixel art, whose pixels are repeated in a whole enlargement.
_MAX_ART_COLORS = 16
#: Strokes are on average wider than this many pixels, and the dots of a halftone narrower.
_STROKE_WIDTH = 0.9
#: A hairline stays solid if it covers this much of one of the result's pixels.
_HAIRLINE_SHARE = 0.25
#: A picture is a page or a chart if this share of it is this near, of 1, to pure colours.
_PAGE_SHARE, _NEARLY_PURE = 0.25, 0.02
_EDGE_CONTRAST = 0.3
_MAX_REACH = 16  # of the search for an edge, in the result's pixels


def resize_sharply(
    image: NDArray[Any], box: Box, size: tuple[int, int], linear: bool
) -> NDArray[Any]:
    """Return the image at `size` (width, height), by the rule that suits what it shows."""
    steps = (box[2] - box[0]) / size[0], (box[3] - box[1]) / size[1]
    is_whole = all(step <= 1 and abs(1 / step - round(1 / step)) < 1e-9 for step in steps)
    white = _as_bilevel(image)
    if (max(steps) <= 1 and white is not None) or (is_whole and _has_few_colors(image)):
        return _repeat(image, box, size)
    if white is None:
        return _resize_soft_art(image, box, size, linear, min(steps))

    share = _shrink(white, box, size)
    too_fine = _too_fine(white, share, box, size, max(steps))
    sharp = _threshold(share).reshape(share.shape + (1,) * (image.ndim - 2))
    if not too_fine.any():
        return np.broadcast_to(sharp, share.shape + image.shape[2:]) * np.uint8(255)
    grays = resample(image, box, size, linear)  # the mean of what is too fine to draw
    solid = sharp * grays.dtype.type(white_of(grays.dtype))
    return np.where(too_fine.reshape(sharp.shape), grays, solid)


def _resize_soft_art(
    image: NDArray[Any], box: Box, size: tuple[int, int], linear: bool, step: float
) -> NDArray[Any]:
    """Resample a picture, but give any text and lines the edges that a font would have.

    Lanczos' filter rings beside them, which puts holes in bars, and linear light thins dark text.
    """
    smooth = resample(image, box, size, linear)
    sample = np.atleast_3d(as_float(image[::17, ::17]))
    if np.mean((np.minimum(sample, 1 - sample) <= _NEARLY_PURE).all(axis=2)) < _PAGE_SHARE:
        return smooth
    plain = resample(image, box, size, False, lobes=1)
    white, reach = white_of(plain.dtype), min(math.ceil(LOBES / min(step, 1)), _MAX_REACH)
    near_edge = np.zeros(plain.shape[:2], bool)
    for plane in np.moveaxis(np.atleast_3d(plain), 2, 0):
        low, high = (
            combine_around(plane, each, reach) / white for each in (np.minimum, np.maximum)
        )
        near_edge |= (high - low > _EDGE_CONTRAST) & (np.minimum(low, 1 - high) <= _NEARLY_PURE)
    smooth[near_edge] = plain[near_edge]
    return smooth


def _too_fine(
    white: NDArray[np.bool_], share: NDArray[Any], box: Box, size: tuple[int, int], step: float
) -> NDArray[np.bool_]:
    """Return where the marks are the dots of a halftone, or far narrower than the new pixels."""
    edges = (np.diff(white, axis=axis, prepend=white.take([0], axis)) for axis in (0, 1))
    planes = share, *(_shrink(each, box, size) for each in edges)
    area, down, across = (combine_around(plane, np.add, 2) for plane in planes)
    area = np.minimum(area, 25 - area)  # of the rarer colour, in a square of 5 x 5
    # A mark's width is twice its area over its outline. Bars have edges in one direction only.
    too_fine = area < _STROKE_WIDTH * np.minimum(down, across)
    if step >= 2:
        strongest = combine_around(np.minimum(share, 1 - share), np.maximum, 1)
        is_lone_line = (area < 3) & (strongest >= _HAIRLINE_SHARE)
        too_fine |= (2 * area < 0.6 * step * (down + across)) & ~is_lone_line
    return too_fine & (share > 0) & (share < 1)


def _has_few_colors(image: NDArray[Any]) -> bool:
    rest = image.reshape(image.shape[0] * image.shape[1], -1)
    if len(np.unique(rest[:: 1 + len(rest) // 1024], axis=0)) > _MAX_ART_COLORS:
        return False  # a quick answer for photos
    for _ in range(_MAX_ART_COLORS):
        rest = rest[(rest != rest[:1]).any(axis=1)]
    return not len(rest)


def _as_bilevel(image: NDArray[Any]) -> NDArray[np.bool_] | None:
    """Return where a picture of pure black and white is white, or None for any other picture."""
    planes = np.atleast_3d(image)
    for part in (planes[::17, ::17], planes):  # the sample gives a quick answer for photos
        white = part[..., :1] == white_of(image.dtype)
        if not (part == white * image.dtype.type(white_of(image.dtype))).all():
            return None
    return white[..., 0]


def _repeat(image: NDArray[Any], box: Box, size: tuple[int, int]) -> NDArray[Any]:
    columns, rows = (
        (start + (np.arange(count) + 0.5) * ((end - start) / count) + 1e-9).astype(np.intp)
        for start, end, count in zip(box[:2], box[2:], size, strict=True)
    )
    return image.take(rows, axis=0).take(columns, axis=1)


def _shrink(plane: NDArray[np.bool_], box: Box, size: tuple[int, int]) -> NDArray[np.float32]:
    # Hamming's filter is close to the share of each pixel's area, and never overshoots.
    small = Image.fromarray(plane * np.uint8(255)).resize(size, Image.Resampling.HAMMING, box)
    return np.asarray(small) / np.float32(255)


def _threshold(share: NDArray[Any]) -> NDArray[np.bool_]:
    white = share >= 0.5
    # A thin line between two pixels fills half of neither, and would vanish.
    no_edge_near = combine_around(white, np.maximum, 1) == combine_around(white, np.minimum, 1)
    return white ^ (no_edge_near & (np.abs(share - white) >= _HAIRLINE_SHARE))
