"""What goes in and what comes out, for every method."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from skimage import data

import skhalftone as skh
from skhalftone._registry import METHODS

PHOTO, RGB = data.camera()[100:180, 200:290], data.astronaut()[100:140, 200:250]
GRAY_METHODS = [name for name, method in METHODS.items() if not method.color]
EACH_KIND = ["tuned", "floyd_steinberg", "gradient", "clustered", "symmetric", "bayer"]


def unaligned(array):
    moved = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[...] = array
    return moved


@pytest.mark.parametrize("method", EACH_KIND)
@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a * np.uint16(257),
        lambda a: a * np.uint32(0x01010101),
        lambda a: a / 255,
        lambda a: a / np.float32(255),
        lambda a: (a / 255).astype(np.longdouble),
        lambda a: (a * np.uint16(257)).astype(">u2"),
        lambda a: (a / 255).astype(">f8"),
        lambda a: unaligned(a / np.float32(255)),
        lambda a: (a / 255).tolist(),
        np.asfortranarray,
        lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
        lambda a: a.repeat(3, 0).repeat(3, 1)[::3, ::3],
        lambda a: np.broadcast_to(a, a.shape),
        Image.fromarray,
    ],
)
def test_the_same_picture_gives_the_same_dots(method, convert):
    dots = skh.halftone(convert(PHOTO), method, rng=0)
    assert_array_equal(dots, skh.halftone(PHOTO, method, rng=0), strict=True)


def test_a_memory_map_is_read_in_place(tmp_path):
    np.save(tmp_path / "photo.npy", PHOTO)
    assert_array_equal(skh.halftone(np.load(tmp_path / "photo.npy", "r")), skh.halftone(PHOTO))


@pytest.mark.parametrize("dtype", ["i1", "i2"])
def test_signed_integers_scale_by_their_maximum_and_clip(dtype):
    white = np.iinfo(dtype).max
    image = np.random.default_rng(0).integers(-white, white, (50, 60), dtype)
    assert_array_equal(skh.diffuse(image), skh.diffuse(np.maximum(image / white, 0)))


def test_overshoot_is_clipped():
    image = np.random.default_rng(0).uniform(-0.5, 1.5, (90, 90))
    assert_array_equal(skh.diffuse(image), skh.diffuse(image.clip(0, 1)))


@pytest.mark.parametrize("method", GRAY_METHODS)
@pytest.mark.parametrize("shape", [(0, 0), (0, 5), (5, 0), (1, 1), (1, 70), (70, 1)])
def test_thin_and_empty_images(method, shape):
    dots = skh.halftone(np.ones(shape), method)
    assert_array_equal(dots, np.ones(shape, bool), strict=True)


@pytest.mark.parametrize("method", ["tuned", "floyd_steinberg"])
class TestFlatGrays:
    def test_250_has_two_percent_of_black_and_is_not_changed(self, method):
        image = np.full((512, 512), 250, np.uint8)
        assert 1 - skh.halftone(image, method).mean() == pytest.approx(5 / 255, rel=0.06)
        assert np.all(image == 250)

    def test_half_of_16_bits(self, method):
        image = np.full((128, 128), 32768, np.uint16)
        assert skh.halftone(image, method).mean() == pytest.approx(0.5, abs=0.003)

    def test_16_levels(self, method):
        grays = skh.halftone(np.full((128, 128), 128, np.uint8), method, levels=16)
        assert np.unique(grays).tolist() == [119, 136]
        assert grays.mean() == pytest.approx(128, abs=0.1)

    def test_linear_light(self, method):
        dots = skh.halftone(np.full((256, 256), 128, np.uint8), method, linear=True)
        assert dots.mean() == pytest.approx(0.216, abs=0.002)

    def test_error_is_taken_against_the_stored_value(self, method):
        assert np.all(skh.halftone(np.full((300, 300), 128, np.uint8), method, levels=3) == 128)

    def test_one_level(self, method):
        assert np.all(skh.halftone(PHOTO, method, levels=[100]) == 100)


@pytest.mark.parametrize("method", ["tuned", *skh.kernels.names()])
def test_black_and_white_is_unchanged(method):
    text = data.page() > 128
    for image in (text, text * np.uint8(255), text * 1.0):
        assert_array_equal(skh.halftone(image, method), text)


@pytest.mark.parametrize(
    ("given", "returned"), [("u1", "u1"), (">u2", "u2"), ("f8", "f8"), ("i2", "f4"), ("?", "f4")]
)
def test_chosen_values_keep_the_dtype(given, returned):
    image = np.zeros((9, 9), given)
    assert skh.diffuse(image, levels=4).dtype == returned
    colors = skh.diffuse(image, palette="bwr")
    assert (colors.dtype, colors.shape) == (returned, (9, 9, 3))


def test_indices_are_in_the_users_order():
    levels = [255, 0, 100]
    indices = skh.diffuse(PHOTO, levels=levels, output="index")
    assert indices.dtype == np.uint8
    assert_array_equal(np.take(levels, indices), skh.diffuse(PHOTO, levels=levels))


@pytest.mark.parametrize("method", ["tuned", "clustered", "symmetric"])
@pytest.mark.parametrize("axis", [0, 1, 2, -1])
def test_planes_are_halftoned_one_by_one(method, axis):
    planes = [*np.moveaxis(RGB, -1, 0), 255 - RGB[..., 0]]
    expected = np.stack([skh.halftone(plane, method) for plane in planes], axis)
    assert_array_equal(skh.halftone(np.stack(planes, axis), method, channel_axis=axis), expected)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_palettes_channels_may_be_on_any_axis(axis):
    moved = np.moveaxis(RGB, -1, axis).copy()
    colors = skh.halftone(moved, palette="acep7", channel_axis=axis)
    assert_array_equal(np.moveaxis(colors, axis, -1), skh.halftone(RGB, palette="acep7"))
    indices = skh.halftone(moved, palette="acep7", channel_axis=axis, output="index")
    assert_array_equal(indices, skh.halftone(RGB, palette="acep7", output="index"))


def test_a_colour_pillow_image_turns_gray_unless_colour_is_asked_for():
    image = Image.fromarray(RGB)
    assert_array_equal(skh.halftone(image), skh.halftone(image.convert("L")))
    assert_array_equal(skh.halftone(image, channel_axis=-1), skh.halftone(RGB, channel_axis=-1))


def with_pixel(value):
    image = np.full((200, 300), 0.5, np.float32)
    image[-1, -1] = value
    return image


@pytest.mark.parametrize("method", [*EACH_KIND, "dbs"])
@pytest.mark.parametrize(
    ("image", "message"),
    [
        (np.array([[0, 128, 255]], np.int64), r"astype\(np.uint8\)"),
        (np.zeros((2, 2), np.int32), "guess"),
        (with_pixel(np.nan), "NaN"),
        (with_pixel(-np.inf), "infinity"),
        (with_pixel(255), "Divide"),
        (with_pixel(255).astype(np.float16), "Divide"),
        (np.zeros((2, 2), complex), "real numbers"),
        (np.zeros((2, 2), object), "real numbers"),
        ("photo.png", "io.read"),
        (RGB, "channel_axis"),
        (np.zeros(5), "2-D"),
        (np.zeros((2, 2, 2, 2)), "2-D"),
    ],
)
def test_bad_images_are_named(method, image, message):
    with pytest.raises(ValueError, match=message):
        skh.halftone(image, method)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("bluenoise", {}, "Did you mean 'blue_noise'"),
        ("blue_noise", {"sharpness": 1}, "has no sharpness option"),
        ("clustered", {"levels": 4}, "has no levels option"),
        ("dbs", {"scan": "raster"}, "has no scan option"),
        ("stucki", {"kernel": "burkes"}, "has no kernel option"),
    ],
)
def test_no_argument_is_silently_ignored(method, options, message):
    with pytest.raises(ValueError, match=message):
        skh.halftone(PHOTO, method, **options)


@pytest.mark.parametrize("name", [name for name in dir(skh) if name.startswith("diffuse_")])
def test_a_name_is_its_function(name):
    method = name.removeprefix("diffuse_")
    options = {"rng": 0} if "rng" in METHODS[method].options else {}
    image = RGB if METHODS[method].color else PHOTO
    assert_array_equal(skh.halftone(image, method, **options), getattr(skh, name)(image, **options))
