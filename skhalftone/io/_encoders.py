"""The output formats, and the encoders that fit in a few lines."""

import struct
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, BinaryIO, Literal

import numpy as np

from ._bits import pack
from ._page import DEFLATE_LEVEL, Page
from ._write_c import write_c, write_xbm
from ._write_gif import write_gif_frames
from ._write_pdf import write_pdf_pages

_METRES_PER_INCH = 0.0254
_BMP_HEADERS = struct.Struct("<2sI4xI I2i2H2I2i2I")


def write_raw(file: BinaryIO, page: Page, *, bits: int | None = None, **layout: Any) -> None:
    for strip in page.strips():
        file.write(pack(strip, bits=bits or page.bits, **layout).tobytes())


def write_pbm(file: BinaryIO, page: Page) -> None:
    file.write(b"P4\n%d %d\n" % page.shape[::-1])
    write_raw(file, page, invert=True)


def write_pgm(file: BinaryIO, page: Page) -> None:
    file.write(b"P5\n%d %d\n255\n" % page.shape[::-1])
    for strip in page.strips():
        file.write(page.table[:, 0].take(strip).tobytes())


def write_ppm(file: BinaryIO, page: Page) -> None:
    file.write(b"P6\n%d %d\n255\n" % page.shape[::-1])
    for strip in page.rgb_strips():
        file.write(strip.tobytes())


def write_png(file: BinaryIO, page: Page) -> None:
    def chunk(kind: bytes, data: bytes) -> None:
        file.write(struct.pack(">I", len(data)) + kind + data)
        file.write(struct.pack(">I", zlib.crc32(data, zlib.crc32(kind))))

    file.write(b"\x89PNG\r\n\x1a\n")
    color_type = 2 if page.is_rgb else 0 if page.colors is None else 3
    chunk(b"IHDR", struct.pack(">2I5B", *page.shape[::-1], page.bits, color_type, 0, 0, 0))
    if page.colors is not None:
        chunk(b"PLTE", page.colors.tobytes())
    if page.transparent is not None:
        chunk(b"tRNS", b"\xff" * page.transparent + b"\0")
    if page.dpi:
        chunk(b"pHYs", struct.pack(">2IB", *_per_metre(page), 1))
    deflate = zlib.compressobj(DEFLATE_LEVEL)
    for strip in page.strips():
        unfiltered = np.pad(pack(strip, bits=page.bits), ((0, 0), (1, 0)))  # filters gain nothing
        if data := deflate.compress(unfiltered.tobytes()):
            chunk(b"IDAT", data)
    chunk(b"IDAT", deflate.flush())
    chunk(b"IEND", b"")


def write_bmp(file: BinaryIO, page: Page, *, bits: int | None = None) -> None:
    bits = bits or (24 if page.is_rgb else 1 if page.colors is None else 8)
    if bits == 24:
        table = b""
        strips = (strip[..., ::-1].reshape(len(strip), -1) for strip in page.rgb_strips())
    else:
        # A full table, since Pillow takes any file with just black and white for one of 1 bit.
        table = np.pad(page.padded_table(bits)[:, ::-1], ((0, 0), (0, 1))).tobytes()
        strips = (pack(strip.astype(np.uint8, copy=False), bits=bits) for strip in page.strips())
    rows, columns = page.shape
    row_bytes = -(-columns * bits // 32) * 4
    start, size = _BMP_HEADERS.size + len(table), rows * row_bytes
    if start + size >= 1 << 32:
        raise ValueError("A BMP holds at most 4 GB. Write a PNG.")
    description = (40, columns, rows, 1, bits, 0, size, *_per_metre(page), len(table) // 4, 0)
    file.write(_BMP_HEADERS.pack(b"BM", start + size, start, *description) + table)
    for strip in reversed(list(strips)):  # the bottom row comes first
        file.write(np.pad(strip[::-1], ((0, 0), (0, row_bytes - strip.shape[1]))).tobytes())


def write_tiff_pages(file: BinaryIO, pages: Iterable[Page]) -> None:
    from . import _write_tiff  # loads Pillow, which the other formats do without

    _write_tiff.write_tiff_pages(file, pages)


def _per_metre(page: Page) -> list[int]:
    return [round(dpi / _METRES_PER_INCH) for dpi in page.dpi or (0, 0)]


def _one_page(encode_pages: Callable[..., None]) -> Callable[..., None]:
    return lambda file, page: encode_pages(file, [page])


@dataclass(frozen=True)
class Format:
    """An output format and what it can hold."""

    encode: Callable[..., None]  #: takes a file from `open_output`, a page and the options
    suffixes: tuple[str, ...]
    #: "indices" have no table of colours, "colors" have one, and "rgb" can also do without.
    holds: Literal["black and white", "grays", "indices", "colors", "rgb"]
    encode_pages: Callable[..., None] | None = None  #: takes the file and an iterable of pages
    depths: tuple[int, ...] = ()  #: the choices for `bits`
    has_dpi: bool = False
    has_transparency: bool = False
    streams: bool = True  #: whether it takes the rows as they come


FORMATS = {
    "png": Format(write_png, (".png",), "rgb", has_dpi=True, has_transparency=True),
    "tiff": Format(
        _one_page(write_tiff_pages), (".tif", ".tiff"), "rgb", write_tiff_pages, has_dpi=True
    ),
    "pdf": Format(_one_page(write_pdf_pages), (".pdf",), "rgb", write_pdf_pages, has_dpi=True),
    "pbm": Format(write_pbm, (".pbm",), "black and white"),
    "pgm": Format(write_pgm, (".pgm",), "grays"),
    "ppm": Format(write_ppm, (".ppm",), "rgb"),
    "bmp": Format(write_bmp, (".bmp",), "rgb", depths=(1, 4, 8, 24), has_dpi=True, streams=False),
    "gif": Format(
        _one_page(write_gif_frames),
        (".gif",),
        "colors",
        write_gif_frames,
        has_transparency=True,
        streams=False,
    ),
    "xbm": Format(write_xbm, (".xbm",), "black and white"),
    "c": Format(write_c, (".h", ".c"), "indices", depths=(1, 2, 4, 8)),
    "raw": Format(write_raw, (".raw", ".bin"), "indices", depths=(1, 2, 4, 8)),
}
