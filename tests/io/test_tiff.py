"""TIFF in its many layouts, with and without imagecodecs."""

import io
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from image_files import noise, saved, tool
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import skhalftone as skh
from skhalftone.io import _read_fax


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


@pytest.mark.parametrize(
    ("extras", "shown"),
    [([0], [40, 90]), ([0, 2], [255, 90]), ([2, 0], [40, 255])],
)
def test_gray_with_an_unspecified_channel(extras, shown):
    samples = np.uint8([[[40, 255, 0], [90, 0, 255]]])[..., : 1 + len(extras)]
    file = tiff(samples, photometric="minisblack", planarconfig="contig", extrasamples=extras)
    assert skh.io.read(file).tolist() == [shown]


def behind_a_thumbnail(picture, photometric, extratags=()):
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        writer.write(noise((2, 2)), subfiletype=1, subifds=1, extratags=extratags)
        writer.write(picture, photometric=photometric)
    return file


@pytest.mark.parametrize(
    ("photometric", "tags"), [("minisblack", [(50706, "B", 4, (1, 4, 0, 0))]), ("cfa", [])]
)
def test_raw_camera_file_is_not_taken_for_its_thumbnail(photometric, tags):
    with pytest.raises(ValueError, match="Develop it first"):
        skh.io.read(behind_a_thumbnail(noise((8, 8), "u2"), photometric, tags))


def test_picture_attached_to_its_thumbnail():
    assert_array_equal(skh.io.read(behind_a_thumbnail(noise((8, 8)), "minisblack")), noise((8, 8)))


def fax(compression):
    """Return a page of blots, its file, and where in that the one strip lies."""
    page = (noise((20, 25)) > 100).repeat(5, 0).repeat(7, 1) ^ (noise((100, 175)) > 250)
    data = saved(Image.fromarray(page), "TIFF", compression=compression)
    stored = tifffile.TiffFile(io.BytesIO(data)).pages[0]
    return page, bytearray(data), stored.dataoffsets[0], stored.databytecounts[0]


@pytest.mark.parametrize("compression", ["group4", "group3", "tiff_ccitt"])
@pytest.mark.parametrize("damage", [bytes(40), noise(40).tobytes()], ids=["zeros", "noise"])
@pytest.mark.parametrize("place", [0.1, 0.5, 0.9])
def test_damaged_fax_is_not_read_in_silence(tmp_path, compression, damage, place):
    page, data, start, size = fax(compression)
    assert_array_equal(skh.io.read(io.BytesIO(data)), page)
    start += int(place * size)
    data[start : start + 40] = damage
    (tmp_path / "scan.tif").write_bytes(data)
    # Only Group 4 carries a fault into all later rows. For the others a warning may do.
    raised = ValueError if compression == "group4" else (ValueError, UserWarning)
    with pytest.raises(raised, match=r"scan\.tif: "):
        skh.io.read(tmp_path / "scan.tif")


def test_group4_from_an_encoder_that_bends_the_rules_is_read():
    # Two rows of 4 white and 4 black, both in horizontal mode, where the second should be vertical.
    bits = 2 * "0011011011" + 2 * "000000000001"
    strip = np.packbits([int(bit) for bit in bits]).tobytes()
    assert _read_fax.decode(strip, 4, (2, 8), 0) == (b"\x0f\x0f", False)


@pytest.mark.parametrize(
    "options", ["-c g3", "-c g3:2d:fill", "-c g4 -t -w 32 -l 48", "-c g4 -r 7"]
)
def test_sound_fax_is_read_quietly(tmp_path, options):
    page, data, _, _ = fax("group4")
    (tmp_path / "in.tif").write_bytes(data)
    tool("tiffcp", *options.split(), tmp_path / "in.tif", tmp_path / "out.tif")
    assert_array_equal(skh.io.read(tmp_path / "out.tif"), page)


@pytest.mark.parametrize("options", ["-g3", "-g3 -2d -fill", "-g4"])
def test_fax_resolution_differs_by_axis(options):
    page = fax("group4")[0]
    pbm = saved(Image.fromarray(page), "PPM")
    data = tool("pnmtotiff", *options.split(), "-xresolution=204", "-yresolution=98", data=pbm)
    assert skh.io.info(io.BytesIO(data)).dpi == (204, 98)
    assert_array_equal(skh.io.read(io.BytesIO(data)), page)
