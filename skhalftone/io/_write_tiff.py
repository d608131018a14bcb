"""TIFF a strip at a time: Group 4 for black and white, Deflate for all else."""

import shutil
import struct
import tempfile
import zlib
from collections.abc import Iterable
from fractions import Fraction
from typing import BinaryIO

from ._bits import pack
from ._libtiff import HEADER, Tag, compress_group4, directory
from ._page import DEFLATE_LEVEL, Page

_STRIP_PIXELS = 1 << 20
_LARGEST_OFFSET = (1 << 32) - (1 << 20)  # leaves room for the directory


def write_tiff_pages(file: BinaryIO, pages: Iterable[Page]) -> None:
    """Write any number of pages, each as its rows come."""
    if file.seekable():
        _write_pages(file, pages)
        return
    with tempfile.TemporaryFile() as draft:  # links are filled in afterwards
        _write_pages(draft, pages)
        draft.seek(0)
        shutil.copyfileobj(draft, file)


def _write_pages(file: BinaryIO, pages: Iterable[Page]) -> None:
    file.write(HEADER)
    link = 4
    for page in pages:
        tags = _describe(page) | _write_strips(file, page)
        file.write(bytes(file.tell() % 2))  # a directory starts on a word boundary
        start = file.tell()
        file.seek(link)
        file.write(struct.pack("<I", start))
        file.seek(start)
        data, link = directory(tags, start)
        file.write(data)


def _write_strips(file: BinaryIO, page: Page) -> dict[Tag, list[int]]:
    rows = min(page.shape[0], max(1, _STRIP_PIXELS // page.shape[1]))
    offsets, sizes = [], []
    for strip in page.strips(rows):
        if _depth(page) == 1:
            data = compress_group4(pack(strip, invert=True), page.shape[1])
        else:
            data = zlib.compress(pack(strip, bits=_depth(page)).tobytes(), DEFLATE_LEVEL)
        offsets.append(file.tell())
        sizes.append(len(data))
        file.write(data)
        if file.tell() > _LARGEST_OFFSET:
            raise ValueError("A TIFF holds at most 4 GB. Write a PNG or PBM.")
    return {Tag.ROWS_PER_STRIP: [rows], Tag.STRIP_OFFSETS: offsets, Tag.STRIP_BYTES: sizes}


def _describe(page: Page) -> dict[Tag, list[int]]:
    samples = 3 if page.is_rgb else 1
    is_bilevel = _depth(page) == 1
    tags = {
        Tag.WIDTH: [page.shape[1]],
        Tag.LENGTH: [page.shape[0]],
        Tag.BITS: [_depth(page)] * samples,
        Tag.SAMPLES: [samples],
        Tag.COMPRESSION: [4 if is_bilevel else 8],
        Tag.PHOTOMETRIC: [0 if is_bilevel else 2 if page.is_rgb else 3],
        Tag.RESOLUTION_UNIT: [2 if page.dpi else 1],
    }
    for tag, dpi in zip((Tag.X_RESOLUTION, Tag.Y_RESOLUTION), page.dpi or (1, 1), strict=True):
        tags[tag] = list(Fraction(dpi).limit_denominator(1000).as_integer_ratio())
    if page.colors is not None:
        table = page.padded_table(_depth(page)).astype(int)
        tags[Tag.COLOR_MAP] = (table.T.ravel() * 257).tolist()
    return tags


def _depth(page: Page) -> int:
    """Baseline TIFF allows palettes of 4 and 8 bits only."""
    return page.bits if page.colors is None else max(4, page.bits)
