"""Files and Pillow images are read as a viewer shows them."""

import io
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from image_files import linear_gray_profile, noise, png_bytes, read, saved
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms, ImageOps

import skhalftone as skh
from skhalftone._image._pillow import pillow_to_array


@pytest.mark.parametrize("name", ["PNG", "TIFF", "PPM"])
def test_sixteen_bit_gray_keeps_its_tone(name):
    image = noise((5, 7), np.uint16)
    data = saved(Image.fromarray(image).convert("I" if name == "PPM" else "I;16"), name)
    assert_array_equal(read(data), image, strict=True)
    assert_array_equal(pillow_to_array(Image.open(io.BytesIO(data))), image, strict=True)


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize(("color_type", "channels"), [(0, 1), (2, 3), (4, 2), (6, 4)])
def test_png_at_full_depth_on_white(depth, color_type, channels):
    samples = noise((6, 5, channels), f"u{depth // 8}")
    white = 2**depth - 1
    opacity = samples[..., -1:] / white if color_type >= 4 else 1
    shown = samples[..., : 3 if channels > 2 else 1] * opacity + white * (1 - opacity)
    shown = np.broadcast_to(shown, (6, 5, 3))
    data = png_bytes(samples, depth, color_type)
    assert_allclose(read(data, color=True), shown, atol=0.5)
    assert_allclose(read(data), shown @ [0.299, 0.587, 0.114], atol=1.01)


@pytest.mark.parametrize("depth", [1, 2, 4, 8, 16])
def test_gray_color_key(depth):
    key = 0 if depth == 1 else 1
    data = png_bytes([[key, 0 if key else 1]], depth, 0, tRNS=struct.pack(">H", key))
    for image in read(data), pillow_to_array(Image.open(io.BytesIO(data))):
        assert (image / np.iinfo(image.dtype).max).tolist() == [[1, 0 if key else 1]]


@pytest.mark.parametrize("depth", [8, 16])
def test_rgb_color_key_matches_exactly(depth):
    data = png_bytes([[[1, 2, 3], [1, 2, 4]]], depth, 2, tRNS=struct.pack(">3H", 1, 2, 3))
    assert read(data, color=True).tolist() == [[[2**depth - 1] * 3, [1, 2, 4]]]


@pytest.mark.parametrize(("alphas", "shown"), [(b"\0", [255, 0]), (b"\xff\x80", [0, 127])])
def test_palette_transparency(alphas, shown):
    assert read(png_bytes([[0, 1]], 2, 3, PLTE=bytes(6), tRNS=alphas)).tolist() == [shown]


def test_gif_transparency():
    image = Image.frombytes("P", (2, 1), b"\0\1")
    image.putpalette([0, 0, 0, 9, 9, 9])
    assert read(saved(image, "GIF", transparency=0)).tolist() == [[255, 9]]


@pytest.mark.parametrize("gamma", [0.35, 0.45455, 1.0, 2.5])
def test_png_gamma_shows_the_same_light(gamma):
    data = png_bytes([[round(0.2**gamma * 65535)]], 16, 0, gAMA=struct.pack(">I", int(gamma * 1e5)))
    assert read(data)[0, 0] / 65535 == pytest.approx(0.2 ** (1 / 2.2), abs=1e-3)
    assert read(data, use_profile=False)[0, 0] == round(0.2**gamma * 65535)


