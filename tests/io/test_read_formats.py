"""What is particular to each format, and the advice on those that are not read."""

import io
import pickle
import struct
import subprocess
import sys
import types
import zlib

import numpy as np
import pytest
from image_files import noise, npy_bytes, png_bytes, png_chunk, read, saved, tool
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import skhalftone as skh

GRAY = noise((6, 5))


def exif_bytes(tags):
    exif = Image.Exif()
    exif.update(tags)
    return exif.tobytes()


# JPEG

JPEG_KINDS = [{}, {"progressive": True}, {"restart_marker_blocks": 2}]


@pytest.mark.parametrize(
    ("tags", "dpi"),
    [
        ({271: "A camera"}, None),
        ({282: 204, 283: 98, 296: 2}, (204, 98)),
        ({282: 100, 283: 100, 296: 3}, (254, 254)),
        ({282: 300, 283: 300}, (300, 300)),
        ({282: 1, 283: 1, 296: 1}, None),
    ],
)
def test_jpeg_resolution_is_only_what_is_stated(tags, dpi):
    data = saved(Image.fromarray(GRAY), "JPEG", exif=exif_bytes(tags))
    assert skh.io.info(io.BytesIO(data)).dpi == dpi


@pytest.mark.parametrize("options", JPEG_KINDS)
@pytest.mark.parametrize("missing", [1, 2])
def test_jpeg_without_its_closing_marker(options, missing):
    data = saved(Image.fromarray(noise((40, 48, 3))), "JPEG", **options)
    assert_array_equal(read(data[:-missing], color=True), read(data, color=True))


@pytest.mark.parametrize("options", JPEG_KINDS)
def test_jpeg_that_lacks_pixels_is_refused(options):
    data = saved(Image.fromarray(noise((40, 48, 3))), "JPEG", **options)
    for end in len(data) - 6, len(data) - 100, data.rfind(b"\xff\xd2") % (len(data) - 30):
        with pytest.raises(ValueError, match="cut off"):
            read(data[:end])


# JPEG 2000


def jpeg2000(bits, channels, **options):
    samples = np.array([[0, 2**bits // 5, 2**bits - 1]], "u2" if bits > 8 else "u1")
    samples = samples[..., None].repeat(channels, 2)
    encode = pytest.importorskip("imagecodecs").jpeg2k_encode
    return encode(samples, bitspersample=bits, reversible=True, level=0, **options)


@pytest.mark.parametrize("container", ["jp2", "j2k"])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("bits", [8, 9, 12, 16])
def test_jpeg2000_keeps_white(bits, channels, container):
    image = read(jpeg2000(bits, channels, codecformat=container))
    assert_allclose(image / np.iinfo(image.dtype).max, [[0, 0.2, 1]], atol=2**-bits)


def test_deep_jpeg2000_without_imagecodecs_warns(monkeypatch):
    data = jpeg2000(16, 3)
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    with pytest.warns(UserWarning, match="pip install imagecodecs"):
        read(data)


# PNG


def with_chunk(chunk, after_pixels):
    data = png_bytes(GRAY, 8, 0)
    place = -12 if after_pixels else 33
    return data[:place] + chunk + data[place:]


@pytest.mark.parametrize("after_pixels", [False, True])
@pytest.mark.parametrize(
    "chunk",
    [
        png_chunk(b"iTXt", b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(b" " * 2**21)),
        png_chunk(b"zTXt", b"Comment\0\0" + zlib.compress(b" " * 2**21)),
        png_chunk(b"zTXt", b"Raw profile type exif\0\7junk"),
        png_chunk(b"tEXt", b"Comment\0text")[:-1] + b"?",
        png_chunk(b"tIME", bytes(7))[:-1] + b"?",
        png_chunk(b"tEXt", b"gamma\0high"),
    ],
    ids=range(6),
)
def test_png_texts_do_not_matter(chunk, after_pixels):
    assert_array_equal(read(with_chunk(chunk, after_pixels)), GRAY)


@pytest.mark.parametrize("after_pixels", [False, True])
@pytest.mark.parametrize(
    "chunk",
    [
        png_chunk(b"eXIf", exif_bytes({274: 6})[6:]),
        png_chunk(b"iTXt", b'XML:com.adobe.xmp\0\0\0\0\0<a tiff:Orientation="6"/>'),
        png_chunk(
            b"zTXt",
            b"Raw profile type exif\0\0"
            + zlib.compress(b"\nexif\n32\n" + exif_bytes({274: 6}).hex().encode()),
        ),
    ],
    ids=["eXIf", "XMP", "ImageMagick"],
)
def test_png_orientation_wherever_it_stands(chunk, after_pixels):
    data = with_chunk(chunk, after_pixels)
    assert_array_equal(read(data), np.rot90(GRAY, -1))
    assert skh.io.info(io.BytesIO(data)).shape == (5, 6)


def test_png_cicp():
    linear = struct.pack(">I", 100_000)
    assert_array_equal(read(png_bytes(GRAY, 8, 0, cICP=b"\1\x0d\0\1", gAMA=linear)), GRAY)
    for code, message in (b"\x09\x10\0\1", "HDR"), (b"\1\x0d\0\0", "cICP"):
        with pytest.warns(UserWarning, match=message):
            read(png_bytes(GRAY, 8, 0, cICP=code))
        assert_array_equal(read(png_bytes(GRAY, 8, 0, cICP=code), use_profile=False), GRAY)


def test_png_with_a_wrong_checksum_on_its_pixels_warns():
    data = bytearray(png_bytes(GRAY, 8, 0))
    data[-13] ^= 1
    with pytest.warns(UserWarning, match="checksum"):
        read(data)


def test_interlaced_png_of_16_bits():
    samples = noise((9, 11, 3), "u2")
    data = tool("pnmtopng", "-interlace", data=b"P6 11 9 65535 " + samples.astype(">u2").tobytes())
    assert_array_equal(read(data, color=True), samples)


# BMP


def bmp(pixels, bits, *, palette=(), masks=(), header=40, compression=0):
    digits = np.array(pixels)[::-1, :, None] >> np.arange(bits)[:: -1 if bits <= 8 else 1] & 1
    rows = np.packbits(digits.reshape(len(digits), -1), 1, "big" if bits <= 8 else "little")
    data = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 4))).tobytes()
    size = len(pixels[0]), len(pixels)
    info = struct.pack("<I2i2HI12xI4x", header, *size, 1, bits, compression, len(palette))
    info = (info + struct.pack(f"<{len(masks)}I", *masks)).ljust(header, b"\0")
    info += b"".join(bytes([gray] * 3 + [0]) for gray in palette)
    return b"BM" + struct.pack("<I4xI", 14 + len(info + data), 14 + len(info)) + info + data


