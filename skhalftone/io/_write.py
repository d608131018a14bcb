"""Checking what is to be written, and choosing the encoder."""

import contextlib
import numbers
import os
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._image._images import as_float
from .._shared._atomic import atomic_file
from .._shared._checks import check_flag, check_integer, check_name, check_number
from .._targets import Levels, Palette, make_target
from .._targets._choices import MAX_CHOICES, parse_palette, unit_values
from ._encoders import FORMATS
from ._frame import Dpi
from ._page import Page
from ._read import File

#: The resolutions that every format with a place for one can state.
DPI_RANGE = (0.1, 1_000_000)


def write(
    file: File,
    dots: ArrayLike,
    *,
    levels: Levels | None = None,
    palette: Palette = None,
    dpi: float | tuple[float, float] | None = None,
    format: str | None = None,
    bits: int | None = None,
    invert: bool = False,
) -> None:
    """Write a halftone as a 1-bit or indexed file.

    A path is written atomically: after any failure, an existing file is as it was.

    Parameters
    ----------
    file : str, path or binary file
        Where to write.
    dots : (M, N) or (M, N, 3) array_like
        A halftone with up to 256 grays or colours. A 2-D bool array gives a 1-bit file, and
        anything else an indexed one. With `levels` or `palette`, a 2-D array holds the indices
        from ``output="index"``.
    levels : int or sequence, optional
        The grays that the indices stand for, as given to `skhalftone.halftone`.
    palette : str or array_like, optional
        The colours, as given to `skhalftone.halftone`. The file keeps their order.
    dpi : float or (float, float), optional
        The resolution to state, or the horizontal and the vertical one. PNG, TIFF and BMP only.
    format : {"png", "tiff", "pbm", "bmp", "gif", "raw"}, optional
        By default the file's extension decides. A 1-bit TIFF is compressed as Group 4, and
        ``"raw"`` is the rows from `pack` with no header.
    bits : {1, 2, 4, 8}, optional
        For raw files, the bits per pixel. The default is the least that hold every index.
    invert : bool, optional
        For raw files, flip each pixel's bits, so that a set bit is ink.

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
    array = np.asarray(dots)
    if not (array.ndim == 2 or array.shape[2:] == (3,)) or array.size == 0:
        raise ValueError(
            f"A file needs a halftone of shape (rows, columns) or (rows, columns, 3) with at "
            f"least one pixel, not {array.shape}."
        )
    if levels is None and palette is None:
        if name == "raw" and (array.dtype != bool or array.ndim == 3):
            raise ValueError(
                "A raw file holds indices. Halftone with output='index', and pass the same "
                "levels or palette here."
            )
        indices, colors = _index_by_content(array)
    else:
        colors = color_table(levels, palette)
        indices = _index_by_table(array, colors)
        if palette is None and colors.tolist() == [[0] * 3, [255] * 3]:
            indices, colors = indices != 0, None
    resolution = None if dpi is None else check_dpi(dpi)
    options = check_format(name, colors, dpi=resolution, bits=bits, invert=invert)
    with open_output(file) as stream:
        page = Page((array.shape[0], array.shape[1]), [indices], colors, resolution)
        FORMATS[name].encode(stream, page, **options)


def open_output(file: File) -> contextlib.AbstractContextManager[BinaryIO]:
    """Open a path for an atomic write. An open file stays the caller's."""
    if isinstance(file, (str, os.PathLike)):
        return atomic_file(file)
    if not hasattr(file, "write"):
        raise ValueError(f"Expected a path or a binary file, not {type(file).__name__}.")
    return contextlib.nullcontext(file)


def choose_format(file: File, name: str | None) -> str:
    """Return the key in `FORMATS` for `name`, or else for the file's extension."""
    if name is not None:
        spelling = str(name).lower()
        return check_name("tiff" if spelling == "tif" else spelling, FORMATS, "format")
    path = os.fspath(file) if isinstance(file, os.PathLike) else getattr(file, "name", file)
    suffix = os.path.splitext(path)[1].lower() if isinstance(path, str) else ""
    for key, known in FORMATS.items():
        if suffix in known.suffixes:
            return key
    lossy = suffix in (".jpg", ".jpeg", ".webp")
    cause = (
        "lossy compression would smear the dots" if lossy else "it names no format for halftones"
    )
    raise ValueError(
        f"Cannot write {path if isinstance(path, str) else 'to this file'}: {cause}. End the name "
        f"in {', '.join(known.suffixes[0] for known in FORMATS.values())}, or give the format."
    )


