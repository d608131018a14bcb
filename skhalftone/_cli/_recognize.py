"""Telling an earlier halftone from an original. In doubt, a file is an original."""

import re
import struct
import warnings
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..io._read import MAX_PIXELS, Picture, Reading, open_image
from ._messages import FAILURES

_HEAD_BYTES = 1 << 16
_OUR_PDF = rb"%PDF-1\.4\n%\xff{4}\n.{,400}/XObject << /Dots "
_OUR_C = (
    rb"(/\*[^\n]*\*/\n)?(#define \w+ \d+\n){,2}(static |const )+unsigned char \w+\[\] = \{\n  0x"
)
#: Our TIFFs have no tag but these. Other writers add PlanarConfiguration or Software.
_OUR_TIFF_TAGS = {256, 257, 258, 259, 262, 273, 277, 278, 279, 282, 283, 296, 320}
_FEW_COLORS = 16


def is_halftone(path: str, source: str, format_name: str, colors: NDArray[np.uint8]) -> bool:
    """Return whether a file may be replaced by a halftone of `source` in these colours."""
    with open(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
        is_ours = re.match(_OUR_PDF + b"|" + _OUR_C, head, re.DOTALL) or _is_our_png(head)
        if not head or is_ours or _is_our_tiff(file):
            return True
    # The other formats do not tell who wrote them. But a file with another extension than the
    # input's was named on purpose, and not by a wildcard.
    tells = head.startswith((b"\x89PNG", b"II*\0", b"MM\0*"))
    is_meant = not tells and Path(path).suffix.lower() != Path(source).suffix.lower()
    if is_meant and head.startswith(b"P4\n"):
        return True
    try:
        with warnings.catch_warnings(action="ignore"), open_image(path) as old:
            used, is_dotted = _texture(old.picture(0))
    except FAILURES:
        return format_name == "raw" and not (tells or _is_text(head))
    if used is None or (tells and len(used) > 2):
        return False
    is_few = len(used) <= _FEW_COLORS or used <= set(map(tuple, colors.tolist()))
    return is_few and (is_meant or is_dotted)


def _is_our_png(head: bytes) -> bool:
    """Our PNGs have no metadata, are compressed at a quick level, and use no row filter."""
    if not head.startswith(b"\x89PNG") or len(head) < 33:
        return False
    width, depth, color_type = struct.unpack_from(">I4x2B", head, 16)
    data, start = b"", 33
    while start + 8 <= len(head):
        size, kind = struct.unpack_from(">I4s", head, start)
        if kind not in (b"PLTE", b"tRNS", b"pHYs", b"IDAT", b"IEND"):
            return False
        data += head[start + 8 : start + 8 + size] if kind == b"IDAT" else b""
        start += size + 12
    if not data.startswith(b"x^") or not (depth == 1 or color_type in (2, 3)):
        return False
    try:
        rows = zlib.decompressobj().decompress(data, 16 * _HEAD_BYTES)
    except zlib.error:
        return False
    return not any(rows[:: 1 + -(-width * depth * (3 if color_type == 2 else 1) // 8)])


def _is_our_tiff(file: BinaryIO) -> bool:
    file.seek(0)
    if file.read(4) != b"II*\0":
        return False
    file.seek(int.from_bytes(file.read(4), "little"))
    entries = [file.read(12) for _ in range(int.from_bytes(file.read(2), "little"))]
    tags = {int.from_bytes(e[:2], "little"): int.from_bytes(e[8:10], "little") for e in entries}
    # Compression and PhotometricInterpretation: Group 4, or Deflate with RGB or a palette.
    kind = tags.get(259), tags.get(262)
    return tags.keys() <= _OUR_TIFF_TAGS and kind in ((4, 0), (8, 2), (8, 3))


def _is_text(head: bytes) -> bool:
    text = head.decode(errors="replace")[:-3]  # the last letter may be cut
    return "\n" in text and not re.search("[\0-\b\x0e-\x1f\ufffd]", text)


def _texture(picture: Picture) -> tuple[set[Any] | None, bool]:
    """Return the colours, or None if there are too many, and whether they come as dots."""
    used: set[Any] = set()
    edges: Any = 0
    lone: Any = 0
    for band in picture.bands(Reading(color=True, use_profile=False, max_pixels=MAX_PIXELS)):
        if band.dtype != np.uint8 or not (counts := (image := Image.fromarray(band)).getcolors()):
            return None, False
        used.update(color for _, color in counts)
        gray = np.asarray(image.convert("L"))
        across, down = gray[:, 1:] != gray[:, :-1], gray[1:] != gray[:-1]
        edges += np.count_nonzero(across)
        lone += np.count_nonzero(
            across[1:-1, 1:] & across[1:-1, :-1] & down[1:, 1:-1] & down[:-1, 1:-1]
        )
    # Text and drawings have far fewer edges, and few of those belong to a lone pixel.
    return used, edges >= 0.2 * picture.shape[0] * picture.shape[1] or 2 * lone > 0.3 * edges