@pytest.mark.parametrize(
    ("bits", "palette"),
    [(1, (0, 255)), (1, (255, 0)), (4, (0, 255)), (8, (0, 255)), (4, (0, 1, 2)), (8, range(256))],
)
def test_bmp_with_a_gray_palette(bits, palette):
    indices = noise((7, 9)).astype(int) % len(palette)
    image = read(bmp(indices, bits, palette=palette), color=True)
    assert_array_equal(image[..., 1], np.array(palette)[indices])


@pytest.mark.parametrize(
    ("bits", "masks", "options"),
    [
        (32, (0xFF0000, 0xFF00, 0xFF, 0xFF000000), {"header": 124}),
        (32, (0xFF0000, 0xFF00, 0xFF, 0xFF000000), {"header": 108, "compression": 3}),
        (32, (0xFF, 0xFF00, 0xFF000000, 0xFF0000), {"compression": 6}),
        (32, (0x3FF00000, 0xFFC00, 0x3FF, 0xC0000000), {"header": 56, "compression": 3}),
        (16, (0x7C00, 0x3E0, 0x1F, 0x8000), {"header": 124, "compression": 3}),
        (16, (0xF00, 0xF0, 0xF, 0xF000), {"header": 124, "compression": 3}),
    ],
)
def test_bmp_with_alpha(bits, masks, options):
    red, green, blue, alpha = masks
    data = bmp([[red | alpha, green], [blue | alpha, alpha]], bits, masks=masks, **options)
    image = read(data, color=True)
    shown = [[[1, 0, 0], [1, 1, 1]], [[0, 0, 1], [0, 0, 0]]]
    assert_array_equal(image / np.iinfo(image.dtype).max, shown)
    unused = read(bmp([[red]], bits, masks=masks, **options), color=True)
    assert (unused > 0).tolist() == [[[True, False, False]]]


@pytest.mark.parametrize(("bits", "masks"), [(16, ()), (16, (0xF800, 0x7E0, 0x1F)), (32, ())])
def test_bmp_of_the_layouts_that_pillow_knows(bits, masks):
    pixels = noise((7, 9), "u4") >> (16 if bits == 16 else 8)
    data = bmp(pixels, bits, masks=masks, compression=3 if masks else 0)
    assert_array_equal(read(data, color=True), Image.open(io.BytesIO(data)))


