"""What a device's inks stand for: which is its white, its black, its red and so on."""

import colorsys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._models._color import LUMA, linear_to_srgb, srgb_to_linear
from .._targets._choices import parse_palette

Colors: TypeAlias = tuple[tuple[int, int, int], ...]

#: The pure colour that an ink stands for, by the hue in degrees at which each range ends.
_PURE_COLORS = {
    18: (255, 0, 0),
    40: (255, 128, 0),
    75: (255, 255, 0),
    165: (0, 255, 0),
    195: (0, 255, 255),
    270: (0, 0, 255),
    335: (255, 0, 255),
    360: (255, 0, 0),
}
#: An ink whose channels differ by no more than this, of 255, is a gray.
_GRAY_SPREAD = 20
#: With more inks than this, mixtures are quiet enough, and pure colours get no ink of their own.
_MAX_NAMED_INKS = 8


def parse_colors(colors: Any, name: str) -> Colors:
    """Return 8-bit sRGB triples for a palette in any form, or for a flat list of grays."""
    if isinstance(colors, str):
        raise ValueError(
            f"{name} must be a list of colours, not {colors!r}. For a kind of device, use "
            "skhalftone.devices.get."
        )
    try:
        if np.ndim(colors) == 1 and np.asarray(colors).dtype.kind in "iuf":
            colors = np.repeat(np.asarray(colors)[:, None], 3, axis=1)
        values = np.rint(255 * parse_palette(colors)).astype(int)
    except ValueError as error:
        raise ValueError(f"{name} must be a list of colours or of grays. {error}") from None
    if values.max() == 1:  # stored as integers, these would have an ambiguous scale
        raise ValueError(f"All {name} are nearly black. Give integers up to 255, or floats to 1.")
    return tuple((red, green, blue) for red, green, blue in values.tolist())


def black_and_white(colors: Any) -> tuple[int, int]:
    """Return the positions of the ink that serves as black, and of the one that serves as white."""
    colors = np.asarray(colors)
    # By lightness alone, a yellow ink would often beat the panel's dull white.
    black = int(np.argmin(colors.max(axis=1) + colors @ LUMA))
    whiteness = colors.min(axis=1) + colors @ LUMA
    whiteness[(colors == colors[black]).all(axis=1)] = -1
    white = int(np.argmax(whiteness))
    return (black, white) if colors[black] @ LUMA <= colors[white] @ LUMA else (white, black)


def gray_levels(inks: Colors, black: int, white: int, linear: bool = True) -> NDArray[np.float64]:
    """Return the gray that each ink shows, if the device's own black is 0 and its white 1."""
    values = np.divide(inks, 255)
    values = srgb_to_linear(values) if linear else values
    span = values[white] - values[black]
    shares = np.clip((values - values[black]) @ (span * LUMA) / (span @ (span * LUMA)), 0, 1)
    shares[[black, white]] = 0, 1
    return np.round(linear_to_srgb(shares), 12) if linear else shares


def guess_nominal(inks: Colors) -> NDArray[np.uint8]:
    """Return the colours that measured inks are probably sold as."""
    colors = np.array(inks)
    black, white = black_and_white(colors)
    grays = gray_levels(inks, black, white)
    # Where each ink would lie if it were a mixture of the black and the white.
    ends = srgb_to_linear(colors[[black, white]] / 255)
    mixed = 255 * linear_to_srgb(ends[0] + srgb_to_linear(grays)[:, None] * (ends[1] - ends[0]))
    spread = np.ptp(colors - mixed, axis=1)
    nominal = np.where(spread[:, None] <= _GRAY_SPREAD, np.rint(255 * grays)[:, None], colors)
    unused = set(_PURE_COLORS.values()) if len(inks) <= _MAX_NAMED_INKS else set()
    for ink in np.argsort(-spread, kind="stable")[: np.sum(spread > _GRAY_SPREAD)]:
        hue = 360 * colorsys.rgb_to_hsv(*colors[ink] / 255)[0]
        pure = next(color for end, color in _PURE_COLORS.items() if hue <= end)
        if pure in unused:
            unused.remove(pure)
            nominal[ink] = pure
    return nominal.astype(np.uint8)
