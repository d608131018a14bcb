"""GIF a frame at a time. Pillow compresses each frame; its own `save` would hold them all."""

import struct
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ._page import Page

#: Sizes, loop counts and hundredths of a second are stored in 16 bits.
LARGEST = 65535
_KEEP, _CLEAR = 1, 2  # what becomes of a frame when the next one is due


def write_gif_frames(file: BinaryIO, pages: Iterable[Page], *, loop: int | None = None) -> None:
    """Write pages of one shape and palette as they come, each shown for its `duration`.

    `loop` is the number of repeats, as in Pillow: 0 for endless, None to play once.
    """
    first, shown = None, None
    elapsed = 0.0
    for number, page in enumerate(pages):
        if first is None:
            first = page
            _write_header(file, page, loop)
        _check_alike(page, first, number)
        indices = np.concatenate(list(page.strips()), dtype=np.uint8, casting="unsafe")
        # Rounding the running total keeps a rate such as 30 frames a second from drifting.
        start, elapsed = round(elapsed / 10), elapsed + page.duration
        options = {"duration": 10 * min(round(elapsed / 10) - start, LARGEST), "disposal": _KEEP}
        if page.transparent is not None:
            options |= {"disposal": _CLEAR, "transparency": page.transparent}
        rows, columns = _changed_box(indices, shown if page.transparent is None else None)
        file.write(_compress(indices[rows, columns], (columns.start, rows.start), options))
        shown = indices
    if first is None:
        raise ValueError("An animation needs at least one frame.")
    file.write(b";")


def _write_header(file: BinaryIO, page: Page, loop: int | None) -> None:
    if max(page.shape) > LARGEST:
        raise ValueError(f"A GIF is at most {LARGEST} pixels wide and high. Write a PNG.")
    flags = 0xF0 | page.bits - 1  # one table of 8-bit colours for all frames, and its size
    file.write(b"GIF89a" + struct.pack("<2H3B", *page.shape[::-1], flags, page.transparent or 0, 0))
    file.write(page.padded_table(page.bits).tobytes())
    if loop is not None:
        file.write(b"!\xff\x0bNETSCAPE2.0\x03\x01" + struct.pack("<HB", min(loop, LARGEST), 0))


def _check_alike(page: Page, first: Page, number: int) -> None:
    if page.shape != first.shape:
        raise ValueError(
            f"Frame {number} has shape {page.shape}, but the first has {first.shape}. Give all "
            "frames one size."
        )
    if page.transparent != first.transparent:
        raise ValueError(
            f"Only one of frames 0 and {number} has transparency. Give all frames a mask, or none."
        )
    if not np.array_equal(page.table, first.table):
        raise ValueError(
            f"Frame {number} has other colours than the first. Give the levels or the palette that "
            "all frames share."
        )


def _changed_box(indices: NDArray[Any], shown: NDArray[Any] | None) -> tuple[slice, slice]:
    """Return the rows and columns to redraw: at least one pixel, to carry the frame's duration."""
    if shown is None:
        return slice(0, None), slice(0, None)
    changed = indices != shown
    rows, columns = (np.flatnonzero(changed.any(axis)).tolist() or [0] for axis in (1, 0))
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


def _compress(indices: NDArray[Any], corner: tuple[int, int], options: dict[str, int]) -> bytes:
    from PIL import GifImagePlugin, Image

    return b"".join(GifImagePlugin.getdata(Image.fromarray(indices), corner, **options))
