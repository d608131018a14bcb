"""What the reader of each format has to provide."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, Protocol, TypeAlias

from numpy.typing import NDArray

from .._image._appearance import Encoding

#: The pixels in a band, where a format leaves the choice: enough rows to keep threads busy.
BAND_PIXELS = 1 << 22

Dpi: TypeAlias = tuple[float, float]
Band: TypeAlias = tuple[NDArray[Any], Encoding]


@dataclass(frozen=True)
class Frame:
    """One picture as it is stored, before any pixel is decoded."""

    shape: tuple[int, int]
    bands: Callable[[], Iterator[Band]]  #: decodes the rows from the top down
    held_pixels: int  #: how many `bands` decodes at once
    dpi: Dpi | None = None
    orientation: int = 1  #: as in EXIF
    has_alpha: bool = False
    is_cmyk: bool = False
    duration: Callable[[], float] | None = None  #: in milliseconds; it may have to decode
    #: Takes whether gray will do, and the most by which each side may shrink. Returns the same
    #: picture in a form that is quicker to decode.
    draft: Callable[[bool, float], "Frame"] | None = None


@dataclass(frozen=True)
class Animation:
    """How a viewer plays a file."""

    frames: range  #: all of them, but for the still picture with which a PNG may begin
    loop: int | None  #: as in GIF: None plays once, 0 for ever, and n repeats n times


class Reader(Protocol):
    """The frames of an open file."""

    count: int
    animation: Animation | None

    def frame(self, index: int) -> Frame: ...


def band_rows(columns: int) -> int:
    """Return the number of rows in a band of this width."""
    return max(1, BAND_PIXELS // max(1, columns))


def read_exactly(file: BinaryIO, offset: int, size: int) -> bytes:
    """Return `size` bytes from `offset`."""
    file.seek(offset)
    data = file.read(size)
    if len(data) < size:
        raise ValueError("the file is cut off")
    return data


def stated_dpi(horizontal: float, vertical: float) -> Dpi | None:
    """Return a file's resolution, undoing the rounding of formats that count dots per metre."""
    values = [float(horizontal), float(vertical)]
    if not all(math.isfinite(value) and value > 0 for value in values):
        return None
    across, down = (round(v) if v > 1 and abs(v - round(v)) < 0.0254 else v for v in values)
    return round(float(across), 6), round(float(down), 6)
