"""BMP. Pillow decodes it, but for pixels of 16 and 32 bits, of which it knows few layouts."""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL.BmpImagePlugin import BmpImageFile

from .._image._appearance import Encoding
from ._frame import CONVERT, Animation, Band, Frame, read_exactly, stated_dpi, warn_about

_FILE_HEADER, _OS2_HEADER, _OS2_LONG_HEADER, _LONGEST_HEADER = 14, 12, 64, 124
_PLAIN, _BIT_FIELDS = 0, (3, 6)  # kinds of compression
_USUAL_MASKS = {16: (0x7C00, 0x3E0, 0x1F), 32: (0xFF0000, 0xFF00, 0xFF)}


class BmpReader:
    """The picture in a file."""

    count = 1
    animation: Animation | None = None

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._start, self._header_size = struct.unpack("<II", read_exactly(file, 10, 8))
        file.seek(_FILE_HEADER)
        header = file.read(_LONGEST_HEADER).ljust(_LONGEST_HEADER, b"\0")
        if self._header_size == _OS2_HEADER:
            fields = (*struct.unpack_from("<4xHH2xH", header), _PLAIN, 0, 0, 0)
        else:
            fields = struct.unpack_from("<4xii2xHI4xiiI", header)
        self._columns, self._height, self._bits, compression, *per_metre, self._colors = fields
        self._dpi = stated_dpi(*(0.0254 * dots for dots in per_metre))

        self._masks: tuple[int, ...] = ()  #: of red, green, blue and alpha
        if self._bits in _USUAL_MASKS and compression in (_PLAIN, *_BIT_FIELDS):
            *colors, alpha = struct.unpack_from("<4I", header, 40)
            states_alpha = self._header_size >= 56 and self._header_size != _OS2_LONG_HEADER
            if compression == _PLAIN or not any(colors):
                colors = list(_USUAL_MASKS[self._bits])
            self._masks = (*colors, alpha if states_alpha or compression == 6 else 0)
        self._profile = None
        if self._header_size == _LONGEST_HEADER and header[56:60] == b"DEBM":  # "embedded"
            offset, size = struct.unpack_from("<II", header, 112)
            self._profile = read_exactly(file, _FILE_HEADER + offset, size)

    def frame(self, index: int) -> Frame:
        shape = abs(self._height), self._columns
        if not self._masks:
            self._open()  # raises for the kinds that it lacks
        has_alpha = any(self._masks[3:])
        return Frame(shape, self._bands, shape[0] * shape[1], self._dpi, has_alpha=has_alpha)

    def _open(self, data: bytes | None = None) -> Any:
        self._file.seek(0)
        try:
            return BmpImageFile(self._file if data is None else io.BytesIO(data))
        except OSError as error:
            if "Unsupported" not in str(error):
                raise
            raise ValueError(f"Pillow lacks this kind of BMP ({error}). {CONVERT}") from error

    def _bands(self) -> Iterator[Band]:
        if self._masks:
            samples, encoding = self._masked()
        elif self._bits <= 8:
            samples, encoding = self._indexed()
        else:
            samples, encoding = np.asarray(self._open()), Encoding("RGB")
        yield samples, replace(encoding, profile=self._profile)

    def _indexed(self) -> Band:
        """Pillow takes a gray palette for a sign of 1 or 8 bits, so it is shown a coloured one."""
        self._file.seek(0)
        data, start = bytearray(self._file.read()), _FILE_HEADER + self._header_size
        width = 3 if self._header_size == _OS2_HEADER else 4
        count = min(self._colors or 1 << self._bits, 256)
        stored = bytes(data[start : start + count * width]).ljust(256 * width, b"\0")
        colors = np.frombuffer(stored, np.uint8).reshape(256, width)[:, 2::-1]
        data[start : start + 3] = b"\1\2\3"
        indices = np.asarray(self._open(bytes(data)))
        if count == 2 and colors[:2].tolist() == [[0] * 3, [255] * 3]:
            return indices == 1, Encoding()
        return indices, Encoding("RGB", palette=colors)

    def _masked(self) -> Band:
        rows, size = abs(self._height), self._bits // 8
        row_bytes = -(-self._columns * size // 4) * 4
        data = read_exactly(self._file, self._start, rows * row_bytes)
        pixels = np.frombuffer(data, f"<u{size}").reshape(rows, -1)[:, : self._columns]
        pixels = pixels[:: 1 if self._height < 0 else -1]
        masks = [mask & (1 << self._bits) - 1 for mask in self._masks]
        if not (pixels & masks[3]).any():  # browsers take an alpha that is all zero as unused
            masks.pop()
        if masks == list(_USUAL_MASKS[32]) and pixels.min() < 0xFF000000 <= pixels.max():
            warn_about(
                self._file,
                "it seems to hold transparency that its header does not declare. As in browsers, "
                "it is read as opaque. To keep the transparency, save it as a PNG.",
            )
        dtype = np.uint16 if max(mask.bit_count() for mask in masks) > 8 else np.uint8
        samples = np.dstack([_field(pixels, mask, dtype) for mask in masks])
        return samples, Encoding("RGB", "straight" if len(masks) == 4 else None)


def _field(pixels: NDArray[Any], mask: int, dtype: Any) -> NDArray[Any]:
    """Return the bits under `mask`, scaled to fill `dtype`."""
    shift = max((mask & -mask).bit_length() - 1, 0)
    values, top, white = (pixels & mask) >> shift, mask >> shift, np.iinfo(dtype).max
    if top not in (0, white):
        values = values.astype(np.int64) * white // top
    return values.astype(dtype)
