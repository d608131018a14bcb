"""The orders in which devices take their pixels' bits."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..io._bits import pack

Layout: TypeAlias = Literal["rows", "pages", "rgb565"]
BitOrder: TypeAlias = Literal["big", "little"]

LAYOUTS = ("rows", "pages", "rgb565")
#: The highest level of red, green and blue, and where each lies in a 16-bit code.
RGB565_TOPS, _RGB565_SHIFTS = np.array([[31, 63, 31], [11, 5, 0]], np.uint16)


def to_bytes(values: NDArray[Any], layout: Layout, bits: int, bitorder: BitOrder) -> bytes:
    """Return one plane of values as bytes."""
    if layout == "rgb565":
        return values.astype(">u2" if bitorder == "big" else "<u2").tobytes()
    if layout == "pages":
        return pack(values.T, bits=bits, bitorder=bitorder).T.tobytes()
    return pack(values, bits=bits, bitorder=bitorder).tobytes()


def join_rgb565(levels: NDArray[Any]) -> NDArray[np.uint16]:
    """Return the codes for (M, N, 3) levels."""
    parts = np.minimum(levels, RGB565_TOPS) << _RGB565_SHIFTS
    return parts[..., 0] | parts[..., 1] | parts[..., 2]


def rgb565_colors(codes: NDArray[Any]) -> NDArray[np.uint8]:
    """Return the 8-bit colours of codes."""
    levels = codes.astype(np.uint16)[..., None] >> _RGB565_SHIFTS & RGB565_TOPS
    return ((levels * 255 + RGB565_TOPS // 2) // RGB565_TOPS).astype(np.uint8)