def check_format(
    name: str, colors: NDArray[np.uint8] | None, *, dpi: Dpi | None, bits: int | None, invert: bool
) -> dict[str, Any]:
    """Raise unless the format can honour all of these, and return its encoder's options."""
    if colors is not None and not FORMATS[name].has_colors:
        raise ValueError(f"{name.upper()} holds only plain black and white. Write a PNG.")
    if dpi is not None and not FORMATS[name].has_dpi:
        raise ValueError(f"{name.upper()} cannot state dpi. Leave it out, or write a PNG or TIFF.")
    invert = check_flag(invert, "invert")
    if name != "raw":
        if bits is not None or invert:
            raise ValueError(f"bits and invert apply to raw files only, not to {name.upper()}.")
        return {}
    if bits is not None and check_integer(bits, "bits") not in (1, 2, 4, 8):
        raise ValueError(f"bits must be 1, 2, 4 or 8, not {bits}.")
    if bits is not None and colors is not None and len(colors) > 1 << bits:
        raise ValueError(f"{len(colors)} grays or colours do not fit in {bits} bit(s). Raise bits.")
    return {"bits": bits, "invert": invert}


def check_dpi(dpi: Any) -> Dpi:
    """Return the horizontal and vertical resolution."""
    pair = tuple(dpi) if np.shape(dpi) == (2,) else (dpi, dpi)
    return check_number(pair[0], "dpi", *DPI_RANGE), check_number(pair[1], "dpi", *DPI_RANGE)


def color_table(levels: Levels | None, palette: Palette) -> NDArray[np.uint8]:
    """Return the (n, 3) colours that indices stand for, in the user's order."""
    levels = 2 if levels is None else levels
    make_target(np.dtype(np.uint8), levels=levels, palette=palette)  # refuses what halftone does
    if palette is not None:
        return _to_bytes(parse_palette(palette))
    if isinstance(levels, numbers.Integral):
        grays = np.linspace(0, 1, int(levels))
    else:
        grays = unit_values(levels, "levels")
    return _to_bytes(np.column_stack([grays] * 3))


def _to_bytes(unit: NDArray[Any]) -> NDArray[np.uint8]:
    return np.floor(unit * 255 + 0.5).astype(np.uint8)


def _index_by_table(array: NDArray[Any], colors: NDArray[np.uint8]) -> NDArray[Any]:
    if array.ndim == 3:
        indices, used = _distinct(array)
        # Within a rounding, since a float palette may have passed through float32.
        distance = np.abs(used[:, None].astype(int) - colors).max(axis=-1)
        if distance.min(axis=1).max() > 1:
            stray = used[distance.min(axis=1).argmax()].tolist()
            raise ValueError(f"The colour {stray} is not in the palette. Halftone with it first.")
        return distance.argmin(axis=1).astype(np.uint8)[indices]
    if array.dtype.kind not in "biu" or array.min() < 0 or array.max() >= len(colors):
        raise ValueError(
            f"With levels or a palette, a 2-D array must hold indices from 0 to {len(colors) - 1}, "
            f"not {array.dtype} values up to {array.max()}. Halftone with output='index'."
        )
    return array.astype(np.uint8, copy=False)


def _index_by_content(array: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.uint8] | None]:
    if array.ndim == 2 and array.dtype == bool:
        return array, None
    if array.dtype.kind in "iu" and 0 < array.max() < 16:
        raise ValueError(
            f"Values up to {array.max()} look like indices, and would be written as near black. "
            "Pass the levels or palette that they stand for."
        )
    indices, colors = _distinct(array)
    if array.ndim == 2 and np.isin(colors, (0, 255)).all():
        return (colors[:, 0] == 255)[indices], None
    return indices, colors


def _distinct(array: NDArray[Any]) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """Return indices, and the (n, 3) distinct 8-bit colours in rising order."""
    values = array if array.dtype == np.uint8 else _to_bytes(as_float(array, dtype=np.float32))
    codes: NDArray[Any]
    if array.ndim == 2:
        codes = values.astype(np.uint32) * 0x010101
    else:
        codes = values[..., 0].astype(np.uint32) << 16 | values[..., 1].astype(np.uint32) << 8
        codes |= values[..., 2]
    present = np.zeros(1 << 24, bool)
    present[codes] = True
    used = np.flatnonzero(present)
    if len(used) > MAX_CHOICES:
        raise ValueError(
            f"The image has {len(used)} colours, and an indexed file holds {MAX_CHOICES}. Halftone "
            "it with fewer, or save it with skimage.io.imsave."
        )
    position = np.zeros(1 << 24, np.uint8)
    position[used] = np.arange(len(used))
    return position[codes], (used[:, None] >> [16, 8, 0] & 255).astype(np.uint8)
