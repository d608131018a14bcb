"""Checking what is to be written, and choosing the encoder."""

import itertools
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._shared._checks import check_flag, check_integer, check_name, check_number
from .._targets import Levels, Palette
from ._encoders import FORMATS
from ._frame import Dpi
from ._page import BLACK_AND_WHITE, Page
from ._write_array import as_bilevel, color_table, make_page
from ._write_c import write_c_bytes
from ._write_gif import LARGEST, write_gif_frames
from ._write_output import File, name_of, open_output

#: The resolutions that every format with a place for one can state.
DPI_RANGE = (0.1, 1_000_000)
_BY_SUFFIX = {suffix: name for name, known in FORMATS.items() for suffix in known.suffixes}


def write(
    file: File,
    dots: ArrayLike | bytes | Iterable[ArrayLike],
    *,
    levels: Levels | None = None,
    palette: Palette = None,
    dpi: float | tuple[float, float] | None = None,
    format: str | None = None,
    bits: int | None = None,
    invert: bool = False,
    bitorder: Literal["big", "little"] = "big",
    duration: float | Iterable[float] | None = None,
    loop: int | None = 0,
) -> None:
    """Write a halftone to a file, with every dot kept exactly.

    If writing to a path fails, a file that was already there is left as it was.

    Parameters
    ----------
    file : str, path or binary file
        Where to write.
    dots : (M, N) or (M, N, 3) array_like, Pillow image, bytes, or iterable of frames
        A halftone with up to 256 grays or colours. With `levels` or `palette`, a 2-D array holds
        the indices from ``output="index"``. The masked pixels of a masked array become
        transparent in a PNG or GIF. Bytes that are already packed for a device go into a C array
        or a raw file unchanged.
    levels : int or sequence, optional
        The grays that the indices stand for, as given to `skhalftone.halftone`.
    palette : str or array_like, optional
        The colours, as given to `skhalftone.halftone`. The file keeps their order.
    dpi : float or (float, float), optional
        The resolution, or the horizontal and the vertical one. For PNG, TIFF, PDF and BMP.
    format : str, optional
        One of "png", "tiff", "pdf", "pbm", "pgm", "ppm", "bmp", "gif", "xbm", "c" and "raw". By
        default the file's extension decides. "raw" is the rows from `pack` with no header, and
        "c" is the same bytes as source code.
    bits : int, optional
        Bits per pixel. A raw file or a C array takes 1, 2, 4 or 8, by default the fewest that
        hold every index. A BMP takes 1, 4, 8 or 24, by default 1 for black and white and else 8.
    invert : bool, optional
        For a raw file or a C array, flip each pixel's bits, so that a set bit is ink.
    bitorder : {"big", "little"}, optional
        For a raw file or a C array, whether the leftmost pixel takes the highest bits of a byte,
        or the lowest.
    duration : float or iterable of float, optional
        Write an animated GIF, and show each frame for this many milliseconds. `dots` is then an
        iterable of frames, which are written as they come.
    loop : int or None, optional
        How often an animation repeats: 0 is without end, and None plays it once.

    Examples
    --------
    >>> import io
    >>> import skhalftone as skh
    >>> file = io.BytesIO()
    >>> skh.io.write(file, [[0, 1, 2]], palette=["#ffffff", "#ff0000", "#000000"], format="png")
    >>> skh.io.read(file, color=True).tolist()
    [[[255, 255, 255], [255, 0, 0], [0, 0, 0]]]
    """
    name = choose_format(file, format)
    resolution = None if dpi is None else check_dpi(dpi)
    if duration is None and loop != 0:
        raise ValueError("loop is for animations. Give the duration of a frame too.")
    if duration is not None and name != "gif":
        raise ValueError(f"duration is for animated GIFs, not for {name.upper()}. Write a GIF.")
    if isinstance(dots, (bytes, bytearray)):
        if invert or bitorder != "big" or any(x is not None for x in (levels, palette, dpi, bits)):
            raise ValueError("Packed bytes are written unchanged. Give only the file and format.")
        write_packed(file, dots, name)
        return
    colors = None if levels is None and palette is None else color_table(levels, palette)
    is_plain = palette is None and colors is not None and np.array_equal(colors, BLACK_AND_WHITE)

    def to_page(frame: Any) -> Page:
        page = make_page(frame, colors, FORMATS[name])
        return as_bilevel(page) if is_plain or FORMATS[name].holds == "black and white" else page

    layout: dict[str, Any] = {"bits": bits, "invert": invert, "bitorder": bitorder}
    if duration is None:
        page = to_page(dots) if dpi is None else replace(to_page(dots), dpi=resolution)
        options = check_format(name, page.colors, dpi=resolution, **layout)
        with open_output(file) as stream:
            FORMATS[name].encode(stream, page, **options)
    else:
        check_format(name, colors, dpi=resolution, **layout)
        repeats = None if loop is None else check_integer(loop, "loop", 0, LARGEST)
        pages = (replace(to_page(frame), duration=time) for frame, time in _timed(dots, duration))
        with open_output(file) as stream:
            write_gif_frames(stream, pages, loop=repeats)