@pytest.mark.parametrize("depth", [8, 16])
def test_gray_profile(depth):
    white = 2**depth - 1
    profile = b"x\0\0" + zlib.compress(linear_gray_profile())
    image = read(png_bytes([[0, white // 5, white]], depth, 0, iCCP=profile))
    assert_allclose(image / white, [[0, 0.4845, 1]], atol=0.004)


def test_rgb_profile():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"tXYZ").replace(b"bXYZ", b"rXYZ").replace(b"tXYZ", b"bXYZ")
    data = saved(Image.new("RGB", (8, 8), (200, 100, 50)), "JPEG", icc_profile=swapped, quality=99)
    assert_allclose(read(data, color=True)[0, 0], [50, 100, 200], atol=2)
    deep = noise((4, 4, 3), np.uint16)
    data = png_bytes(deep, 16, 2, iCCP=b"x\0\0" + zlib.compress(srgb))
    assert_array_equal(read(data, color=True), deep)


def test_unusable_profile_warns():
    with pytest.warns(UserWarning, match="ICC profile"):
        assert read(saved(Image.new("L", (1, 1), 77), "PNG", icc_profile=b"junk")) == 77


def test_cmyk_jpeg():
    data = saved(Image.new("CMYK", (8, 8), (0, 255, 255, 51)), "JPEG", quality=99)
    assert_allclose(read(data, color=True)[0, 0], [204, 0, 0], atol=2)


@pytest.mark.parametrize("name", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation(name, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    data = saved(Image.fromarray(noise((20, 40))), name, exif=exif, lossless=True)
    upright = np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(data))).convert("L"))
    assert upright.shape == ((40, 20) if orientation > 4 else (20, 40))
    assert_array_equal(read(data), upright)
    assert skh.io.info(io.BytesIO(data)).shape == upright.shape


@given(st.integers(1, 65535), st.sampled_from([1, 3]))
def test_pnm_with_any_maximum(white, channels):
    samples = np.random.default_rng(white).integers(0, white + 1, (3, 5, channels))
    header = b"P%d\n# note 7\n5 3\n%d\n" % (5 if channels == 1 else 6, white)
    image = read(header + samples.astype(">u2" if white > 255 else "u1").tobytes(), color=True)
    expected = np.broadcast_to(samples / white, image.shape)
    assert_allclose(image / np.iinfo(image.dtype).max, expected, atol=1e-5)


def test_plain_and_packed_pnm():
    assert read(b"P4 3 1 \xa0").tolist() == read(b"P1 3 1 1 0 1").tolist() == [[False, True, False]]
    assert read(b"P2 2 1 1000 200 1000\n").tolist() == [[13107, 65535]]
    with pytest.raises(ValueError, match="above the declared maximum"):
        read(b"P5 1 1 10 \x0b")


@pytest.mark.parametrize("name", ["GIF", "TIFF", "PNG", "WEBP", "PPM"])
def test_several_frames(name):
    frames = [Image.new("L", (4, 3), level) for level in (10, 120, 240)]
    if name == "PPM":
        data = b"".join(saved(frame, name) for frame in frames)
    else:
        data = saved(frames[0], name, save_all=True, append_images=frames[1:], lossless=True)
    assert skh.io.info(io.BytesIO(data)).frames == 3
    assert [read(data, frame=i)[0, 0] for i in range(3)] == [10, 120, 240]
    with pytest.raises(ValueError, match="3 pages or frames"):
        read(data)
    with pytest.raises(ValueError, match="from 0 to 2"):
        read(data, frame=3)


def test_camera_preview_is_not_a_page():
    photo, preview = Image.new("RGB", (16, 8)), Image.new("RGB", (4, 2))
    assert read(saved(photo, "MPO", save_all=True, append_images=[preview])).shape == (8, 16)


@pytest.mark.parametrize("name", ["PHOTO.JPG", "wrong.tif", "été à Nîmes", "a b.png"])
def test_the_name_does_not_matter(tmp_path, name):
    (tmp_path / name).write_bytes(png_bytes([[7]], 8, 0))
    assert skh.io.read(tmp_path / name).tolist() == [[7]]


@pytest.mark.parametrize("name", ["PNG", "JPEG", "TIFF", "PPM", "BMP", "GIF", "WEBP"])
@pytest.mark.parametrize("kept", [0, 0.002, 0.5, 0.9])
def test_cut_off_file(tmp_path, name, kept):
    data = saved(Image.fromarray(noise((64, 64))), name)
    (tmp_path / "bad").write_bytes(data[: int(len(data) * kept)])
    with pytest.raises(ValueError, match=r"bad: [^\n]+$"):
        skh.io.read(tmp_path / "bad")


def test_not_an_image():
    with pytest.raises(ValueError, match="not a PNG, JPEG"):
        read(b"Dear reader")


def test_pixel_limit_comes_before_decoding():
    with pytest.raises(ValueError, match=r"10,000,000,000 pixels.*max_pixels"):
        read(png_bytes([[0]], 8, 0, size=(100_000, 100_000)))
    with pytest.raises(ValueError, match="limit of 5"):
        read(png_bytes(noise((2, 3)), 8, 0), max_pixels=5)
    assert skh.io.MAX_PIXELS > 19866 * 28087  # A0 at 600 dpi


@pytest.mark.parametrize("name", ["PNG", "JPEG", "BMP", "GIF", "TIFF"])
def test_pillows_own_limit_neither_applies_nor_changes(monkeypatch, name):
    options = {"compression": "group4"} if name == "TIFF" else {}
    data = saved(Image.new("1", (30, 20)), name, **options)
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert read(data).shape == (20, 30)
    assert Image.MAX_IMAGE_PIXELS == 10


def test_a_webp_past_pillows_limit_is_not_called_damaged(monkeypatch):
    data = saved(Image.new("L", (30, 20)), "WEBP")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    try:
        outcome = read(data).shape  # older versions do not check
    except ValueError as error:
        outcome = "PIL.Image.MAX_IMAGE_PIXELS" in str(error)
    assert outcome in ((20, 30), True)


@pytest.mark.parametrize("mode", sorted(set(Image.MODES) - {"1"}))
def test_every_pillow_mode(mode):
    if mode.startswith("I;16"):
        image = Image.frombytes(mode, (3, 2), bytes([153] * 12))
    else:
        via = {"La": "LA", "RGBa": "RGBA"}.get(mode, "RGB")
        image = Image.new("RGB", (3, 2), (153, 153, 153)).convert(via).convert(mode)
    for color, shape in (False, (2, 3)), (True, (2, 3, 3)):
        array = pillow_to_array(image, color=color)
        white = 1 if array.dtype.kind == "f" else np.iinfo(array.dtype).max
        assert array.shape == shape
        assert_allclose(array / white, 0.6, atol=0.005)


def test_pillow_bits_are_proper_bools():
    assert pillow_to_array(Image.new("1", (2, 1), 1)).tobytes() == b"\1\1"


@pytest.mark.parametrize("mode", ["RGBA", "LA", "RGBa", "La"])
def test_transparent_black_takes_no_ink(mode):
    assert pillow_to_array(Image.new(mode, (2, 2))).min() == 255


@pytest.mark.parametrize("name", ["png", "tiff", "bmp", "gif", "pbm", "pgm", "ppm", "xbm"])
@pytest.mark.parametrize(
    "grays", [(0, 255), (255, 0), (0, 1, 2), (0, 85, 170, 255), range(16), range(256)], ids=str
)
def test_every_picture_that_we_write_reads_back(name, grays):
    grays = np.uint8(grays[:2] if name in ("pbm", "xbm") else grays)
    if name in ("pbm", "xbm"):
        grays = np.uint8(255) * (grays == grays.max())
    indices = (noise((9, 13)).astype(int) % len(grays)).astype(np.uint8)
    for bits in [None, *(n for n in (1, 4, 8, 24) if name == "bmp" and len(grays) <= 2**n)]:
        file = io.BytesIO()
        skh.io.write(file, indices, format=name, palette=np.c_[grays, grays, grays], bits=bits)
        assert_array_equal(skh.io.read(file, color=True)[..., 1], grays[indices])
