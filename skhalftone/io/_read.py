"""Opening a file of any format, within the limit on pixels."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, BinaryIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._image._appearance import Encoding, appearance, white_of
from .._shared._checks import check_flag, check_integer
from ._frame import Band, Dpi, Reader
from ._read_pillow import PillowReader
from ._read_pnm import MAGIC as PNM_MAGIC
from ._read_pnm import PnmReader

#: The default for `max_pixels`. An A0 page at 600 dpi has 560 million.
MAX_PIXELS = 1_000_000_000

File: TypeAlias = str | os.PathLike[str] | BinaryIO

_TIFF_MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
#: For each EXIF orientation: whether to transpose, then the steps along rows and columns.
_UPRIGHT = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


@dataclass(frozen=True)
class Info:
    """What `info` finds in a file's header.

    Attributes
    ----------
    shape : tuple of int
        Rows and columns, once upright.
    dpi : tuple of float or None
        Horizontal and vertical resolution, if the file states it.
    frames : int
        The number of pages or frames.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> skh.io.write("dots.tif", np.eye(2, 3, dtype=bool), dpi=300)
    >>> skh.io.info("dots.tif")
    Info(shape=(2, 3), dpi=(300.0, 300.0), frames=1)
    """

    shape: tuple[int, int]
    dpi: tuple[float, float] | None
    frames: int


def read(
    file: File,
    *,
    color: bool = False,
    frame: int | None = None,
    use_profile: bool = True,
    max_pixels: int = MAX_PIXELS,
) -> NDArray[Any]:
    """Read a picture as a viewer shows it: upright, in sRGB, and on white where transparent.

    Parameters
    ----------
    file : str, path or binary file
        A PNG, JPEG, TIFF, PNM, BMP, GIF or WebP file. Its content decides, not its name.
    color : bool, optional
        Return RGB, even from a gray file. By default colour turns to gray.
    frame : int, optional
        Which page or frame, from 0. Required if the file has several; `info` counts them.
    use_profile : bool, optional
        Convert to sRGB by the embedded ICC profile or PNG gamma. False takes values as stored.
    max_pixels : int, optional
        A larger picture is refused before memory is allocated for it.

    Returns
    -------
    image : (M, N) or (M, N, 3) ndarray
        The picture at the file's depth: bool for black and white, else as a rule uint8, uint16
        or floats.

    Raises
    ------
    ValueError
        If the file is not an image, is damaged or too large, or has several frames and none was
        chosen. The message names the file.

    Examples
    --------
    >>> import io
    >>> import skhalftone as skh
    >>> skh.io.read(io.BytesIO(b"P5 3 1 15 " + bytes([0, 5, 15])))
    array([[  0,  85, 255]], dtype=uint8)
    """
    color, use_profile = check_flag(color, "color"), check_flag(use_profile, "use_profile")
    max_pixels = check_integer(max_pixels, "max_pixels", 1)
    with open_image(file) as source:
        if frame is None and source.count > 1:
            raise ValueError(
                f"{source.name}: has {source.count} pages or frames. Choose one with frame=0 to "
                f"{source.count - 1}."
            )
        picture = source.picture(0 if frame is None else frame)
        return picture.array(Reading(color, use_profile, max_pixels))


def info(file: File, *, frame: int = 0) -> Info:
    """Return a file's size, resolution and number of frames, without decoding its pixels.

    Parameters
    ----------
    file : str, path or binary file
        Any file that `read` takes.
    frame : int, optional
        The page or frame whose size and resolution to give, from 0.

    Returns
    -------
    info : Info
        With the fields ``shape``, ``dpi`` and ``frames``.

    Examples
    --------
    >>> import io
    >>> import skhalftone as skh
    >>> file = io.BytesIO()
    >>> skh.io.write(file, [[True, False, True]], format="png", dpi=300)
    >>> skh.io.info(file)
    Info(shape=(1, 3), dpi=(300.0, 300.0), frames=1)
    """
    with open_image(file) as source:
        picture = source.picture(frame)
        return Info(picture.shape, picture.dpi, source.count)


def check_pixels(pixels: int, max_pixels: int, name: str) -> None:
    """Raise if `pixels` are too many to hold in memory."""
    if pixels > max_pixels:
        raise ValueError(
            f"{name}: {pixels:,} pixels at once are past the limit of {max_pixels:,}. If the "
            "memory is there, raise max_pixels (--max-pixels in the command)."
        )


@dataclass(frozen=True)
class Reading:
    """How to decode a picture."""

    color: bool
    use_profile: bool
    max_pixels: int
    white: float | None = None  #: the sample that stands for white, if not the dtype's own


class Picture:
    """One upright frame of an open file."""

    def __init__(self, reader: Reader, index: int, name: str) -> None:
        self.name = name
        with _naming(name):
            self._frame = frame = reader.frame(index)
            if 0 in frame.shape:
                raise ValueError("the picture has no pixels")
        self._turn = _UPRIGHT.get(frame.orientation)
        self.shape, self.dpi = frame.shape, frame.dpi
        if self._turn and self._turn[0]:
            self.shape, self.dpi = frame.shape[::-1], _swapped(frame.dpi)

    def array(self, how: Reading) -> NDArray[Any]:
        """Return the whole picture."""
        check_pixels(self.shape[0] * self.shape[1], how.max_pixels, self.name)
        rows, top, whole = self._frame.shape[0], 0, np.empty(0)
        for band in self._stored_bands(how):
            if len(band) == rows:
                whole = band
                continue
            if top == 0:
                whole = np.empty((rows, *band.shape[1:]), band.dtype)
            whole[top : top + len(band)] = band
            top += len(band)
        if self._turn:
            transpose, down, across = self._turn
            whole = (whole.swapaxes(0, 1) if transpose else whole)[::down, ::across]
        return np.require(whole, requirements=["C", "W"])

    def bands(self, how: Reading) -> Iterator[NDArray[Any]]:
        """Yield the rows from the top down, in as small bands as the file allows."""
        if self._turn:
            yield self.array(how)
        else:
            yield from self._stored_bands(how)

    def _stored_bands(self, how: Reading) -> Iterator[NDArray[Any]]:
        check_pixels(self._frame.held_pixels, how.max_pixels, self.name)
        with _naming(self.name):
            for samples, encoding in self._frame.bands():
                if not how.use_profile:
                    encoding = replace(encoding, profile=None, gamma=None)
                if how.white is not None:
                    samples, encoding = _rescaled(samples, encoding, how.white)
                yield appearance(samples, encoding, color=how.color)


class Source:
    """An open image file."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        with _naming(name):
            self._reader = _reader_for(file)
        self.count = self._reader.count

    def picture(self, index: int) -> Picture:
        index = check_integer(index, f"{self.name}: frame", 0, self.count - 1)
        return Picture(self._reader, index, self.name)