def write_packed(
    file: File, data: bytes | bytearray, name: str, shape: tuple[int, int] | None = None
) -> None:
    """Write a device's bytes in the format `name`. A C array also states the picture's `shape`."""
    if FORMATS[name].holds != "indices":
        raise ValueError(
            f"Packed bytes go into a raw file (.bin) or a C array (.h). For {name.upper()}, pass "
            "the halftone itself."
        )
    if not data:
        raise ValueError("There are no bytes to write.")
    with open_output(file) as stream:
        if name == "c":
            write_c_bytes(stream, [bytes(data)], shape)
        else:
            stream.write(data)


def _timed(frames: Any, duration: Any) -> Iterator[tuple[Any, float]]:
    """Yield each frame with its duration."""
    if not np.iterable(frames):
        raise ValueError(f"With a duration, pass a list of frames, not {type(frames).__name__}.")
    is_each = np.iterable(duration) and not isinstance(duration, str)
    times = iter(duration) if is_each else itertools.repeat(duration)
    for frame in frames:
        if (time := next(times, None)) is None:
            raise ValueError(
                "There are more frames than durations. Give one for each, or one only."
            )
        yield frame, check_number(time, "duration", 0, 10 * LARGEST)
    if is_each and next(times, None) is not None:
        raise ValueError("There are more durations than frames. Give one for each, or one only.")


def choose_format(file: File, name: str | None) -> str:
    """Return the key in `FORMATS` for `name`, or else for the file's extension."""
    if name is not None:
        spelling = str(name).lower()
        return check_name(_BY_SUFFIX.get(f".{spelling}", spelling), FORMATS, "format")
    suffix = os.path.splitext(name_of(file))[1].lower()
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    lossy = suffix in (".jpg", ".jpeg", ".webp")
    cause = (
        "lossy compression would smear the dots" if lossy else "it names no format for halftones"
    )
    raise ValueError(
        f"Cannot write {name_of(file) or 'to this file'}: {cause}. End the name in "
        f"{', '.join(known.suffixes[0] for known in FORMATS.values())}, or give the format."
    )


def check_format(
    name: str,
    colors: NDArray[np.uint8] | None,
    *,
    dpi: Dpi | None,
    bits: int | None,
    invert: bool,
    bitorder: str = "big",
    transparent: bool = False,
    is_rgb: bool = False,
) -> dict[str, Any]:
    """Raise unless the format can hold all of these, and return its encoder's options."""
    format, title = FORMATS[name], "A C array" if name == "c" else name.upper()
    if is_rgb and format.holds != "rgb":
        raise ValueError(f"{title} holds at most 256 colours. Write a PNG.")
    if colors is not None and format.holds == "black and white":
        raise ValueError(f"{title} holds only plain black and white. Write a PNG.")
    if colors is not None and format.holds == "grays" and (colors != colors[:, :1]).any():
        raise ValueError(f"{title} holds only grays. Write a PPM or a PNG.")
    if dpi is not None and not format.has_dpi:
        raise ValueError(f"{title} cannot state dpi. Leave it out, or write a PNG or TIFF.")
    if transparent and not format.has_transparency:
        raise ValueError(f"{title} has no transparency. Write a PNG or GIF.")
    options: dict[str, Any] = {}
    if check_flag(invert, "invert"):
        options["invert"] = True
    if check_name(bitorder, ("big", "little"), "bitorder") == "little":
        options["bitorder"] = "little"
    if options and format.holds != "indices":
        raise ValueError(f"{min(options)} is for C arrays and raw files only, not for {title}.")
    if bits is not None:
        count = 1 << 24 if is_rgb else 2 if colors is None else len(colors)
        options["bits"] = _check_bits(bits, format.depths, count, title)
    return options


def _check_bits(bits: int, depths: tuple[int, ...], count: int, title: str) -> int:
    if not depths:
        raise ValueError(f"bits is for BMP, C arrays and raw files only, not for {title}.")
    if (bits := check_integer(bits, "bits")) not in depths:
        choices = ", ".join(map(str, depths[:-1]))
        raise ValueError(f"bits must be {choices} or {depths[-1]}, not {bits}.")
    if count > 1 << bits:
        raise ValueError(f"{count} grays or colours do not fit in {bits} bit(s). Raise bits.")
    return bits


def check_dpi(dpi: Any) -> Dpi:
    """Return the horizontal and vertical resolution."""
    pair = tuple(dpi) if np.shape(dpi) == (2,) else (dpi, dpi)
    return check_number(pair[0], "dpi", *DPI_RANGE), check_number(pair[1], "dpi", *DPI_RANGE)
