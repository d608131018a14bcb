"""PNG and its animations: which chunks count. Pillow decodes the pixels.

Given the whole file, Pillow would refuse it for a long or damaged text, and miss what follows the
pixels.
"""

import functools
import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL.PngImagePlugin import PngImageFile

from .._image._pillow import pillow_encoding, pillow_samples
from ._frame import Animation, Band, Frame, read_exactly, stated_dpi, warn_about
from ._read_layers import Layer, Player
from ._read_pillow import orientation_of

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
#: Chunks that say what the samples mean, and that Pillow is left to read.
_FOR_PILLOW = (b"PLTE", b"tRNS", b"gAMA", b"sRGB", b"pHYs")
#: The keywords of the texts that may hold an orientation.
_TEXTS = (b"XML:com.adobe.xmp\0", b"Raw profile type exif\0", b"exif\0")
_MOST_INFLATED = 1 << 26
#: The primaries and curve of sRGB and of HD video, at full range (ITU-T H.273).
_LIKE_SRGB = [bytes([1, curve, 0, 1]) for curve in (1, 6, 13, 14, 15)]
_HDR_CURVES = (b"\x10", b"\x12")


class _Chunk(NamedTuple):
    kind: bytes
    start: int
    size: int


class PngReader:
    """The frames of a file, each as it looks at that point of the animation."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        chunks = list(_chunks(file))
        self._first = first = {chunk.kind: chunk for chunk in reversed(chunks)}
        if b"IHDR" not in first or b"IDAT" not in first:
            raise ValueError("the file is cut off or has no picture")
        self._header = self._whole(first[b"IHDR"], *(first[k] for k in _FOR_PILLOW if k in first))
        self._image = image = PngImageFile(io.BytesIO(_SIGNATURE + self._header + _chunk(b"IDAT")))
        self._shape = image.height, image.width
        self._orientation = self._read_orientation(chunks)
        self._layers, self.animation = self._read_layers(chunks)
        self._player = Player(self._shape, self._layers)
        self.count = len(self._layers)

    def frame(self, index: int) -> Frame:
        return Frame(
            self._shape,
            lambda: self._player.bands(index),
            self._player.held_pixels,
            stated_dpi(*self._image.info.get("dpi", (0, 0))),
            self._orientation,
            self._image.has_transparency_data or self.count > 1,
            duration=(lambda: self._layers[index].duration) if self.animation else None,
            unconverted=self._unconverted(),
        )

    def _whole(self, *chunks: _Chunk) -> bytes:
        return b"".join(read_exactly(self._file, c.start - 8, c.size + 12) for c in chunks)

    def _content(self, chunk: _Chunk | None) -> bytes:
        """Return what an optional chunk holds. Viewers skip one whose checksum is wrong."""
        if chunk is None:
            return b""
        self._file.seek(chunk.start)
        data = self._file.read(chunk.size)
        return data if self._file.read(4) == _checksum(chunk.kind, data) else b""

    def _unconverted(self) -> str | None:
        code = self._content(self._first.get(b"cICP"))
        if not code or code in _LIKE_SRGB:
            return None
        if code[1:2] in _HDR_CURVES:
            return f"HDR (cICP {list(code)})"
        return None if b"iCCP" in self._first else f"those of cICP {list(code)}"

    def _read_orientation(self, chunks: list[_Chunk]) -> int:
        holder = Image.new("1", (0, 0))
        for chunk in chunks:
            if chunk.kind == b"eXIf":
                holder.info["exif"] = self._content(chunk) or None
            elif chunk.kind in (b"tEXt", b"zTXt", b"iTXt"):
                self._file.seek(chunk.start)
                if self._file.read(32).startswith(_TEXTS):
                    key, text = _text(chunk.kind, self._content(chunk))
                    holder.info.setdefault(key, text if key == "exif" else text.decode("latin-1"))
        return orientation_of(holder)

    def _read_layers(self, chunks: list[_Chunk]) -> tuple[list[Layer], Animation | None]:
        pixels = [chunk for chunk in chunks if chunk.kind == b"IDAT"]
        still = Layer(functools.partial(self._decode, self._shape, pixels), self._shape)
        control = self._content(self._first.get(b"acTL"))
        count, plays = struct.unpack(">II", control) if len(control) == 8 else (0, 0)
        layers: list[Layer] = []
        for chunk in chunks if count else ():
            if chunk.kind == b"fcTL":
                pixels = []
                layers.append(self._layer(self._content(chunk), pixels))
            elif chunk.kind in (b"IDAT", b"fdAT") and layers:
                pixels.append(chunk)
        if len(layers) < count:
            raise ValueError(f"the file is cut off: it has {len(layers)} of {count} frames")
        if layers and self._first[b"fcTL"].start < self._first[b"IDAT"].start:
            layers = layers[:count]
        else:
            layers = [replace(still, afterwards="clear"), *layers[:count]]
        frames = range(len(layers) - count, len(layers))
        return layers, Animation.played(frames, plays) if len(layers) > 1 else None

    def _layer(self, control: bytes, pixels: list[_Chunk]) -> Layer:
        columns, rows, left, top, delay, per, dispose, blend = struct.unpack(">4x4I2H2B", control)
        return Layer(
            functools.partial(self._decode, (rows, columns), pixels),
            (rows, columns),
            (top, left),
            1000 * delay / (per or 100),
            ("keep", "clear", "restore")[dispose],
            blend == 1,
        )

    def _decode(self, shape: tuple[int, int], pixels: list[_Chunk]) -> Band:
        depth, color_type, _, _, interlaced = layout = self._header[16:21]
        header = _chunk(b"IHDR", struct.pack(">II", *shape[::-1]) + layout) + self._header[25:]
        data, intact = self._compressed(pixels)
        if depth == 16 and color_type != 0:
            samples = _sixteen_bits(data, shape, color_type, interlaced)
            image = PngImageFile(io.BytesIO(_SIGNATURE + header + _chunk(b"IDAT")))
            encoding = pillow_encoding(image)
        else:
            image = PngImageFile(io.BytesIO(_SIGNATURE + header + _chunk(b"IDAT", data)))
            del data
            samples, encoding = pillow_samples(image)
        if not intact:
            warn_about(self._file, "the checksum of its pixels is wrong, so they may be damaged.")
        key = encoding.key
        if depth in (2, 4) and isinstance(key, int) and key < 1 << depth:
            encoding = replace(encoding, key=key * 255 // ((1 << depth) - 1))
        if self._content(self._first.get(b"cICP")) in _LIKE_SRGB:  # it outranks the others
            return samples, replace(encoding, gamma=None)
        profile = self._content(self._first.get(b"iCCP")).partition(b"\0")[2]
        return samples, replace(encoding, profile=_inflate(profile[1:]) or None)

    def _compressed(self, pixels: list[_Chunk]) -> tuple[bytes, bool]:
        """Return a frame's data, and whether its checksums are right. Pillow does not look."""
        parts, intact = [], True
        for chunk in pixels:
            self._file.seek(chunk.start)
            data = self._file.read(chunk.size)
            intact &= _checksum(chunk.kind, data).startswith(self._file.read(4))
            parts.append(data[4:] if chunk.kind == b"fdAT" else data)
        return b"".join(parts), intact


