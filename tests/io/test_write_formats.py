"""Source code, PDF, animations and transparency, as other programs read them."""

import io
import os
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from image_files import noise, read_with_netpbm, tool
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence

import skhalftone as skh
from skhalftone.io._encoders import FORMATS
from skhalftone.io._page import Page
from skhalftone.io._write import open_output, write_packed

DOTS = noise((23, 37)) > 100
PALETTE = noise((5, 3))
INDICES = noise((23, 37)) % 5
PICTURE_FORMATS = ["png", "tiff", "pbm", "pgm", "ppm", "bmp", "gif"]


@pytest.fixture(autouse=True)
def several_strips(monkeypatch):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 200)
    monkeypatch.setattr("skhalftone.io._write_c._LINES_AT_ONCE", 2)


def written(dots, name, **options):
    file = io.BytesIO()
    skh.io.write(file, dots, format=name, **options)
    file.seek(0)
    return file


def rgb(dots):
    return np.dstack([dots * np.uint8(255)] * 3)


TABLES = st.one_of(
    st.lists(st.sampled_from([(0, 0, 0), (255, 255, 255)]), min_size=2, max_size=3),
    st.lists(st.integers(2, 255).map(lambda gray: (gray,) * 3), min_size=1, max_size=20),
    st.lists(st.tuples(*[st.integers(2, 255)] * 3), min_size=1, max_size=20),
    st.sampled_from([3, 4, 16, 256]).map(lambda count: [(gray,) * 3 for gray in range(count)]),
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(TABLES, st.integers(1, 5), st.integers(1, 34))
def test_every_picture_format_reads_back_exactly(table, rows, columns):
    table = np.array(table, np.uint8)
    indices = noise((rows, columns)) % np.uint16(len(table))
    names = set(PICTURE_FORMATS)
    if not np.isin(table.sum(axis=1), (0, 765)).all():
        names.remove("pbm")
    if np.ptp(table, axis=1).any():
        names.remove("pgm")
    for name in sorted(names):
        picture = skh.io.read(written(indices, name, palette=table), color=True)
        assert_array_equal(picture, table[indices], name)


@pytest.mark.parametrize("bits", [None, 1, 4, 8, 24])
def test_bmp_depths(tmp_path, bits):
    path = tmp_path / "a.bmp"
    jobs = [(DOTS, None, rgb(DOTS)), (DOTS * 1, ["#000", "#fff"], rgb(DOTS))]
    if bits != 1:
        jobs.append((INDICES, PALETTE, PALETTE[INDICES]))
    for dots, palette, expected in jobs:
        skh.io.write(path, dots, palette=palette, bits=bits)
        assert path.read_bytes()[28] == (bits or (1 if palette is None else 8))
        assert_array_equal(read_with_netpbm(path), expected)
        assert_array_equal(skh.io.read(path, color=True), expected)


def test_pgm_and_ppm(tmp_path):
    skh.io.write(tmp_path / "a.pgm", INDICES, levels=[0, 9, 200, 100, 255])
    assert_array_equal(
        read_with_netpbm(tmp_path / "a.pgm")[..., 0], np.take([0, 9, 200, 100, 255], INDICES)
    )
    skh.io.write(tmp_path / "a.ppm", INDICES, palette=PALETTE)
    assert_array_equal(read_with_netpbm(tmp_path / "a.ppm"), PALETTE[INDICES])


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp", ".ppm"])
def test_page_of_many_colours(tmp_path, suffix):
    picture, path = noise((23, 37, 3)), tmp_path / f"a{suffix}"
    (format,) = (each for each in FORMATS.values() if suffix in each.suffixes)
    with open_output(path) as file:
        format.encode(file, Page((23, 37), [picture[:3], picture[3:]], is_rgb=True))
    assert_array_equal(read_with_netpbm(path), picture)


def test_lowest_bit_first():
    assert written([[1, 2, 3]], "raw", levels=16, bitorder="little").read() == b"\x21\x03"
    assert b" 0x21, 0x03\n" in written([[1, 2, 3]], "c", levels=16, bitorder="little").read()


def test_xbm(tmp_path):
    skh.io.write(tmp_path / "a.xbm", DOTS)
    (tmp_path / "a.pbm").write_bytes(tool("xbmtopbm", tmp_path / "a.xbm"))
    assert_array_equal(read_with_netpbm(tmp_path / "a.pbm"), rgb(DOTS))


def compiled(folder, source, *others):
    """Return what a program prints whose text starts with `source`, which defines DATA."""
    (folder / "program.c").write_text(
        f"#include <stdio.h>\n{source}\n"
        "int main(void) { return fwrite(DATA, 1, sizeof DATA, stdout) != sizeof DATA; }\n"
    )
    flags = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
    tool("gcc", *flags, folder / "program.c", *others, "-o", folder / "program")
    return tool(folder / "program")


needs_unix = pytest.mark.skipif(os.name != "posix", reason="needs gcc, and any name for a file")


@needs_unix
def test_c_array(tmp_path):
    skh.io.write(tmp_path / "logo.h", INDICES, palette=PALETTE, invert=True)
    source = '#include "logo.h"\n#define DATA logo_data\n'
    source += "typedef char size_is_right[logo_width == 37 && logo_height == 23 ? 1 : -1];"
    assert compiled(tmp_path, source) == skh.io.pack(INDICES, bits=4, invert=True).tobytes()


@needs_unix
def test_c_file_of_packed_bytes_can_be_linked(tmp_path):
    data = bytes(range(256))
    skh.io.write(tmp_path / "frame.c", data)
    source = "extern const unsigned char frame_data[256];\n#define DATA frame_data"
    assert compiled(tmp_path, source, tmp_path / "frame.c") == data
    assert written(data, "raw").read() == data
    write_packed(tmp_path / "frame.h", data, "c", (16, 128))
    assert "#define frame_width 128\n" in (tmp_path / "frame.h").read_text()


@needs_unix
def test_no_file_name_breaks_the_source(tmp_path):
    names = ["int", "3 cats", "a*", '";\n#error x\\', "Grüße", "日本", "__x__", "??=", "y" * 200]
    text = b""
    for name in names:
        for suffix in ".h", ".xbm":
            skh.io.write(tmp_path / (name + suffix), DOTS[:1, :8])
        with Image.open(tmp_path / f"{name}.xbm") as image:
            assert image.size == (8, 1)
        text += b"{\n%s}\n" % (tmp_path / f"{name}.h").read_bytes()
    found = re.findall(rb"char (.*)_data", text)
    assert found[:5] == [b"int", b"image_3_cats", b"a", b"error_x", b"Grue"]
    (tmp_path / "all.c").write_bytes(b"void f(void) {\n%s}\n" % text)
    tool("gcc", "-fsyntax-only", "-pedantic", "-Werror", tmp_path / "all.c")


def pdf_pages(path, across, down):
    """Return the images in a PDF as Poppler finds them, checking their resolution on the page."""
    tool("qpdf", "--check", path)
    listed = tool("pdfimages", "-list", path).decode().splitlines()[2:]
    assert {tuple(line.split()[12:14]) for line in listed} == {(str(across), str(down))}
    tool("pdfimages", path, path.parent / "page")
    return [read_with_netpbm(each) for each in sorted(path.parent.glob("page-*"))]


def test_pdf(tmp_path):
    skh.io.write(tmp_path / "a.pdf", DOTS, dpi=(204, 98))
    assert_array_equal(pdf_pages(tmp_path / "a.pdf", 204, 98), [rgb(DOTS)])
    size = re.search(rb"Page size: +(\S+) x (\S+)", tool("pdfinfo", tmp_path / "a.pdf")).groups()
    assert list(map(float, size)) == pytest.approx([37 / 204 * 72, 23 / 98 * 72], abs=1e-3)


def test_pdf_of_several_pages(tmp_path):
    picture = noise((23, 37, 3))
    pages = [
        Page((23, 37), [INDICES], PALETTE),
        Page((23, 37), [DOTS]),
        Page((23, 37), [picture], is_rgb=True),
    ]
    with open_output(tmp_path / "a.pdf") as file:
        FORMATS["pdf"].encode_pages(file, iter(pages))
    assert_array_equal(
        pdf_pages(tmp_path / "a.pdf", 72, 72), [PALETTE[INDICES], rgb(DOTS), picture]
    )


def frames_of(file):
    """Return each frame as RGBA, and each one's duration."""
    with Image.open(file) as image:
        pairs = [
            (np.asarray(frame.convert("RGBA")), frame.info["duration"])
            for frame in ImageSequence.Iterator(image)
        ]
    return np.array([frame for frame, _ in pairs]), [time for _, time in pairs]


def test_animation(tmp_path):
    frames = np.array([INDICES, INDICES, INDICES, INDICES[::-1]])
    frames[2, 5:9, 20:22] = 4
    path = tmp_path / "a.gif"
    skh.io.write(path, iter(frames), palette=PALETTE, duration=[50, 1000, 20, 70], loop=3)
    shown, times = frames_of(path)
    assert_array_equal(shown[..., :3], PALETTE[frames])
    assert times == [50, 1000, 20, 70]
    report = tool("gifsicle", "--info", path).decode()
    assert "loop count 3" in report
    assert "local color table" not in report
    assert re.search(r"#2 2x4 at 20,5", report)


def test_animation_keeps_its_pace_and_takes_frames_one_by_one():
    file = io.BytesIO()

    def frames():
        for number in range(30):
            size = file.tell()
            yield np.roll(DOTS, number)
            assert file.tell() > size

    skh.io.write(file, frames(), format="gif", duration=1000 / 30, loop=None)
    assert sum(frames_of(file)[1]) == 1000
    assert "loop" not in Image.open(file).info


@pytest.mark.parametrize("name", ["png", "gif"])
@pytest.mark.parametrize(
    ("dots", "palette", "expected"),
    [
        (DOTS, None, rgb(DOTS)),
        (INDICES, PALETTE, PALETTE[INDICES]),
        (PALETTE[INDICES], PALETTE, PALETTE[INDICES]),
    ],
)
def test_masked_pixels_are_transparent(name, dots, palette, expected):
    for hidden in DOTS[::-1], np.ones_like(DOTS):
        masked = np.ma.masked_array(dots.copy())
        masked.data[hidden], masked[hidden] = 99, np.ma.masked
        shown = np.asarray(Image.open(written(masked, name, palette=palette)).convert("RGBA"))
        assert_array_equal(shown[..., 3] == 0, hidden)
        assert_array_equal(shown[~hidden, :3], expected[~hidden])


def test_transparent_frames_do_not_show_the_ones_before():
    hidden = np.array([DOTS, ~DOTS, DOTS[::-1]])
    frames = (np.ma.masked_array(INDICES, mask) for mask in hidden)
    shown, _ = frames_of(written(frames, "gif", palette=PALETTE, duration=40))
    assert_array_equal(shown[..., 3] == 0, hidden)


def paletted(indices, table):
    image = Image.fromarray(indices)
    image.putpalette(np.ravel(table).tolist())
    return image


def test_pillow_image_is_written_in_its_colours():
    image = paletted(INDICES, PALETTE)
    assert_array_equal(np.asarray(Image.open(written(image, "png"))), INDICES)
    for each in image, image.convert("RGBA"), image.convert("PA"), image.convert("CMYK"):
        assert_array_equal(skh.io.read(written(each, "png"), color=True), PALETTE[INDICES])
    reordered = Image.open(written(image, "png", palette=PALETTE[::-1]))
    assert_array_equal(np.asarray(reordered), 4 - INDICES)
    recoloured = written(image, "png", palette=255 - PALETTE)
    assert_array_equal(skh.io.read(recoloured, color=True), 255 - PALETTE[INDICES])
    white_first = paletted(DOTS.astype(np.uint8), [[255] * 3, [0] * 3])
    assert_array_equal(skh.io.read(written(white_first, "pbm")), ~DOTS)
    assert_array_equal(skh.io.read(written(Image.fromarray(DOTS), "ppm")), DOTS * 255)


def test_pillow_image_keeps_its_transparency_or_lies_on_white():
    image = paletted(noise((40, 40)), noise((256, 3)))
    image.info["transparency"] = 7
    hidden = np.asarray(image) == 7
    shown = np.asarray(Image.open(written(image, "gif")).convert("RGBA"))
    assert hidden.any()
    assert_array_equal(shown[..., 3] == 0, hidden)
    assert (skh.io.read(written(image, "bmp"), color=True)[hidden] == 255).all()


class Trickle(io.RawIOBase):
    """A raw stream that takes so many bytes a call."""

    def __init__(self, size):
        self.size, self.data = size, b""

    def write(self, data):
        self.data += bytes(data[: self.size or 0])
        return self.size and min(self.size, len(data))


@pytest.mark.parametrize("name", FORMATS)
def test_stream_that_takes_100_bytes_a_call(name, monkeypatch):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 10_000)
    dots, stream = noise((60, 70)) > 128, Trickle(100)
    skh.io.write(stream, dots, format=name)
    assert len(stream.data) > 500
    assert stream.data == written(dots, name).read()


