"""The search among a palette's colours."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage
from search_costs import cost_matrix
from skimage import color, data

import skhalftone as skh
from skhalftone._models._color import srgb_to_linear
from skhalftone._search._cost import eye_correlation

PHOTO = data.astronaut()[40:200, 140:300]
CORNERS = skh.palettes.get("rgb_corners")


def search(image, palette, **options):
    return skh.direct_binary_search(image, palette=palette, **{"rng": 0} | options)


def linear_lab(rgb):
    """Return equations 15 to 17 of Monga's paper."""
    to_xyz = color.rgb2xyz(np.eye(3))
    x, y, z = (rgb @ to_xyz / to_xyz.sum(axis=0)).T
    return np.array([116 * y, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize("anneal", [0, 3])
def test_no_change_or_swap_lowers_the_cost(wrap, anneal):
    shape = (7, 10)
    image = np.random.default_rng(0).uniform(0.25, 0.75, (*shape, 3))
    models = "sullivan", "kolpatzik_bouman", "kolpatzik_bouman"
    correlations = [eye_correlation(model, 200, 12) for model in models]
    matrices = [cost_matrix(each / each.sum(), shape, wrap) for each in correlations]

    def cost(chosen):
        errors = linear_lab((CORNERS[chosen] / 255 - image).reshape(-1, 3))
        return sum(error @ matrix @ error for error, matrix in zip(errors, matrices, strict=True))

    chosen = search(image, CORNERS, output="index", wrap=wrap, anneal=anneal)
    costs = []
    for here in np.ndindex(shape):
        for other in range(len(CORNERS)):
            moved = chosen.copy()
            moved[here] = other
            costs.append(cost(moved))
        for offset in (0, 1), (1, -1), (1, 0), (1, 1):
            there = tuple(np.add(here, offset) % shape)
            if wrap or there == tuple(np.add(here, offset)):
                moved = chosen.copy()
                moved[here], moved[there] = chosen[there], chosen[here]
                costs.append(cost(moved))
    assert min(costs) > cost(chosen) - 1e-3 * np.median(np.subtract(costs, cost(chosen)))


@functools.cache
def searched_for_monga():
    return search(PHOTO, CORNERS, dpi=300, luminance_weight=4)


@pytest.mark.parametrize("method", ["crisp", "vector", "tone_dependent_color"])
def test_it_bounds_the_colour_methods(method):
    diffused = skh.halftone(PHOTO, method, channel_axis=-1)
    errors = [skh.metrics.color_error(PHOTO, dots) for dots in (searched_for_monga(), diffused)]
    assert errors[0] < 0.8 * errors[1]


def test_a_panel_looks_closer_to_the_photo_than_by_the_default_method():
    panel, photo = skh.devices.get("spectra6"), data.chelsea()[60:220, 120:320]
    black, white = srgb_to_linear(panel.preview([[0, 1]])[0] / 255)

    def seen(light):
        blurred = ndimage.gaussian_filter(light, (2, 2, 0))
        return color.xyz2lab((blurred @ color.rgb2xyz(np.eye(3))).clip(0))

    def error(codes):
        shown = (srgb_to_linear(panel.preview(codes) / 255) - black) / (white - black)
        return color.deltaE_ciede2000(seen(srgb_to_linear(photo / 255)), seen(shown)).mean()

    assert error(panel.halftone(photo, "dbs")) < 0.9 * error(panel.halftone(photo))


@pytest.mark.parametrize("gray", [2, 6, 20, 128, 253])
def test_faint_tones_keep_their_dots(gray):
    dots = search(np.full((200, 96, 3), gray, np.uint8), ["#000", "#fff"])[100:]
    assert dots.mean() == pytest.approx(gray, abs=0.12 * min(gray, 255 - gray))


def test_the_colours_of_the_palette_and_gray_text_stay_clean():
    image = PHOTO[:60, :60].copy()
    image[:20], image[20:30] = 255, (255, 0, 0)
    image[5, 5:55], image[6, 5:55] = 40, 200
    dots = search(image, "bwr")
    np.testing.assert_array_equal(dots[:30], np.where(image[:30] > 127, 255, 0))


def test_a_start_is_improved_and_a_minimum_is_kept():
    dots = search(PHOTO[:64], CORNERS)
    np.testing.assert_array_equal(search(PHOTO[:64], CORNERS, start=dots), dots)
    start = skh.halftone(PHOTO[:64], "bayer", palette=CORNERS)
    better = search(PHOTO[:64], CORNERS, start=start)
    assert (better != dots).any()
    assert skh.metrics.color_error(PHOTO[:64], better) < skh.metrics.color_error(PHOTO[:64], start)


def test_sharpness_and_psf_apply_to_colours():
    image = PHOTO[:80, :80]
    luma = color.rgb2gray(image)
    detail = luma - ndimage.gaussian_filter(luma, 1)
    soft = search(image, CORNERS)
    sharp = search(image, CORNERS, start=soft, sharpness=6)
    assert np.vdot(color.rgb2gray(sharp), detail) > 1.2 * np.vdot(color.rgb2gray(soft), detail)
    errors = [
        ndimage.uniform_filter(dots - 1.0 * image, (1, 15, 1)).std()
        for dots in (search(image, CORNERS, psf=np.ones((1, 15))), soft)
    ]
    assert errors[0] < 0.9 * errors[1]


@settings(max_examples=25)
@given(
    arrays(np.uint8, st.tuples(st.integers(0, 9), st.integers(0, 9), st.just(3))),
    st.sampled_from([CORNERS[2:3], CORNERS[3:5], CORNERS[[7, 0, 7, 1]], CORNERS]),
    st.booleans(),
)
def test_indices_colours_and_layouts_agree(image, palette, linear):
    dots = search(image, palette, linear=linear)
    like = skh.halftone(image, palette=palette, linear=linear)
    assert (dots.shape, dots.dtype) == (like.shape, like.dtype)
    indices = search(image, palette, linear=linear, output="index")
    np.testing.assert_array_equal(palette[indices], dots)
    first = search(image.transpose(2, 0, 1), palette, linear=linear, channel_axis=0)
    np.testing.assert_array_equal(first.transpose(1, 2, 0), dots)


def test_gray_input_and_alpha_are_treated_as_by_diffusion():
    gray = PHOTO[:20, :30, 0]
    dots = search(color.gray2rgb(gray), "bwr")
    np.testing.assert_array_equal(search(gray, "bwr"), dots)
    np.testing.assert_array_equal(search(gray, "bwr", start=dots), dots)
    with pytest.raises(ValueError, match="rgba2rgb"):
        search(np.zeros((4, 4, 4)), "bwr")
