"""Error diffusion to levels and palettes, on inputs that commonly go wrong."""

import numpy as np
import pytest
from palette_samples import DIM_PANEL, PALETTES
from paper_readings import FLOYD_STEINBERG, spread, visits

import skhalftone as skh
from skhalftone._models._color import linear_to_oklab, srgb_to_linear
from skhalftone._targets._gamut import gamut

BLACK, WHITE, RED = (0, 0, 0), (255, 255, 255), (255, 0, 0)


@pytest.fixture(params=["tuned", "floyd_steinberg", "stucki", "void_and_cluster"])
def halftone(request):
    return lambda image, **options: skh.halftone(image, request.param, **options)


def flat(value, side=64):
    return np.full((side, side, *np.shape(value)), value, np.uint8)


def used(image):
    return set(map(tuple, image.reshape(-1, 3).tolist()))


def test_the_order_is_the_users(halftone):
    assert np.all(halftone(flat(RED), palette=[WHITE, RED, BLACK], output="index") == 1)


def test_the_nearest_colour_is_exact(halftone):
    assert used(halftone(flat(WHITE), palette=[WHITE, (252, 252, 252), BLACK])) == {WHITE}


def test_pink_has_no_black(halftone):
    assert used(halftone(flat((255, 128, 128)), palette=[BLACK, WHITE, RED])) == {RED, WHITE}


@pytest.mark.parametrize("seed", range(3))
def test_grays_have_no_coloured_specks(halftone, seed):
    corners = np.random.default_rng(seed).permutation(skh.palettes.get("rgb_corners"))
    for image in (np.tile(np.linspace(0, 1, 256), (64, 1)), np.full((64, 64), 0.5)):
        assert used(halftone(np.dstack([image] * 3), palette=corners)) == {(0, 0, 0), (1, 1, 1)}


def test_error_that_cannot_be_paid_does_not_smear(halftone):
    image = np.repeat(np.array([[255] * 128, [100] * 128], np.uint8), 48, axis=0)
    assert halftone(image, levels=[0, 200])[48:64].mean() == pytest.approx(100, abs=2)


def test_a_colour_outside_the_gamut_does_not_smear(halftone):
    image = flat((128, 128, 128), 128)
    image[16:64, 32:80] = (0, 0, 255)
    result = halftone(image, palette=[BLACK, WHITE, RED])
    for around in (result[16:64, 16:32], result[16:64, 80:96], result[64:80, 32:80]):
        np.testing.assert_allclose(around.mean(axis=(0, 1)), 128, atol=5)
        assert used(around) == {BLACK, WHITE}


def test_a_gray_image_is_neutral_rgb(halftone):
    gray = np.random.default_rng(0).integers(256, size=(40, 50), dtype=np.uint8)
    expected = halftone(np.dstack([gray] * 3), palette="acep7")
    np.testing.assert_array_equal(halftone(gray, palette="acep7"), expected)


def test_one_colour_and_duplicates(halftone):
    noise = np.random.default_rng(0).integers(256, size=(40, 50, 3), dtype=np.uint8)
    assert used(halftone(noise, palette=[RED])) == {RED}
    indices = halftone(noise, palette=[RED, BLACK, RED, WHITE, BLACK], output="index")
    assert np.unique(indices).tolist() == [0, 1, 3]


@pytest.mark.parametrize("linear", [False, True])
def test_text_is_clean_on_a_dim_panel(halftone, linear):
    text = np.random.default_rng(0).random((200, 200)) > 0.2
    indices = halftone(text * np.uint8(255), palette=DIM_PANEL, linear=linear, output="index")
    np.testing.assert_array_equal(indices, text)


def match_space(match):
    """Return the matrix into the space of the match: Oklab's slope at white, a and b tripled."""
    if match == "rgb":
        return np.eye(3)
    steps = 1e-4 * np.eye(3)
    slope = (linear_to_oklab(1 + steps) - linear_to_oklab(1 - steps)) / 2e-4
    return slope / slope[:, 0].sum() * (1, 3, 3)


def tones_and_noise(name, linear, side):
    """Return a palette and noise as they are diffused, and the noise as it is given."""
    decode = srgb_to_linear if linear else np.asarray
    noise = np.random.default_rng(0).integers(256, size=(side, side, 3), dtype=np.uint8)
    tones = decode(PALETTES[name] / 255)
    return tones, gamut(tones, linear).apply(decode(noise / 255)).astype(float), noise


def assert_nearest(values, tones, indices, match):
    """Try every colour. Only one that is as near to within rounding may be chosen instead."""
    space = match_space(match)
    distances = np.linalg.norm((values @ space)[..., None, :] - tones @ space, axis=-1)
    chosen = np.take_along_axis(distances, indices[..., None], axis=-1)[..., 0]
    np.testing.assert_allclose(chosen, distances.min(axis=-1), rtol=0, atol=2e-5)


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("match", ["rgb", "oklab"])
@pytest.mark.parametrize("name", ["bwr", "acep7", "dim", "sliver", "lattice", "many"])
def test_without_error_each_pixel_takes_the_nearest_of_all_colours(name, match, linear):
    tones, values, noise = tones_and_noise(name, linear, 128)
    options = {"palette": PALETTES[name], "match": match, "linear": linear, "output": "index"}
    assert_nearest(values, tones, skh.diffuse(noise, [[0]], **options), match)


@pytest.mark.parametrize("match", ["rgb", "oklab"])
@pytest.mark.parametrize("name", ["bwr", "acep7", "dim", "lattice", "many"])
def test_with_error_each_pixel_takes_the_nearest_of_all_colours(name, match):
    """Error carries values outside the gamut and the colour cube, where no input lies."""
    tones, values, noise = tones_and_noise(name, False, 48)
    indices = skh.diffuse(noise, palette=PALETTES[name], match=match, output="index")
    for row, column, step in visits(indices.shape, "raster"):
        values[row, column] = values[row, column].clip(-1, 2)
        error = values[row, column] - tones[indices[row, column]]
        spread(values, row, column, step, FLOYD_STEINBERG, error)
    assert values.min() < 0
    assert_nearest(values, tones, indices, match)


@pytest.mark.parametrize("match", ["rgb", "oklab"])
def test_each_of_256_colours_is_its_own_nearest(match):
    indices = skh.diffuse(
        PALETTES["many"].reshape(16, 16, 3), palette=PALETTES["many"], match=match, output="index"
    )
    np.testing.assert_array_equal(indices.ravel(), np.arange(256))


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("count", [6, 40])
def test_bytes_give_the_dots_of_their_floats(count, linear):
    """Bytes have tables of their own, for linear light and for what lies in a large gamut."""
    noise = np.random.default_rng(0).integers(256, size=(3, 70, 300), dtype=np.uint8)
    tones = PALETTES["many"][:count] / 255
    options = {"palette": tones, "linear": linear, "channel_axis": 0, "output": "index"}
    np.testing.assert_array_equal(
        skh.diffuse(noise, **options), skh.diffuse(noise / 255, **options)
    )


def test_colours_that_are_all_nearly_as_near_are_told_apart():
    """From the centre of a sphere, no grid can rule any out."""
    directions = np.random.default_rng(0).normal(size=(100, 3))
    tones = 0.5 + 0.4 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    values = np.random.default_rng(1).normal(0.5, 0.01, (64, 64, 3))
    indices = skh.diffuse(values, [[0]], palette=tones, match="rgb", output="index")
    assert_nearest(values, tones, indices, "rgb")
