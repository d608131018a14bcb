"""The engine against a plain loop, and the checks of its arguments."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image
from plain_loops import plain_diffusion
from skimage import data

import skhalftone as skh

SCANS = ["raster", "serpentine", "serpentine2"]
PHOTO = data.camera()[100:170, 200:241]
UNIT = PHOTO / 255


@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize("name", skh.kernels.names())
def test_named_kernels_match_a_plain_loop(name, scan):
    expected = plain_diffusion(UNIT, skh.kernels.get(name).weights, scan=scan)
    assert_array_equal(skh.diffuse(PHOTO, name, scan=scan), expected)


@pytest.mark.parametrize("name", skh.kernels.names())
def test_named_kernels_hand_on_the_whole_error_but_for_atkinsons(name):
    assert skh.kernels.get(name).weights.sum() == pytest.approx(0.75 if name == "atkinson" else 1)


@given(
    seed=st.integers(0, 2**32),
    shape=st.tuples(st.integers(1, 24), st.integers(1, 24)),
    reach=st.tuples(st.integers(0, 4), st.integers(0, 4)),
    scan=st.sampled_from(SCANS),
    tile=st.sampled_from([None, (), (1, 1), (3, 5), (30, 2)]),
    levels=st.sampled_from([(0.0, 1.0), (0.0, 0.5, 1.0), (0.125, 0.25, 0.75, 0.875)]),
)
def test_any_kernel_threshold_and_levels_match_a_plain_loop(seed, shape, reach, scan, tile, levels):
    rng = np.random.default_rng(seed)
    image, weights = rng.random(shape), rng.random(2 * np.array(reach) + 1)
    weights *= rng.random(weights.shape) < 0.5
    weights.flat[: weights.size // 2 + 1] = 0
    weights /= max(weights.sum(), 1)
    options = {"threshold": 0.5 if tile is None else rng.random(tile), "scan": scan}
    assert_array_equal(
        skh.diffuse(image, weights, levels=levels, output="index", **options),
        plain_diffusion(image, weights, levels=levels, **options),
    )


def test_the_largest_kernel_matches_a_plain_loop():
    weights = np.zeros((65, 65))
    weights[32, 64], weights[33, 0], weights[64, 0], weights[64, 64] = 0.4, 0.3, 0.2, 0.1
    image = data.camera()[:110, 100:180]
    assert_array_equal(skh.diffuse(image, weights), plain_diffusion(image / 255, weights))


@pytest.mark.parametrize("count", [3, 4, 16, 40, 255])
def test_even_levels_match_a_plain_loop(count):
    grays = np.floor(np.linspace(0, 255, count) + 0.5).astype(np.uint8)
    weights = skh.kernels.get("floyd_steinberg").weights
    expected = grays[plain_diffusion(UNIT, weights, levels=grays / 255)]
    assert_array_equal(skh.diffuse(PHOTO, levels=count), expected)


def test_floyd_steinberg_is_as_good_as_pillows():
    image = data.camera()
    theirs = np.asarray(Image.fromarray(image).convert("1"))
    assert skh.metrics.wsnr(image, skh.diffuse(image)) > skh.metrics.wsnr(image, theirs) - 0.1


def test_half_gray_is_a_checkerboard():
    assert_array_equal(skh.diffuse(np.full((16, 16), 0.5)), np.indices((16, 16)).sum(0) % 2 == 0)


@pytest.mark.parametrize("threshold", [0.2, [[0.1, 0.9]], skh.thresholds.Sharpening(2)])
def test_a_threshold_moves_dots_but_not_tone(threshold):
    flat = np.full((256, 256), 0.3)
    dots = skh.diffuse(flat, threshold=threshold)
    assert dots.mean() == pytest.approx(0.3, abs=0.003)
    assert not np.array_equal(dots, skh.diffuse(flat))


def test_a_random_threshold_is_uniform_and_independent():
    noise = skh.thresholds.Random(1)
    planes = skh.diffuse(np.full((2, 500, 500), 0.3), [[0]], threshold=noise, channel_axis=0, rng=0)
    first, second = planes
    assert planes.mean() == pytest.approx(0.3, abs=0.003)
    for a, b in [(first, second), (first[1:], first[:-1]), (first[:, 1:], first[:, :-1])]:
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.01


def test_rng_follows_spec_7():
    def dots(rng):
        return skh.diffuse_zhou_fang(PHOTO, rng=rng)

    generator = np.random.default_rng(1)
    assert_array_equal(dots(1), dots(generator))
    for other in (2, generator, None):
        assert not np.array_equal(dots(1), dots(other))


def test_a_filter_brings_its_parts_unless_they_are_given():
    whole = skh.design.Filter("stucki", threshold=0.3, scan="serpentine")
    spelt_out = skh.diffuse(PHOTO, "stucki", threshold=0.3, scan="serpentine")
    assert_array_equal(skh.diffuse(PHOTO, whole), spelt_out)
    replaced = skh.diffuse(PHOTO, whole, threshold=0.5, scan="raster")
    assert_array_equal(replaced, skh.diffuse(PHOTO, "stucki"))


def test_a_kernel_is_not_tied_to_the_array_that_it_came_from():
    weights = np.array([[0.0, 0.0, 1.0]])
    kernel = skh.kernels.Fixed(weights)
    weights[:] = 0
    assert_array_equal(skh.diffuse(PHOTO, kernel), skh.diffuse(PHOTO, [[0, 0, 1]]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernel": "floyd-steinburg"}, "Did you mean 'floyd_steinberg'"),
        ({"kernel": [[0, 0, 7], [3, 5, 1]]}, "odd sides"),
        ({"kernel": [[0, 0, 0], [0, 0, 7], [3, 5, 1]]}, "sums to 16"),
        ({"kernel": [[0.5, 0, 0.5]]}, "not causal"),
        ({"kernel": [[0, 1, 0]]}, "not causal"),
        ({"kernel": [[0, 0, -1.5]]}, "unstable"),
        ({"kernel": [[0, 0, np.nan]]}, "NaN"),
        ({"kernel": np.zeros((67, 67))}, "at most 65"),
        ({"kernel": [[0], [0, 1]]}, "differ in length"),
        ({"kernel": None}, "real numbers"),
        ({"threshold": 128}, "Divide it"),
        ({"threshold": [0.5, 0.5]}, "2-D"),
        ({"threshold": "otsu"}, "real numbers"),
        ({"error": "bias_reduced"}, "error_models"),
        ({"error": skh.error_models.DotOverlap(), "levels": 4}, "only ink and paper"),
        ({"scan": "snake"}, "Unknown scan"),
        ({"match": "rgb"}, "Pass palette"),
        ({"match": "lab", "palette": "bwr"}, "Unknown match"),
        ({"levels": 1}, "from 2 to 256"),
        ({"levels": [0, 1]}, "ambiguous"),
        ({"levels": 4, "palette": "bwr"}, "only one"),
        ({"output": "bits"}, "Unknown output"),
        ({"workers": 0}, "at least 1"),
        ({"linear": "no"}, "True or False"),
        ({"channel_axis": -1}, "no channels"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        skh.diffuse(PHOTO, **options)