@pytest.mark.parametrize("size", [0, None])
def test_stream_that_takes_nothing(size):
    with pytest.raises(BlockingIOError):
        skh.io.write(Trickle(size), DOTS, format="png")


def test_file_object_that_counts_nothing():
    parts = []
    skh.io.write(type("Sink", (), {"write": staticmethod(parts.append)})(), DOTS, format="tiff")
    assert b"".join(parts) == written(DOTS, "tiff").read()


def test_tiff_goes_to_a_file_open_for_appending(tmp_path):
    with open(tmp_path / "a.tif", "ab") as file:
        skh.io.write(file, DOTS)
    assert_array_equal(read_with_netpbm(tmp_path / "a.tif"), rgb(DOTS))


@pytest.mark.parametrize(
    ("name", "dots", "options", "message"),
    [
        ("a.pgm", INDICES, {"palette": PALETTE}, "only grays"),
        ("a.xbm", INDICES, {"levels": 5}, "only plain black and white"),
        ("a.bmp", DOTS, {"bits": 2}, "1, 4, 8 or 24"),
        ("a.bmp", INDICES, {"levels": 5, "bits": 1}, "do not fit"),
        ("a.png", DOTS, {"bits": 4}, "bits is for"),
        ("a.xbm", DOTS, {"bitorder": "little"}, "bitorder is for"),
        ("a.png", b"ab", {}, "C array"),
        ("a.h", b"ab", {"bits": 4}, "unchanged"),
        ("a.h", b"", {}, "no bytes"),
        ("a.tif", np.ma.masked_array(DOTS, DOTS), {}, "only PNG and GIF"),
        ("a.png", np.ma.masked_array(INDICES, DOTS), {"levels": 256}, "at most 255"),
        ("a.png", [DOTS], {"duration": 10}, "Write a GIF"),
        ("a.gif", DOTS, {"loop": 2}, "Give the duration"),
        ("a.gif", [DOTS, DOTS], {}, "give a duration"),
        ("a.gif", [], {"duration": 10}, "at least one frame"),
        ("a.gif", [DOTS], {"duration": -1}, "duration must"),
        ("a.gif", [DOTS, DOTS], {"duration": [10]}, "more frames"),
        ("a.gif", [DOTS], {"duration": [10, 10]}, "more durations"),
        ("a.gif", [DOTS, DOTS.T], {"duration": 10}, "one size"),
        ("a.gif", [DOTS, PALETTE[INDICES]], {"duration": 10}, "other colours"),
        ("a.gif", [DOTS, np.ma.masked_array(DOTS, DOTS)], {"duration": 10}, "a mask"),
    ],
)
def test_refusals_leave_no_file(tmp_path, name, dots, options, message):
    with pytest.raises(ValueError, match=message):
        skh.io.write(tmp_path / name, dots, **options)
    assert not list(tmp_path.iterdir())