def _chunks(file: BinaryIO) -> Iterator[_Chunk]:
    offset, end = len(_SIGNATURE), file.seek(0, io.SEEK_END)
    while offset + 8 <= end:
        size, kind = struct.unpack(">I4s", read_exactly(file, offset, 8))
        if kind == b"IEND":
            return
        yield _Chunk(kind, offset + 8, min(size, end - offset - 8))
        offset += size + 12


def _checksum(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", zlib.crc32(data, zlib.crc32(kind)))


def _chunk(kind: bytes, data: bytes = b"") -> bytes:
    return b"".join([struct.pack(">I", len(data)), kind, data, _checksum(kind, data)])


def _inflate(data: bytes) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, _MOST_INFLATED)
    except zlib.error:
        return b""


def _text(kind: bytes, content: bytes) -> tuple[str, bytes]:
    key, _, text = content.partition(b"\0")
    if kind == b"zTXt":
        text = _inflate(text[1:])
    elif kind == b"iTXt":  # a flag, a method, a language and a translated keyword come first
        stored = text[2:].split(b"\0", 2)[-1]
        text = _inflate(stored) if text.startswith(b"\1") else stored
    return key.decode("latin-1"), text


def _sixteen_bits(
    data: bytes, shape: tuple[int, int], color_type: int, interlaced: int
) -> NDArray[Any]:
    """Return RGB or RGBA. Pillow keeps one byte of a sample, so decode once for each byte."""

    def decode(mode: str, layout: str) -> NDArray[Any]:
        return np.asarray(Image.frombytes(mode, shape[::-1], data, "zip", layout, interlaced))

    if color_type == 4:  # gray and alpha have four bytes, as RGBA has
        return decode("RGBA", "RGBA").view(">u2")[..., [0, 0, 0, 1]].astype(np.uint16)
    mode = "RGB" if color_type == 2 else "RGBA"
    return decode(mode, f"{mode};16B").astype(np.uint16) << 8 | decode(mode, f"{mode};16L")
