"""TIFF in its many layouts, with and without imagecodecs."""

import io
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from image_files import noise, tool
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import skhalftone as skh


@pytest.fixture(params=["imagecodecs", "pillow"])
def codecs(request, monkeypatch):
    if request.param == "pillow":
        monkeypatch.setitem(sys.modules, "imagecodecs", None)
    else:
        pytest.importorskip("imagecodecs")


def tiff(data, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, data, **options)
    return file


@pytest.mark.parametrize("dtype", ["u1", "u2", "i2", "u4", "f2", "f4", "f8"])
@pytest.mark.parametrize("layout", [{}, {"rowsperstrip": 7}, {"tile": (16, 32)}])
@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("storage", [{"byteorder": ">"}, {"compression": "zlib", "bigtiff": True}])
def test_layouts(monkeypatch, dtype, layout, planar, storage):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 250)
    image = noise((37, 45, 3), dtype)
    stored = np.moveaxis(image, 2, 0) if planar else image
    planes = "separate" if planar else "contig"
    file = tiff(stored, photometric="rgb", planarconfig=planes, **layout, **storage)
    assert_array_equal(skh.io.read(file, color=True), image, strict=True)


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("u1", "-c lzw -r 5"),
        ("u1", "-c lzw -f lsb2msb"),
        ("u1", "-c packbits -p separate"),
        ("u2", "-c lzw:2 -B"),
        ("u2", "-c lzw:2 -t -w 16 -l 16"),
        ("u2", "-c zip:2"),
        ("f4", "-c lzw:3"),
        ("f4", "-c zip:2"),
    ],
)
def test_compressed_by_libtiff(tmp_path, codecs, dtype, options):
    image = noise((37, 45, 3), dtype)
    tifffile.imwrite(tmp_path / "in.tif", image, photometric="rgb")
    tool("tiffcp", *options.split(), tmp_path / "in.tif", tmp_path / "out.tif")
    assert_array_equal(skh.io.read(tmp_path / "out.tif", color=True), image)


@pytest.mark.parametrize("options", ["-c g4", "-c g3:2d -r 8", "-c g4 -f lsb2msb", "-c none"])
def test_fax(tmp_path, codecs, options):
    ink = noise((37, 45)) > 200
    tifffile.imwrite(tmp_path / "in.tif", ink, photometric="miniswhite")
    tool("tiffcp", *options.split(), tmp_path / "in.tif", tmp_path / "out.tif")
    assert_array_equal(skh.io.read(tmp_path / "out.tif"), ~ink, strict=True)


@pytest.mark.parametrize("mode", ["RGB", "YCbCr", "LAB", "CMYK", "P"])
def test_color_spaces(codecs, mode):
    file = io.BytesIO()
    compression = "jpeg" if mode in ("RGB", "YCbCr") else None
    image = Image.new("RGB", (40, 24), (204, 102, 51)).convert(mode)
    image.save(file, "TIFF", compression=compression)
    assert_allclose(skh.io.read(file, color=True), np.full((24, 40, 3), (204, 102, 51)), atol=3)


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_white_is_zero(dtype):
    image = noise((4, 5), dtype)
    assert_array_equal(skh.io.read(tiff(image, photometric="miniswhite")), ~image)


@pytest.mark.parametrize("bits", [2, 4, 10, 12, 14])
def test_odd_depths(bits):
    pytest.importorskip("imagecodecs")
    samples = (noise((4, 5), "u2") >> 16 - bits).astype("u1" if bits < 8 else "u2")
    image = skh.io.read(tiff(samples, bitspersample=bits))
    assert_allclose(image / np.iinfo(image.dtype).max, samples / (2**bits - 1), atol=1e-5)


@pytest.mark.parametrize(("kind", "shown"), [("unassalpha", 212), ("assocalpha", 244)])
def test_alpha(kind, shown):
    samples = np.array([[[40, 51], [0, 0]]], np.uint8)
    file = tiff(samples, photometric="minisblack", extrasamples=[kind])
    assert skh.io.read(file).tolist() == [[shown, 255]]


def test_thumbnail_is_not_a_page():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        writer.write(noise((2, 2)), subfiletype=1)
        writer.write(noise((8, 8)), resolution=(118.11, 59.055), resolutionunit="centimeter")
    assert skh.io.info(file) == skh.io.Info((8, 8), (300, 150), 1)


def test_lost_pages_are_noticed():
    data = tiff(noise((5, 30, 30)), photometric="minisblack").getvalue()
    with pytest.raises(ValueError, match="cut off"):
        skh.io.read(io.BytesIO(data[:2000]))


@pytest.mark.parametrize("imagej", [False, True])
def test_stack_that_describes_only_its_first_plane(imagej):
    stack = noise((5, 6, 7), np.uint16)
    file = tiff(stack, imagej=imagej, truncate=True)
    assert skh.io.info(file).frames == 5
    assert_array_equal([skh.io.read(file, frame=i) for i in range(5)], stack)
    with pytest.raises(ValueError, match="5 pages"):
        skh.io.read(file)


def test_page_taken_out_of_a_stack():
    file = tiff(noise((30, 30)), description="ImageJ=1.54\nimages=5\nslices=5\n", metadata=None)
    assert skh.io.info(file).frames == 1


def test_channels_that_are_not_a_color():
    file = tiff(noise((4, 4, 5)), photometric="minisblack", planarconfig="contig")
    with pytest.raises(ValueError, match="5 channels"):
        skh.io.read(file)


def test_missing_codec_says_what_to_install(tmp_path):
    pytest.importorskip("imagecodecs")
    image = noise((20, 20))
    tifffile.imwrite(tmp_path / "a.tif", image, compression="png")
    assert_array_equal(skh.io.read(tmp_path / "a.tif"), image)
    code = (
        "import sys; sys.modules['imagecodecs'] = None; import skhalftone as s; s.io.read('a.tif')"
    )
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert b"pip install imagecodecs" in result.stderr.splitlines()[-1]
