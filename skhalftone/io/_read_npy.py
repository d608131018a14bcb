"""NumPy's own files, a band at a time."""

import math
import os
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from .._image._appearance import Encoding
from ._frame import Animation, Band, Frame, band_rows, read_exactly

_ENCODINGS = {1: Encoding(), 3: Encoding("RGB"), 4: Encoding("RGB", "straight")}


class NpyReader:
    """One picture or a stack. As in scikit-image, a last axis of 3 or 4 is RGB or RGBA."""

    animation: Animation | None = None

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.seek(0)
        first_version = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, self._by_columns, self._dtype = read_header(file)
        self._start = file.tell()
        if self._dtype.kind not in "biuf":
            raise ValueError(f"holds {self._dtype}, but an image holds real numbers")
        full = shape if len(shape) > 2 and shape[-1] in _ENCODINGS else (*shape, 1)
        if len(full) not in (3, 4) or min(full) < 1:
            raise ValueError(
                f"an array of shape {shape} is neither a picture nor a stack of them. Load it "
                "with numpy.load and pick a plane"
            )
        if full[-1] == 4 and self._dtype.kind in "iu" and self._dtype.itemsize > 2:
            raise ValueError(f"the range of alpha in {self._dtype} is unknown. Save it as uint8")
        self._shape = (1, *full)[-4:]
        self.count = self._shape[0]
        if self._start + math.prod(full) * self._dtype.itemsize > file.seek(0, os.SEEK_END):
            raise ValueError("the file is cut off")

    def frame(self, index: int) -> Frame:
        count, rows, columns, channels = self._shape
        held = columns * (count * rows if self._by_columns else min(rows, band_rows(columns)))
        return Frame((rows, columns), lambda: self._bands(index), held, has_alpha=channels == 4)

    def _bands(self, index: int) -> Iterator[Band]:
        count, rows, columns, channels = self._shape
        row_bytes, native = columns * channels * self._dtype.itemsize, self._dtype.newbyteorder("=")
        step = rows if self._by_columns else band_rows(columns)
        for top in range(0, rows, step):
            if self._by_columns:
                data = read_exactly(self._file, self._start, count * rows * row_bytes)
                samples = np.frombuffer(data, self._dtype).reshape(self._shape, order="F")[index]
            else:
                offset = self._start + (index * rows + top) * row_bytes
                data = read_exactly(self._file, offset, min(step, rows - top) * row_bytes)
                samples = np.frombuffer(data, self._dtype).reshape(-1, columns, channels)
            yield samples.astype(native, copy=False), _ENCODINGS[channels]
