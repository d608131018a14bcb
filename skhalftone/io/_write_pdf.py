"""PDF a strip at a time, without loss: each page is one image that fills it."""

import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from ._bits import pack
from ._page import DEFLATE_LEVEL, Page

_POINTS_PER_INCH = 72
_CATALOG, _PAGE_LIST = 1, 2
_OBJECTS_PER_PAGE = 4


def write_pdf_pages(file: BinaryIO, pages: Iterable[Page]) -> None:
    """Write any number of pages, each as its rows come. Without dpi, a pixel is one point."""
    document = _Document(file)
    document.add(_CATALOG, f"<< /Type /Catalog /Pages {_PAGE_LIST} 0 R >>")
    references = []
    for index, page in enumerate(pages):
        number = _PAGE_LIST + 1 + index * _OBJECTS_PER_PAGE
        _add_page(document, page, number)
        references.append(f"{number} 0 R")
    kids = "\n".join(references)
    document.add(_PAGE_LIST, f"<< /Type /Pages /Count {len(references)} /Kids [{kids}] >>")
    document.finish()


class _Document:
    """Numbered objects, and the table of their positions with which a PDF ends."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._size = file, 0
        self._positions: dict[int, int] = {}
        self._write(b"%PDF-1.4\n%\xff\xff\xff\xff\n")  # the comment marks the file as binary

    def add(self, number: int, value: str, stream: Iterable[bytes] | None = None) -> int:
        """Write an object, and return the length of its stream."""
        self._positions[number] = self._size
        self._write(f"{number} 0 obj\n{value}\n".encode())
        length = 0
        if stream is not None:
            self._write(b"stream\n")
            length = sum(map(self._write, stream))
            self._write(b"\nendstream\n")
        self._write(b"endobj\n")
        return length

    def finish(self) -> None:
        start, count = self._size, len(self._positions) + 1
        self._write(b"xref\n0 %d\n0000000000 65535 f \n" % count)
        self._write(b"".join(b"%010d 00000 n \n" % self._positions[n] for n in range(1, count)))
        self._write(b"trailer\n<< /Size %d /Root %d 0 R >>\n" % (count, _CATALOG))
        self._write(b"startxref\n%d\n%%%%EOF\n" % start)

    def _write(self, data: bytes) -> int:
        self._file.write(data)
        self._size += len(data)
        return len(data)


def _add_page(document: _Document, page: Page, number: int) -> None:
    drawing, image, image_length = range(number + 1, number + _OBJECTS_PER_PAGE)
    rows, columns = page.shape
    across, down = page.dpi or (_POINTS_PER_INCH, _POINTS_PER_INCH)
    width, height = (f"{n * _POINTS_PER_INCH:.6f}" for n in (columns / across, rows / down))
    document.add(
        number,
        f"<< /Type /Page /Parent {_PAGE_LIST} 0 R /MediaBox [0 0 {width} {height}] "
        f"/Resources << /XObject << /Dots {image} 0 R >> >> /Contents {drawing} 0 R >>",
    )
    commands = f"q {width} 0 0 {height} 0 0 cm /Dots Do Q".encode()
    document.add(drawing, f"<< /Length {len(commands)} >>", [commands])
    length = document.add(
        image,
        f"<< /Type /XObject /Subtype /Image /Width {columns} /Height {rows} "
        f"/BitsPerComponent {page.bits} /ColorSpace {_color_space(page)} "
        f"/Filter /FlateDecode /Length {image_length} 0 R >>",
        _deflated(page),
    )
    document.add(image_length, str(length))


def _color_space(page: Page) -> str:
    if page.colors is None:
        return "/DeviceRGB" if page.is_rgb else "/DeviceGray"
    return f"[/Indexed /DeviceRGB {len(page.colors) - 1} <{page.colors.tobytes().hex()}>]"


def _deflated(page: Page) -> Iterator[bytes]:
    deflate = zlib.compressobj(DEFLATE_LEVEL)
    for strip in page.strips():
        yield deflate.compress(pack(strip, bits=page.bits).tobytes())
    yield deflate.flush()
