"""Binary PBM, PGM and PPM, a band at a time and at full depth, which Pillow does not offer."""

import os
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from .._image._appearance import Encoding
from ._bits import unpack
from ._frame import Animation, Band, Frame, band_rows, read_exactly

MAGIC = (b"P4", b"P5", b"P6")

_NUMBER = rb"(?:\s|#[^\r\n]*+)++(\d++)"
_END = rb"(?:#[^\r\n]*+)?\s"
_BITMAP = re.compile(rb"\s*P(4)" + 2 * _NUMBER + _END)
_GRAY_OR_COLOR = re.compile(rb"\s*P([56])" + 3 * _NUMBER + _END)
_LONGEST_HEADER = 1 << 16


class PnmReader:
    """The images in a file, which may hold several one after another."""

    animation: Animation | None = None

    def __init__(self, file: BinaryIO) -> None:
        self._frames: list[Frame] = []
        size, offset = file.seek(0, os.SEEK_END), 0
        while offset < size:
            file.seek(offset)
            text = file.read(_LONGEST_HEADER)
            header = _BITMAP.match(text) or _GRAY_OR_COLOR.match(text)
            if header is None:
                if text.lstrip().startswith(MAGIC):
                    raise ValueError("the header is damaged or cut off")
                break
            frame, offset = _frame(file, offset + header.end(), *map(int, header.groups()))
            self._frames.append(frame)
        if offset > size:
            raise ValueError(f"the file is cut off: {offset - size:,} bytes are missing")
        self.count = len(self._frames)

    def frame(self, index: int) -> Frame:
        return self._frames[index]


def _frame(
    file: BinaryIO, start: int, kind: int, columns: int, rows: int, white: int = 1
) -> tuple[Frame, int]:
    """Return the image whose samples begin at `start`, and where they end."""
    if not 1 <= white <= 65535:
        raise ValueError(f"the maximum value is {white}, outside 1 to 65535")
    encoding = Encoding("RGB" if kind == 6 else "L", maximum=white)
    dtype = np.dtype(">u2" if white > 255 else "u1")
    row_bytes = -(-columns // 8) if kind == 4 else columns * len(encoding.space) * dtype.itemsize
    step = band_rows(columns)

    def bands() -> Iterator[Band]:
        for top in range(0, rows, step):
            count = min(step, rows - top)
            data = read_exactly(file, start + top * row_bytes, count * row_bytes)
            samples = np.frombuffer(data, dtype).reshape(count, -1)
            if kind == 4:
                samples = unpack(~samples, 1, columns)  # a set bit is ink
            samples = samples.astype(samples.dtype.newbyteorder("="), copy=False)
            yield samples.reshape(count, columns, -1), encoding

    return Frame((rows, columns), bands, min(step, rows) * columns), start + rows * row_bytes
