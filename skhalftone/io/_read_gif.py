"""GIF: its list of frames. Pillow decodes each of them."""

import functools
import io
import struct
from typing import BinaryIO

import numpy as np
from PIL.GifImagePlugin import GifImageFile

from .._image._appearance import Encoding
from ._frame import Animation, Band, Frame, read_exactly
from ._read_layers import Disposal, Layer, Player

_EXTENSION, _IMAGE, _TRAILER = b"!", b",", b";"
_CONTROL, _LOOP = b"\xf9\x04", b"\xff\x0bNETSCAPE2.0\x03\x01"
_INTERLACED, _HAS_PALETTE = 0x40, 0x80
#: By disposal method. An early draft of the format had 4 for 3, and browsers still take it.
_AFTERWARDS: dict[int, Disposal] = {2: "clear", 3: "restore", 4: "restore"}


class GifReader:
    """The frames of a file, each as it looks at that point of the animation."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        columns, rows, flags = struct.unpack("<HHB2x", read_exactly(file, 6, 7))
        palette, control, loop = _palette(file, flags), bytes(4), None
        self._layers: list[Layer] = []
        self._has_alpha = False
        while (kind := file.read(1)) not in (_TRAILER, b""):
            start = file.tell()
            if kind == _IMAGE:
                self._layers.append(self._layer(palette, control))
                self._has_alpha |= bool(control[0] & 1)
                control = bytes(4)
            elif kind == _EXTENSION:
                head = file.read(len(_LOOP) + 2)
                if head.startswith(_CONTROL):
                    control = head[2:6]
                elif head.startswith(_LOOP):
                    loop = int.from_bytes(head[-2:], "little")
                _skip_blocks(file, start + 1)
        if not self._layers:
            raise ValueError("the file is cut off or has no picture")
        down, across = self._layers[0].area  # as in browsers, the first frame may widen the canvas
        self._shape = max(rows, down.stop), max(columns, across.stop)
        self._player = Player(self._shape, self._layers)
        self.count = len(self._layers)
        self.animation = Animation(range(self.count), loop) if self.count > 1 else None

    def frame(self, index: int) -> Frame:
        cleared = any(layer.afterwards != "keep" for layer in self._layers[:-1])
        return Frame(
            self._shape,
            lambda: self._player.bands(index),
            self._player.held_pixels,
            has_alpha=self._has_alpha or cleared or self._layers[0].shape != self._shape,
            duration=(lambda: self._layers[index].duration) if self.animation else None,
        )

    def _layer(self, palette: bytes, control: bytes) -> Layer:
        file = self._file
        left, top, columns, rows, flags = struct.unpack("<4HB", file.read(9))
        palette, start = _palette(file, flags) or palette, file.tell()
        _skip_blocks(file, start + 1)
        options, delay, clear_index = struct.unpack("<BHB", control)
        # A file of this frame alone and without colours, of which Pillow gives the indices.
        size = struct.pack("<HH", columns, rows)
        head = b"GIF89a" + size + bytes(3) + _IMAGE + bytes(4) + size + bytes([flags & _INTERLACED])
        key = clear_index if options & 1 else None
        decode = functools.partial(self._decode, head, start, file.tell() - start, palette, key)
        afterwards = _AFTERWARDS.get(options >> 2 & 7, "keep")
        return Layer(decode, (rows, columns), (top, left), 10.0 * delay, afterwards, blends=True)

    def _decode(self, head: bytes, start: int, size: int, palette: bytes, key: int | None) -> Band:
        self._file.seek(start)
        indices = np.asarray(GifImageFile(io.BytesIO(head + self._file.read(size) + _TRAILER)))
        table = np.full((256, 4), (0, 0, 0, 255), np.uint8)
        colors = np.frombuffer(palette, np.uint8).reshape(-1, 3) if palette else np.c_[:256]
        table[: len(colors), :3] = colors
        if key is not None:
            table[key, 3] = 0
        return indices, Encoding("RGB", "straight", palette=table)


def _palette(file: BinaryIO, flags: int) -> bytes:
    return read_exactly(file, file.tell(), 6 << (flags & 7)) if flags & _HAS_PALETTE else b""


def _skip_blocks(file: BinaryIO, start: int) -> None:
    file.seek(start)
    while (size := file.read(1)) not in (b"\0", b""):
        file.seek(size[0], io.SEEK_CUR)