def test_bmp_with_undeclared_alpha_warns():
    with pytest.warns(UserWarning, match="transparency"):
        assert read(bmp([[0xFF000000, 0]], 32)).tolist() == [[0, 0]]


@pytest.mark.parametrize("options", [{"bits": 64}, {"bits": 24, "compression": 5}])
def test_a_bmp_that_pillow_lacks_is_not_called_damaged(options):
    with pytest.raises(ValueError, match=r"this kind of BMP.*Convert it"):
        read(bmp([[0]], **options))


def test_xbm():
    data = b"#define a_width 3\n#define a_height 1\nstatic char a_bits[] = {\n0x01};"
    assert read(data).tolist() == [[False, True, True]]


# PAM and .npy


@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize(("color_type", "channels"), [(0, 1), (4, 2), (2, 3), (6, 4)])
def test_pam_shows_what_the_png_does(dtype, color_type, channels):
    png = png_bytes(noise((4, 5, channels), dtype), 8 * int(dtype[1]), color_type)
    pam = tool("pamtopam", data=tool("pngtopam", *["-alphapam"] * (channels % 2 == 0), data=png))
    assert_array_equal(read(pam, color=True), read(png, color=True), strict=True)
    assert skh.io.info(io.BytesIO(pam * 3)).frames == 3


def test_pam_of_bits_inks_and_spectra():
    header = b"P7\n# WIDTH 9\nWIDTH %d\nHEIGHT 1\nDEPTH %d\nMAXVAL %d\nTUPLTYPE %b\nENDHDR\n"
    assert read(header % (2, 1, 1, b"BLACKANDWHITE") + b"\0\1").tolist() == [[False, True]]
    inks = header % (1, 4, 255, b"CMYK") + b"\xff\0\0\0"
    assert read(inks, color=True).tolist() == [[[0, 255, 255]]]
    with pytest.raises(ValueError, match="6 channels"):
        read(header % (1, 6, 255, b"SPECTRUM") + bytes(6))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["u1", ">u2", "f4"])
@pytest.mark.parametrize("shape", [(7, 5), (7, 5, 3), (2, 7, 5), (2, 7, 5, 3)])
def test_npy(monkeypatch, shape, dtype, order):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 12)
    array = noise(shape, dtype[-2:])
    data = npy_bytes(np.asarray(array, dtype, order))
    frame, expected = (1, array[1]) if shape[0] == 2 else (None, array)
    assert_array_equal(read(data, color=shape[-1] == 3, frame=frame), expected, strict=True)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (npy_bytes(np.array([[print]])), "real numbers"),
        (npy_bytes(np.zeros(5)), "neither a picture"),
        (npy_bytes(np.zeros((2, 2, 4), int)), "alpha"),
        (npy_bytes(GRAY)[:-1], "cut off"),
    ],
    ids=range(4),
)
def test_npy_that_is_no_picture(data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


# Other formats

HEIC = b"\0\0\0\x18ftypheic" + bytes(20)


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (HEIC, "HEIC.*pip install pillow-heif"),
        (b"%PDF-1.7\n", "PDF.*pdftoppm"),
        (b'<?xml version="1.0"?>\n<!-- a logo -->\n<svg/>', "SVG.*rsvg-convert"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 1 1\n", "PostScript"),
        (bytes(128) + b"DICM", "DICOM.*pydicom"),
        (b"SIMPLE  =                    T", "FITS.*astropy"),
        (b"FUJIFILMCCD-RAW 0201", "Develop it first"),
    ],
    ids=range(7),
)
def test_the_format_is_named_with_a_way_forward(monkeypatch, data, advice):
    for name in "pillow_heif", "pi_heif":
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ValueError, match=advice):
        read(data)


def test_an_installed_plugin_is_used(monkeypatch):
    def open_heif(file, name):
        return Image.fromarray(GRAY)

    def register():
        monkeypatch.setitem(Image.OPEN, "HEIF", (open_heif, lambda prefix: b"heic" in prefix))

    monkeypatch.setitem(
        sys.modules, "pillow_heif", types.SimpleNamespace(register_heif_opener=register)
    )
    assert_array_equal(read(HEIC), GRAY)


def test_reading_a_jpeg_loads_nothing_heavy(tmp_path):
    Image.fromarray(GRAY).save(tmp_path / "a.jpg")
    code = (
        "import sys, skhalftone as skh; skh.io.read('a.jpg'); "
        "print(*{'tifffile', 'scipy', 'skimage', 'imagecodecs', 'PIL.ImageCms'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b""


def test_info_pickles_under_its_released_name():
    assert pickle.loads(b"cskhalftone.io._read\nInfo\n.") is skh.io.Info
