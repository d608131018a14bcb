"""Turning, resizing and padding, against Pillow and plain arithmetic."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from skimage import data

import skhalftone as skh
from skhalftone._image._resize import plan_geometry
from skhalftone._models._color import linear_to_srgb, srgb_to_linear

SIDES = st.integers(1, 70)
FITS = st.sampled_from(["contain", "cover", "stretch"])


def resized(image, shape, linear=False, **options):
    return plan_geometry(image.shape, shape, **options).apply(image, linear=linear)


def random_art(*shape):
    return (np.random.default_rng(0).random(shape) < 0.5) * np.uint8(255)


@given(SIDES, SIDES, SIDES, SIDES, FITS, st.sampled_from([0, 90, -90, 180, "auto"]), st.booleans())
def test_any_picture_fills_any_shape(height, width, rows, columns, fit, rotate, linear):
    for image in (np.full((height, width, 3), 77, np.uint8), random_art(height, width) > 0):
        result = resized(image, (rows, columns), linear, fit=fit, rotate=rotate)
        assert result.shape == (rows, columns, *image.shape[2:])
        if image.ndim == 3:
            assert {77} <= set(result.flat) <= ({77, 255} if fit == "contain" else {77})


@pytest.mark.parametrize("shape", [(37, 50), (200, 333), (9, 290)])
@pytest.mark.parametrize("linear", [False, True])
def test_photos_match_pillow_on_floats(shape, linear):
    photo = data.camera()[100:250, 150:350] / 255
    in_light = linear and shape[0] < len(photo)
    source = Image.fromarray(np.float32(srgb_to_linear(photo) if in_light else photo))
    expected = np.clip(source.resize(shape[::-1], Image.Resampling.LANCZOS), 0, 1)
    result = resized(photo, shape, linear, fit="stretch")
    np.testing.assert_allclose(
        result, linear_to_srgb(expected) if in_light else expected, atol=5e-4
    )


def test_channels_are_resized_alike():
    photo = data.astronaut()
    planes = [resized(photo[..., channel], (70, 90), True, fit="cover") for channel in range(3)]
    np.testing.assert_array_equal(resized(photo, (70, 90), True, fit="cover"), np.dstack(planes))


def test_cover_keeps_the_centre_and_contain_centres():
    image = np.arange(24, dtype=np.uint8).reshape(4, 6)
    np.testing.assert_array_equal(resized(image, (4, 2), fit="cover"), image[:, 2:4])
    padded = np.pad(image, [(1, 1), (0, 0)], constant_values=255)
    np.testing.assert_array_equal(resized(image, (6, 6)), padded)


@pytest.mark.parametrize(
    ("shape", "rotate", "turns"),
    [((6, 4), "auto", 1), ((4, 6), "auto", 0), ((None, 4), "auto", 1), (None, -90, 3)],
)
def test_turns_are_counter_clockwise(shape, rotate, turns):
    image = np.arange(24, dtype=np.uint8).reshape(4, 6)
    np.testing.assert_array_equal(resized(image, shape, rotate=rotate), np.rot90(image, turns))


@pytest.mark.parametrize("linear", [False, True])
def test_whole_enlargements_of_art_are_exact(linear):
    grid = random_art(25, 25)
    sprite = np.uint8([(9, 40, 9), (200, 0, 90), (255, 255, 0)])[
        grid // 255 + np.eye(25, dtype=int)
    ]
    for art in (grid, grid > 0, grid / 255, np.dstack([grid] * 3), sprite):
        large = art.repeat(8, 0).repeat(8, 1)
        np.testing.assert_array_equal(resized(art, (None, 200), linear), large)
        np.testing.assert_array_equal(resized(art, (100, 200), linear, fit="cover"), large[50:150])


@pytest.mark.parametrize("module", [1, 2, 3])
@pytest.mark.parametrize("width", [203, 410])
def test_every_column_of_a_barcode_is_solid(module, width):
    bars = np.tile(random_art(300 // module).repeat(module), (80, 1))
    result = resized(bars, (None, width), linear=True)
    assert set(result.flat) == {0, 255} and (result == result[0]).all()
    assert result.mean() == pytest.approx(bars.mean(), abs=15)


@pytest.mark.parametrize("width", [203, 150, 75])
def test_no_hairline_vanishes(width):
    page = np.full((40, 300), 255, np.uint8)
    page[:, 10::23] = 0
    is_dark = resized(page, (None, width))[5] < 250
    assert np.count_nonzero(np.diff(is_dark.astype(int)) == 1) == 13


@pytest.mark.parametrize("width", [300, 170, 48])
def test_a_shrunken_halftone_keeps_its_tone(width):
    for gray in (0.1, 0.3, 0.5, 0.8):
        dots = skh.halftone(np.full((120, 360), gray), "floyd_steinberg")
        assert resized(dots, (None, width)).mean() / 255 == pytest.approx(gray, abs=0.03)


@pytest.mark.parametrize("period", [2, 3, 5])
def test_fine_stripes_neither_alias_nor_darken(period):
    stripes = np.tile((np.arange(1500) % period == 0) * np.uint8(255), (90, 1))
    for image in (stripes, np.maximum(stripes, 1)):  # as art, and as a photo
        result = resized(image, (None, 200), linear=True)[:, 4:-4]
        np.testing.assert_allclose(result, 255 * linear_to_srgb(1 / period), atol=2)


def test_a_large_picture_is_never_all_floats():
    photo = np.tile(data.astronaut(), (6, 6, 1))
    tracemalloc.start()
    try:
        resized(photo, (None, 400), linear=True)
        assert tracemalloc.get_traced_memory()[1] < photo.nbytes / 2
    finally:
        tracemalloc.stop()