@contextlib.contextmanager
def open_image(file: File) -> Iterator[Source]:
    """Open a path, or a file from its start. A pipe is first copied to a temporary file."""
    with contextlib.ExitStack() as stack:
        stream: Any = file
        if isinstance(file, (str, os.PathLike)):
            stream = stack.enter_context(open(file, "rb"))
        elif not (hasattr(file, "read") and isinstance(stream.read(0), bytes)):
            raise ValueError(
                f"Expected a path or a file opened in binary mode, not {type(file).__name__}. "
                "Wrap bytes in io.BytesIO."
            )
        name = str(getattr(stream, "name", "<stream>"))
        if not stream.seekable():
            pipe, stream = stream, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, stream)
        yield Source(stream, name)


def _reader_for(file: BinaryIO) -> Reader:
    file.seek(0)
    magic = file.read(4)
    if magic.startswith(PNM_MAGIC):
        return PnmReader(file)
    if magic in _TIFF_MAGIC:
        from ._read_tiff import TiffReader  # tifffile is slow to import

        return TiffReader(file)
    return PillowReader(file)


def _rescaled(samples: NDArray[Any], encoding: Encoding, white: float) -> Band:
    """Return floats on which `white` is 1. Alpha keeps its own scale."""
    samples = np.atleast_3d(samples)
    if encoding.palette is not None:
        samples = encoding.palette[samples[..., 0]]
    if not np.isfinite(samples).all():
        raise ValueError("holds NaN or infinity. Replace them first")
    scales = np.full(samples.shape[2], white_of(samples.dtype), np.float64)
    scales[: len(encoding.space)] = white
    scaled = np.divide(samples, scales, dtype=np.float32)
    scaled.clip(0, 1, out=scaled)
    if encoding.key is not None:
        scaled[(samples == np.array(encoding.key)).all(axis=-1)] = 1
    return scaled, replace(encoding, palette=None, key=None)


def _swapped(dpi: Dpi | None) -> Dpi | None:
    return None if dpi is None else (dpi[1], dpi[0])


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    """Turn whatever a decoder raises on a bad file into a ValueError that names the file."""
    try:
        yield
    except (MemoryError, Warning):
        raise
    except ValueError as error:
        raise ValueError(f"{name}: {str(error).rstrip('.')}.") from error
    except Exception as error:
        cause = str(error).rstrip(".") or type(error).__name__
        raise ValueError(f"{name}: the file is damaged or cut off ({cause}).") from error
