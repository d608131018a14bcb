"""TIFF strips through the libtiff inside Pillow, which works only on whole files.

Wrapping each strip in a file of its own lets LZW and Group 4 stream, with no further package.
"""

import contextlib
import io
import math
import struct
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin

#: Little-endian, with the first directory right behind.
HEADER = b"II*\0\x08\0\0\0"
FAX_COMPRESSIONS = (2, 3, 4)


class Tag(IntEnum):
    WIDTH = 256
    LENGTH = 257
    BITS = 258
    COMPRESSION = 259
    PHOTOMETRIC = 262
    STRIP_OFFSETS = 273
    ORIENTATION = 274
    SAMPLES = 277
    ROWS_PER_STRIP = 278
    STRIP_BYTES = 279
    MAX_SAMPLE_VALUE = 281
    X_RESOLUTION = 282
    Y_RESOLUTION = 283
    T4_OPTIONS = 292
    RESOLUTION_UNIT = 296
    COLOR_MAP = 320
    ICC_PROFILE = 34675
    DNG_VERSION = 50706


_LONG = {
    Tag.WIDTH,
    Tag.LENGTH,
    Tag.STRIP_OFFSETS,
    Tag.ROWS_PER_STRIP,
    Tag.STRIP_BYTES,
    Tag.T4_OPTIONS,
}
_RATIONAL = {Tag.X_RESOLUTION, Tag.Y_RESOLUTION}


def directory(tags: Mapping[Tag, Sequence[int]], offset: int) -> tuple[bytes, int]:
    """Return a directory to be written at `offset`, and where its link to the next one lies."""
    link = offset + 2 + 12 * len(tags)
    entries, overflow = struct.pack("<H", len(tags)), b""
    for tag, values in sorted(tags.items()):
        kind = 5 if tag in _RATIONAL else 4 if tag in _LONG else 3
        data = struct.pack(f"<{len(values)}{'H' if kind == 3 else 'I'}", *values)
        if len(data) > 4:
            data, overflow = struct.pack("<I", link + 4 + len(overflow)), overflow + data
        entries += struct.pack("<HHI4s", tag, kind, 1 if kind == 5 else len(values), data)
    return entries + bytes(4) + overflow, link


def load_page(file: BinaryIO, index: int = 0) -> Image.Image:
    """Return a decoded, upright page. The caller has checked its size."""
    file.seek(0)
    image: Any = TiffImagePlugin.TiffImageFile(file)
    image.seek(index)
    size = image.tag_v2[Tag.WIDTH], image.tag_v2[Tag.LENGTH]
    if size[0] * size[1] > (Image.MAX_IMAGE_PIXELS or math.inf):
        # No public call lifts Pillow's own limit for one image, but it applies only when Pillow
        # allocates the pixels itself. Should this attribute go, its limit holds.
        with contextlib.suppress(AttributeError):
            image.im = Image.new(image.mode, size).im
    image.load()
    return image


def decompress(
    data: bytes, compression: int, shape: tuple[int, int], *, bits: int = 8, t4_options: int = 0
) -> bytes:
    """Return the bytes of a strip of `shape`, whose samples have 1 or 8 bits."""
    tags = {
        Tag.WIDTH: [shape[1]],
        Tag.LENGTH: [shape[0]],
        Tag.BITS: [bits],
        Tag.COMPRESSION: [compression],
        Tag.PHOTOMETRIC: [1],
        Tag.STRIP_OFFSETS: [0],
        Tag.ROWS_PER_STRIP: [shape[0]],
        Tag.STRIP_BYTES: [len(data)],
    }
    if t4_options:
        tags[Tag.T4_OPTIONS] = [t4_options]
    tags[Tag.STRIP_OFFSETS] = [len(HEADER) + len(directory(tags, 0)[0])]
    return load_page(io.BytesIO(HEADER + directory(tags, len(HEADER))[0] + data)).tobytes()


def compress_group4(packed: NDArray[np.uint8], columns: int) -> bytes:
    """Return packed rows, in which a set bit is ink, as one Group 4 strip."""
    return compress_fax(packed, columns, "group4")


def compress_fax(packed: NDArray[np.uint8], columns: int, compression: str) -> bytes:
    """Return packed rows as one strip, in the fax code that Pillow knows by this name."""
    file = io.BytesIO()
    strip = Image.frombytes("1", (columns, len(packed)), packed.tobytes())
    strip.save(file, "TIFF", compression=compression, strip_size=packed.size)
    file.seek(0)
    tags = TiffImagePlugin.TiffImageFile(file).tag_v2
    (start,), (size,) = tags[Tag.STRIP_OFFSETS], tags[Tag.STRIP_BYTES]
    return file.getvalue()[start : start + size]
