"""Source code for a C compiler: a plain array, and XBM."""

import os
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np

from ._bits import pack
from ._page import Page, rebatch
from ._write_output import name_of

_BYTES_PER_LINE = 12
_LINES_AT_ONCE = 1 << 13
_LONGEST_NAME = 40  # some readers of XBM take lines of 75 characters at most
_LITERALS = np.frombuffer(b"".join(b" 0x%02x," % value for value in range(256)), "S6")


def write_c(file: BinaryIO, page: Page, *, bits: int | None = None, **layout: Any) -> None:
    """Write the bytes of a raw file as an array."""
    bits = bits or page.bits
    file.write(b"/* Rows from the top, %d bit(s) per pixel, padded to whole bytes. */\n" % bits)
    rows = (pack(strip, bits=bits, **layout).tobytes() for strip in page.strips())
    write_c_bytes(file, rows, page.shape)


def write_c_bytes(
    file: BinaryIO, parts: Iterable[bytes], shape: tuple[int, int] | None = None
) -> None:
    """Write ready-packed bytes as an array that is named after the file."""
    name = _identifier(file)
    if shape is not None:
        _write_size(file, name, shape)
    # A header may be included several times in one program, whereas a .c file is linked to.
    linkage = b"" if name_of(file).lower().endswith(".c") else b"static "
    _write_array(file, b"%sconst unsigned char %s_data" % (linkage, name), parts)


def write_xbm(file: BinaryIO, page: Page) -> None:
    """In XBM a set bit is black, and the leftmost pixel takes the lowest bit."""
    name = _identifier(file)
    _write_size(file, name, page.shape)
    rows = (pack(strip, invert=True, bitorder="little").tobytes() for strip in page.strips())
    _write_array(file, b"static unsigned char %s_bits" % name, rows)


def _identifier(file: BinaryIO) -> bytes:
    """Return the start of a C name. The suffix that follows it keeps it from being a keyword."""
    stem = os.path.splitext(os.path.basename(name_of(file)))[0]
    unaccented = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore")
    words = re.findall(rb"[A-Za-z0-9]+", unaccented)
    if not words or words[0][:1].isdigit():
        words.insert(0, b"image")
    return b"_".join(words)[:_LONGEST_NAME].rstrip(b"_")


def _write_size(file: BinaryIO, name: bytes, shape: tuple[int, int]) -> None:
    file.write(b"#define %s_width %d\n#define %s_height %d\n" % (name, shape[1], name, shape[0]))


def _write_array(file: BinaryIO, declaration: bytes, parts: Iterable[bytes]) -> None:
    file.write(declaration + b"[] = {")
    arrays = (np.frombuffer(part, np.uint8) for part in parts)
    width = _BYTES_PER_LINE * _LITERALS.itemsize
    separator = b""
    for values in rebatch(arrays, _BYTES_PER_LINE * _LINES_AT_ONCE):
        text = _LITERALS[values].tobytes()[:-1]  # not every reader of XBM takes a last comma
        lines = (b"\n " + text[start : start + width] for start in range(0, len(text), width))
        file.write(separator + b"".join(lines))
        separator = b","
    file.write(b"\n};\n")
