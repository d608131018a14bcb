"""PBM, PGM, PPM and PAM, a band at a time and at full depth, which Pillow does not offer."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO, NamedTuple

import numpy as np

from .._image._appearance import Encoding
from ._bits import unpack
from ._frame import Animation, Band, Frame, band_rows, read_exactly

_COMMENT = rb"#[^\r\n]*+"
_NUMBER = rb"(?:\s|%b)++(\d++)" % _COMMENT
_END = rb"(?:%b)?\s" % _COMMENT
_BITMAP = re.compile(rb"\s*+P(4)" + 2 * _NUMBER + _END)
_GRAY_OR_COLOR = re.compile(rb"\s*+P([2356])" + 3 * _NUMBER + _END)
_PAM = re.compile(rb"\s*+P7[ \r]*+(\n.*?)^ENDHDR[ \r]*+\n", re.DOTALL | re.MULTILINE)
_PAM_FIELD = re.compile(rb"^[ \t]*+(\w++)[ \t]++(\S++)", re.MULTILINE)
_USUAL_HEADER, _LONGEST_HEADER = 1 << 8, 1 << 16

_BY_CHANNELS = {
    1: Encoding("L"),
    2: Encoding("L", "straight"),
    3: Encoding("RGB"),
    4: Encoding("RGB", "straight"),
}
_CMYK_BY_CHANNELS = {4: Encoding("CMYK"), 5: Encoding("CMYK", "straight")}


class _Header(NamedTuple):
    kind: int  #: the digit after the P
    start: int  #: of the samples
    columns: int
    rows: int
    encoding: Encoding

    @property
    def channels(self) -> int:
        return len(self.encoding.space) + (self.encoding.alpha is not None)

    @property
    def dtype(self) -> np.dtype[np.unsignedinteger]:
        return np.dtype(">u2" if (self.encoding.maximum or 0) > 255 else "u1")

    @property
    def row_bytes(self) -> int:
        if self.kind == 4:
            return -(-self.columns // 8)
        return self.columns * self.channels * self.dtype.itemsize


class PnmReader:
    """The images in a file, which may hold several one after another."""

    animation: Animation | None = None

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._headers: list[_Header] = []
        size, offset = file.seek(0, os.SEEK_END), 0
        while offset < size and (header := _header(file, offset)):
            self._headers.append(header)
            offset = size if header.kind < 4 else header.start + header.rows * header.row_bytes
        if offset > size:
            raise ValueError(f"the file is cut off: {offset - size:,} bytes are missing")
        self.count = len(self._headers)

    def frame(self, index: int) -> Frame:
        header = self._headers[index]
        plain = header.kind < 4
        held_rows = header.rows if plain else min(band_rows(header.columns), header.rows)
        return Frame(
            (header.rows, header.columns),
            lambda: (_plain_bands if plain else _binary_bands)(self._file, header),
            held_rows * header.columns,
            has_alpha=header.encoding.alpha is not None,
            is_cmyk=header.encoding.space == "CMYK",
        )


def _header(file: BinaryIO, offset: int) -> _Header | None:
    """Return the header at `offset`, or None if no image starts there."""
    for length in _USUAL_HEADER, _LONGEST_HEADER:
        file.seek(offset)
        text = file.read(length)
        if match := _BITMAP.match(text) or _GRAY_OR_COLOR.match(text):
            kind, columns, rows, white = (*map(int, match.groups()), 1)[:4]
            encoding = _BY_CHANNELS[3 if kind in (3, 6) else 1]
        elif match := _PAM.match(text):
            kind, (columns, rows, white, encoding) = 7, _pam_fields(match[1])
        else:
            continue
        if not 1 <= white <= 65535:
            raise ValueError(f"the maximum value is {white}, outside 1 to 65535")
        return _Header(kind, offset + match.end(), columns, rows, replace(encoding, maximum=white))
    if re.match(rb"\s*+P[2-7]", text):
        raise ValueError("the header is damaged or cut off")
    return None


def _pam_fields(text: bytes) -> tuple[int, int, int, Encoding]:
    fields = dict(_PAM_FIELD.findall(text))
    numbers = [fields.get(name, b"") for name in (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL")]
    if not all(number.isdigit() for number in numbers):
        raise ValueError("the header lacks a WIDTH, HEIGHT, DEPTH or MAXVAL")
    columns, rows, channels, white = map(int, numbers)
    is_cmyk = fields.get(b"TUPLTYPE", b"").startswith(b"CMYK")
    encoding = (_CMYK_BY_CHANNELS if is_cmyk else _BY_CHANNELS).get(channels)
    if encoding is None:
        raise ValueError(f"its {channels} channels are not gray, RGB or CMYK. Pick one: pamchannel")
    return columns, rows, white, encoding


def _binary_bands(file: BinaryIO, header: _Header) -> Iterator[Band]:
    step, row_bytes = band_rows(header.columns), header.row_bytes
    for top in range(0, header.rows, step):
        count = min(step, header.rows - top)
        data = read_exactly(file, header.start + top * row_bytes, count * row_bytes)
        samples = np.frombuffer(data, header.dtype).reshape(count, -1)
        if header.kind == 4:
            samples = unpack(~samples, 1, header.columns)  # a set bit is ink
        samples = samples.astype(samples.dtype.newbyteorder("="), copy=False)
        yield samples.reshape(count, header.columns, -1), header.encoding


def _plain_bands(file: BinaryIO, header: _Header) -> Iterator[Band]:
    file.seek(header.start)
    numbers = re.match(rb"[\d\s]*+", re.sub(_COMMENT, b"", file.read()))
    values = np.fromstring(numbers[0].strip() if numbers else b"", sep=" ")
    size = header.rows * header.columns * header.channels
    if len(values) < size or values[:size].max() > 65535:
        raise ValueError("the samples are damaged or cut off")
    yield values[:size].astype(np.uint16).reshape(header.rows, header.columns, -1), header.encoding
