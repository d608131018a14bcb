"""Replacing a file without losing an original.

``skhalftone *.png`` in a folder of two photos names the second photo as the output. So whatever
stands at an output's path is kept under another name, unless it is an earlier halftone.
"""

import contextlib
import itertools
import os
import re
import shutil
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..io._read import MAX_PIXELS, Picture, Reading, open_image
from ..io._write import open_output
from ._messages import FAILURES, say

_HEAD_BYTES = 4096
#: Our PNGs are 1-bit or indexed, have no chunk but these, and are compressed at a quick level.
_OUR_PNG = re.compile(
    rb"\x89PNG.{8}IHDR.{8}(\x01\0|.\x03).{11}(PLTE.{11,776}?)?(tRNS.{9,264}?)?(pHYs.{17})?IDATx\^",
    re.DOTALL,
)
#: Our TIFFs have no tag but these. Other writers add PlanarConfiguration or Software.
_OUR_TIFF_TAGS = {256, 257, 258, 259, 262, 273, 277, 278, 279, 282, 283, 296, 320}
_FEW_COLORS = 16
#: In a halftone, at least this share of the pixels differ from the next. A page of text has fewer.
_DOTTED = 0.2


@contextlib.contextmanager
def replacing(path: str, source: str, format_name: str, colors: int) -> Iterator[BinaryIO]:
    """Yield the file for a halftone of `source`. A backup is made only if all went well."""
    with open_output(path) as file:
        yield file
        if os.path.isfile(path) and not _is_halftone(path, source, format_name, colors):
            file.flush()
            say(f"{path} did not look like a halftone, so it is kept as {_back_up(path)}")


def _is_halftone(path: str, source: str, format_name: str, colors: int) -> bool:
    """Return whether a file can go. In doubt it cannot."""
    with open(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
        is_png, is_tiff = head.startswith(b"\x89PNG"), head.startswith((b"II", b"MM"))
        if not head or _OUR_PNG.match(head) or _is_our_tiff(file):
            return True
    try:
        with warnings.catch_warnings(action="ignore"), open_image(path) as old:
            grays, changes = _texture(old.picture(0))
    except FAILURES:
        return format_name == "raw" and not (is_png or is_tiff or _is_text(head))
    if is_png or is_tiff:
        return grays <= 2 and changes >= _DOTTED
    # The other formats do not tell who wrote them. A wildcard would have matched the extension.
    is_meant = Path(path).suffix.lower() != Path(source).suffix.lower()
    is_few = grays <= _FEW_COLORS or (is_meant and grays <= colors)
    return is_few and (is_meant or changes >= _DOTTED)


def _is_our_tiff(file: BinaryIO) -> bool:
    file.seek(0)
    if file.read(4) != b"II*\0":
        return False
    file.seek(int.from_bytes(file.read(4), "little"))
    entries = [file.read(12) for _ in range(int.from_bytes(file.read(2), "little"))]
    tags = {int.from_bytes(e[:2], "little"): int.from_bytes(e[8:10], "little") for e in entries}
    is_group4, is_indexed = tags.get(259) == 4, tags.get(262) == 3
    return tags.keys() <= _OUR_TIFF_TAGS and (is_group4 or is_indexed)


def _is_text(head: bytes) -> bool:
    return re.fullmatch(r"[^\0-\b\x0e-\x1f\ufffd]*\n.*", head.decode(errors="replace")) is not None


def _texture(picture: Picture) -> tuple[float, float]:
    """Return the number of grays, and the share of pixels that differ from the next."""
    present, changes = np.zeros(256, bool), 0
    for band in picture.bands(Reading(color=False, use_profile=False, max_pixels=MAX_PIXELS)):
        if band.dtype == bool:
            present[[0, 255]] = True
        elif band.dtype == np.uint8:
            present[band] = True
        else:
            return np.inf, 0
        changes += np.count_nonzero(band[:, 1:] != band[:, :-1])
    return present.sum(), changes / (picture.shape[0] * picture.shape[1])


def _back_up(path: str) -> str:
    """Give the file a second name that nothing else has, and return it."""
    stem, suffix = os.path.splitext(path)
    for number in itertools.count(1):
        backup = f"{stem}.backup{f'-{number}' if number > 1 else ''}{suffix}"
        with contextlib.suppress(FileExistsError):
            _duplicate(os.path.realpath(path), backup)
            break
    return backup


def _duplicate(path: str, copy: str) -> None:
    """Link or copy a file, or raise FileExistsError."""
    with contextlib.suppress(OSError):  # memory cards and some network drives have no links
        return os.link(path, copy)
    Path(copy).touch(exist_ok=False)
    try:
        with open(path, "rb") as old, open_output(copy) as new:
            shutil.copyfileobj(old, new)
    except BaseException:
        os.unlink(copy)
        raise
    with contextlib.suppress(OSError):
        shutil.copystat(path, copy)
