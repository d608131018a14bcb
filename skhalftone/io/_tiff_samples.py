"""The samples of a TIFF page, one row of strips or tiles at a time.

tifffile's own decoder takes a whole strip, which may be the whole page, and needs imagecodecs
for LZW, fax, odd depths and the floating-point predictor. So it is given only the codecs that
work on pictures, such as JPEG.
"""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from tifffile import TIFF

from . import _libtiff, _read_fax
from ._bits import unpack
from ._frame import band_rows, has_imagecodecs, read_exactly, warn_about

_NONE, _LZW, _PACKBITS = 1, 5, 32773
_DEFLATE_AND_LZMA = (8, 32946, 34925)
_ZSTD = 50000
#: Compressions of plain bytes, which work without imagecodecs.
BYTE_COMPRESSIONS = (_NONE, _LZW, _PACKBITS, _ZSTD, *_DEFLATE_AND_LZMA, *_libtiff.FAX_COMPRESSIONS)

_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class PageSamples:
    """Iterates over bands of shape (rows, columns, samples)."""

    def __init__(self, file: BinaryIO, page: Any) -> None:
        self._file, self._page = file, page
        self._planes, _, self._rows, self._columns, self._channels = page.shaped
        self._height = page.tilelength if page.is_tiled else min(page.rowsperstrip, self._rows)
        self._width = page.tilewidth if page.is_tiled else self._columns
        self._row_bytes = -(-self._width * self._channels * page.bitspersample // 8)
        self._dtype = np.dtype(np.uint8) if page.dtype == bool else page.dtype
        # Uncompressed rows can be read without the rest of their strip.
        self._step = self._height
        if page.compression == _NONE:
            self._step = min(self._height, band_rows(self._columns))
        # The limit on pixels allows for CMYK with alpha. Further channels count as more pixels.
        copies = -(-self._planes * self._channels // 5)
        self.held_pixels = self._step * max(self._columns, self._width) * copies

    def __iter__(self) -> Iterator[NDArray[Any]]:
        down, across = -(-self._rows // self._height), -(-self._columns // self._width)
        if len(self._page.dataoffsets) < self._planes * down * across:
            raise ValueError("some strips or tiles are missing")
        for row in range(down):
            height = min(self._height, self._rows - row * self._height)
            for top in range(0, height, self._step):
                rows = min(self._step, height - top)
                band = np.empty((rows, self._columns, self._planes, self._channels), self._dtype)
                for plane, column in np.ndindex(self._planes, across):
                    part = band[:, column * self._width : (column + 1) * self._width, plane]
                    index = (plane * down + row) * across + column
                    part[...] = self._segment(index, top, rows)[:rows, : part.shape[1]]
                yield band.reshape(rows, self._columns, -1)

    def _segment(self, index: int, top: int, rows: int) -> NDArray[Any]:
        page = self._page
        offset, size = page.dataoffsets[index], page.databytecounts[index]
        if size == 0:  # a sparse file leaves out empty tiles
            return np.zeros((rows, self._width, self._channels), self._dtype)
        if page.compression == _NONE:
            offset, size = offset + top * self._row_bytes, rows * self._row_bytes
        data = read_exactly(self._file, offset, size)
        if page.compression not in BYTE_COMPRESSIONS:
            return page.decode(data, index, jpegtables=page.jpegtables)[0][0]
        if page.fillorder == 2:
            data = data.translate(_REVERSED_BITS)
        stored = np.frombuffer(self._decompress(data, rows), np.uint8)
        if stored.size < rows * self._row_bytes:
            raise ValueError("a strip or tile is cut off")
        return self._samples(stored[: rows * self._row_bytes].reshape(rows, -1))

    def _decompress(self, data: bytes, rows: int) -> bytes:
        compression = int(self._page.compression)
        if compression == _NONE:
            return data
        if compression in _libtiff.FAX_COMPRESSIONS:
            options = self._page.tags.valueof(_libtiff.Tag.T4_OPTIONS, 0)
            # The last row of tiles is coded at its full height.
            shape = (self._height if self._page.is_tiled else rows, self._width)
            data, regular = _read_fax.decode(data, compression, shape, options)
            if not regular:
                warn_about(self._file, "its fax data is irregular, so some rows may be wrong.")
            return data
        if compression in _DEFLATE_AND_LZMA or has_imagecodecs():
            return TIFF.DECOMPRESSORS[compression](data, out=self._height * self._row_bytes)
        return _libtiff.decompress(data, compression, (rows, self._row_bytes))

    def _samples(self, stored: NDArray[np.uint8]) -> NDArray[Any]:
        page, rows = self._page, len(stored)
        shape = (rows, self._width, self._channels)
        if page.bitspersample != 8 * self._dtype.itemsize:
            return unpack(stored, page.bitspersample, self._width * self._channels).reshape(shape)
        if page.predictor == 3:  # differences of bytes, sorted by significance (TIFF note 3)
            summed = stored.reshape(rows, -1, self._channels).cumsum(axis=1, dtype=np.uint8)
            ordered = summed.reshape(rows, self._dtype.itemsize, -1).transpose(0, 2, 1)
            return np.ascontiguousarray(ordered).view(self._dtype.newbyteorder(">")).reshape(shape)
        samples = stored.view(self._dtype.newbyteorder(page.parent.byteorder)).reshape(shape)
        if page.predictor == 2:  # differences of whole samples, taken as unsigned
            unsigned = np.dtype(f"u{self._dtype.itemsize}")
            steps = samples.astype(self._dtype, copy=False).view(unsigned)
            return steps.cumsum(axis=1, dtype=unsigned).view(self._dtype)
        return samples
