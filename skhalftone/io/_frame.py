"""What the reader of each format has to provide."""

import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, Protocol, TypeAlias

from numpy.typing import NDArray

from .._image._appearance import Encoding

#: The pixels in a band, where a format leaves the choice: enough rows to keep threads busy.
BAND_PIXELS = 1 << 22

#: Advice on files that are not read.
CONVERT = "Convert it to PNG, as with: magick FILE out.png"
CAMERA_RAW = (
    "this is a camera's raw file (DNG or the like), not yet a picture. Develop it first, with "
    "darktable, RawTherapee or rawpy, and save a TIFF or JPEG"
)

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
    #: A quicker `bands` with the same result, for a caller that will turn them to gray.
    gray_bands: Callable[[], Iterator[Band]] | None = None
    unconverted: str | None = None  #: names colours that are declared, but not turned to sRGB


@dataclass(frozen=True)
class Animation:
    """How a viewer plays a file."""

    frames: range  #: all of them, but for the still picture with which a PNG may begin
    loop: int | None  #: as in GIF: None plays once, 0 for ever, and n repeats n times

    @classmethod
    def played(cls, frames: range, times: int) -> "Animation":
        """Take the count as PNG and WebP state it, with the first play included."""
        return cls(frames, None if times == 1 else max(times - 1, 0))


class Reader(Protocol):
    """The frames of an open file."""

    count: int
    animation: Animation | None

    def frame(self, index: int) -> Frame: ...


def band_rows(columns: int) -> int:
    """Return the number of rows in a band of this width."""
    return max(1, BAND_PIXELS // max(1, columns))


def has_imagecodecs() -> bool:
    """Return whether the optional codecs are installed."""
    try:
        import imagecodecs  # noqa: F401
    except ImportError:
        return False
    return True


def read_exactly(file: BinaryIO, offset: int, size: int) -> bytes:
    """Return `size` bytes from `offset`."""
    if not 0 <= size <= file.seek(0, os.SEEK_END) - offset:  # `read` would allocate them first
        raise ValueError("the file is cut off")
    file.seek(offset)
    return file.read(size)


def warn_about(file: BinaryIO, message: str) -> None:
    """Warn, and name the file if it has a name, since it may be one of many."""
    name = getattr(file, "name", None)
    warnings.warn(f"{name if isinstance(name, str) else '<stream>'}: {message}", stacklevel=2)


def stated_dpi(horizontal: float, vertical: float) -> Dpi | None:
    """Return a file's resolution, undoing the rounding of formats that count dots per metre."""
    values = [float(horizontal), float(vertical)]
    if not all(math.isfinite(value) and value > 0 for value in values):
        return None
    across, down = (round(v) if v > 1 and abs(v - round(v)) < 0.0254 else v for v in values)
    return round(float(across), 6), round(float(down), 6)
