"""Opening a file of any format, within the limit on pixels."""

import contextlib
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, TypeAlias

from numpy.typing import NDArray

from .._image._images import has_known_range
from .._image._range import Limit, check_limit
from .._shared._checks import check_flag, check_integer
from ._read_formats import reader_for
from ._read_picture import RANGE_REMEDY, Picture, Reading, naming
from ._read_picture import check_pixels as check_pixels

#: The default for `max_pixels`. An A0 page at 600 dpi has 560 million.
MAX_PIXELS = 1_000_000_000

File: TypeAlias = str | os.PathLike[str] | BinaryIO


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
    black: Limit = None,
    white: Limit = None,
    use_profile: bool = True,
    max_pixels: int = MAX_PIXELS,
) -> NDArray[Any]:
    """Read a picture as a viewer shows it: upright, in sRGB, and on white where transparent.

    Parameters
    ----------
    file : str, path or binary file
        A PNG, JPEG, TIFF, PNM, PAM, BMP, GIF, WebP or ``.npy`` file, or one for which a Pillow
        plugin is installed. Its content decides, not its name.
    color : bool, optional
        Return RGB, even from a gray file. By default colour turns to gray.
    frame : int, optional
        Which page or frame, from 0. Required if the file has several; `info` counts them.
    black, white : float or "auto", optional
        The values in the file that are to be black and white, for data that does not fill its
        dtype: a 12-bit camera, a CT scan, floats in physical units. Values beyond them are
        clipped. ``white="auto"`` takes both from the data, and lets the darkest and the brightest
        0.1% clip. By default black is 0, and white is the maximum that the file declares, or else
        that of its dtype (1 for floats).
    use_profile : bool, optional
        Convert to sRGB by the embedded ICC profile or PNG gamma. False takes values as stored.
    max_pixels : int, optional
        A larger picture is refused before memory is allocated for it.

    Returns
    -------
    image : (M, N) or (M, N, 3) ndarray
        The picture at the file's depth: bool for black and white, else as a rule uint8, uint16
        or floats. With `black` or `white` it is float32, from 0 to 1.

    Raises
    ------
    ValueError
        If the file is not an image, is damaged or too large, or has several frames and none was
        chosen. The message names the file.

    Warns
    -----
    UserWarning
        If the data needs `black` or `white` to be seen, and neither is given.

    Examples
    --------
    >>> import io
    >>> import skhalftone as skh
    >>> skh.io.read(io.BytesIO(b"P5 3 1 15 " + bytes([0, 5, 15])))
    array([[  0,  85, 255]], dtype=uint8)
    >>> skh.io.read(io.BytesIO(b"P5 3 1 255 " + bytes([10, 11, 14])), white="auto")
    array([[0.  , 0.25, 1.  ]], dtype=float32)
    """
    black, white = check_limit(black, "black"), check_limit(white, "white")
    color, use_profile = check_flag(color, "color"), check_flag(use_profile, "use_profile")
    max_pixels = check_integer(max_pixels, "max_pixels", 1)
    with open_image(file) as source:
        if frame is None and source.count > 1:
            raise ValueError(
                f"{source.name}: has {source.count} pages or frames. Choose one with frame=0 to "
                f"{source.count - 1}."
            )
        picture = source.picture(0 if frame is None else frame)
        image = picture.array(Reading(color, use_profile, max_pixels, white, black))
    if not has_known_range(image):
        warnings.warn(
            f"{source.name}: its {image.dtype.name} values cannot be halftoned as they are, since "
            f"their range is unknown. {RANGE_REMEDY}.",
            stacklevel=2,
        )
    return image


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


class Source:
    """An open image file.

    Attributes
    ----------
    count : int
        The number of pages or frames.
    animation : Animation or None
        The frames to play and how often, unless the file is a still or a list of pages. Each
        `picture` is the whole canvas as a viewer shows it then, and has a `duration`. Taken in
        order, each is decoded once, and only one is held.
    """

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        with naming(name):
            self._reader = reader_for(file)
        self.count, self.animation = self._reader.count, self._reader.animation

    def picture(self, index: int) -> Picture:
        index = check_integer(index, f"{self.name}: frame", 0, self.count - 1)
        with naming(self.name):
            frame = self._reader.frame(index)
        return Picture(frame, self.name)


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
