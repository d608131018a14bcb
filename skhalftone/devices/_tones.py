"""From a picture's tones to those that a device should show."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._images import as_float
from .._models._color import linear_to_srgb, srgb_to_linear
from ._dot_gain import ToneCurve
from ._layouts import RGB565_TOPS
from ._text import harden_text

#: A colour this near to an ink's nominal one, in each channel of 0 to 1, is drawn in that ink
#: alone. That allows for JPEG's noise. The pull fades out at the second distance.
_SOLID, _UNMOVED = 0.05, 0.35
#: Up to this gray a printer leaves no white pixels: they would only fill in, or fray a bar.
_PRINTS_SOLID = 0.04


def fit_to_inks(
    image: NDArray[Any],
    inks: NDArray[np.uint8],
    nominal: NDArray[np.uint8],
    ends: tuple[int, int],
    linear: bool,
) -> NDArray[np.float32]:
    """Return an RGB picture with its black and white moved onto those of the inks.

    The eye adapts to a panel's own black and white, so this is what makes it look right.
    """
    samples, values = _samples(image)
    is_pure = np.ptp(nominal, axis=1) == 255  # grays and tints fall into place by themselves
    samples = harden_text(samples, np.vstack([(0, 0, 0), (1, 1, 1), nominal[is_pure] / 255]))
    black, white = _decode(inks[list(ends)] / 255, linear)
    table = _encode(black + _decode(values, linear)[:, None] * (white - black), linear)
    planes = np.ascontiguousarray(samples.reshape(-1, 3).T)
    fitted = np.stack([table[:, c].astype(np.float32).take(planes[c]) for c in range(3)], axis=-1)

    for ink, color in zip(inks[is_pure] / 255, nominal[is_pure] / 255, strict=True):
        pull = np.clip((_UNMOVED - np.abs(values[:, None] - color)) / (_UNMOVED - _SOLID), 0, 1)
        reach = [np.flatnonzero(column)[[0, -1]].astype(planes.dtype) for column in pull.T]
        inside = [(low <= p) & (p <= high) for p, (low, high) in zip(planes, reach, strict=True)]
        near = np.flatnonzero(np.logical_and.reduce(inside))
        weight = pull[planes[:, near].T, range(3)].min(axis=1, keepdims=True)
        fitted[near] = weight * ink + (1 - weight) * fitted[near]
    return fitted.reshape(samples.shape)


def fit_to_printer(image: NDArray[Any], curve: ToneCurve | None, linear: bool) -> NDArray[Any]:
    """Return the share of white pixels with which each gray prints right.

    Without a curve, the method allows for the dots itself, and the grays stay.
    """
    samples, values = _samples(image)
    samples = harden_text(samples, np.array([[0.0], [1.0]]))
    if curve is None:
        return values.astype(np.float32)[samples]
    shares = np.interp(_decode(values, linear), curve.light, curve.white_dots)
    shares[values <= _PRINTS_SOLID] = 0
    return shares.astype(np.float32)[samples]


def rgb565_positions(image: NDArray[Any], linear: bool) -> NDArray[np.float32]:
    """Return where each channel lies among its 32 or 64 levels, with level 63 as white.

    That lets a single halftone with 64 levels serve all three channels.
    """
    samples, values = _samples(image)
    planes = []
    for channel, top in enumerate(RGB565_TOPS.tolist()):
        levels = _decode(np.rint(np.linspace(0, 255, top + 1)) / 255, linear)
        table = np.interp(_decode(values, linear), levels, np.arange(top + 1) / 63)
        planes.append(table.astype(np.float32).take(samples[..., channel]))
    return np.stack(planes, axis=-1)


def _samples(image: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Return an image as indices into a table, and the table's values from 0 to 1."""
    if image.dtype not in (np.uint8, np.uint16):
        image = np.rint(as_float(image) * 65535).astype(np.uint16)
    return image, np.linspace(0, 1, np.iinfo(image.dtype).max + 1)


def _decode(values: NDArray[Any], linear: bool) -> NDArray[Any]:
    return srgb_to_linear(values) if linear else values


def _encode(values: NDArray[Any], linear: bool) -> NDArray[Any]:
    return linear_to_srgb(values) if linear else values
