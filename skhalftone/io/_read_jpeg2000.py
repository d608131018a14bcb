"""JPEG 2000. Pillow rounds deep colour to 8 bits, in which white overflows to black."""

import os
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

from .._image._pillow import pillow_encoding, pillow_samples
from ._frame import Animation, Band, Frame, has_imagecodecs, read_exactly, warn_about
from ._read_pillow import whole_frame

_CODESTREAM = b"\xff\x4f\xff\x51"
_DEPTH_OFFSET = 42  # of the first component's, from the start of the codestream


class Jpeg2000Reader:
    """The picture in a JP2 file or a bare codestream."""

    count = 1
    animation: Animation | None = None

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def frame(self, index: int) -> Frame:
        return whole_frame(self._open(), self._bands)

    def _open(self) -> Any:
        self._file.seek(0)
        return Jpeg2KImageFile(self._file)

    def _bands(self) -> Iterator[Band]:
        (depth,) = read_exactly(self._file, _codestream(self._file) + _DEPTH_OFFSET, 1)
        bits, signed = (depth & 127) + 1, depth > 127
        image = self._open()
        if 8 < bits <= 16 and image.mode != "I;16" and has_imagecodecs():
            from imagecodecs import jpeg2k_decode

            self._file.seek(0)
            samples = jpeg2k_decode(self._file.read())
            samples = samples.astype(np.uint16) + np.uint16(signed << bits - 1)
            yield samples, replace(pillow_encoding(image), maximum=2**bits - 1)
            return
        samples, encoding = pillow_samples(image)
        if image.mode == "I;16" and bits < 16:  # Pillow has shifted them to the top
            samples, encoding = samples >> 16 - bits, replace(encoding, maximum=2**bits - 1)
        elif bits > 8 * samples.itemsize and not samples.all():
            remedy = "Run: pip install imagecodecs" if bits <= 16 else "Save it with 16 bits"
            warn_about(self._file, f"with {bits} bits, its white may have turned black. {remedy}.")
        yield samples, encoding


def _codestream(file: BinaryIO) -> int:
    """Return where the codestream starts, skipping the boxes of a JP2 file."""
    offset, end = 0, file.seek(0, os.SEEK_END)
    while (head := read_exactly(file, offset, 16))[:4] != _CODESTREAM:
        size, kind, long_size = struct.unpack(">I4sQ", head)
        if kind == b"jp2c":
            return offset + (16 if size == 1 else 8)
        offset += (long_size if size == 1 else size) or end
    return offset
