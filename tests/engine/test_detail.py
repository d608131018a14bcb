"""The parts of the default method, by themselves and with others."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from pinned_jobs import DATA
from scipy import ndimage
from skimage import data

import skhalftone as skh
from skhalftone.thresholds import Detail, Feedback, Random, Sharpening, ToneDependent

PHOTO = data.camera()[100:150, 220:300]
SIGNED = np.array([[0, 0, 0], [0, 0, 0], [0, 0, 40], [26, 24, -12], [-12, -2, 0]]) / 64


def plain_diffusion(image, weights, bound):
    """Floyd and Steinberg's loop, with a bound on what a pixel hands on. The threshold is -1."""
    values, dots = np.pad(image, 2), np.zeros(image.shape, bool)
    for row, column in np.ndindex(image.shape):
        value = values[row + 2, column + 2]
        dots[row, column] = value >= -1
        error = np.clip(value - dots[row, column], -bound, bound)
        values[row : row + 5, column + 1 : column + 4] += np.float32(error) * weights
    return dots


@pytest.mark.parametrize("strength", [1, 0.75])
def test_negative_weights_follow_the_plain_loop(strength):
    image = PHOTO / np.float32(255)
    image[20:40] = 0  # where the error reaches its bound
    weights = np.float32(SIGNED * strength)
    expected = plain_diffusion(image, weights, 1.5)
    assert_array_equal(skh.diffuse(image, SIGNED, threshold=-1, strength=strength), expected)
    assert not np.array_equal(expected, plain_diffusion(image, weights, np.inf))


@pytest.mark.parametrize(
    ("weights", "where"),
    [
        ([[0, 0, 0, 2.5, -1.5]], "along a row"),
        ([[0, 0, 0], [0, 0, 0], [1, -1, 1]], "down the image"),
    ],
)
def test_an_unstable_kernel_is_refused(weights, where):
    with pytest.raises(ValueError, match=f"unstable.*{where}.*negative weights smaller"):
        skh.kernels.Fixed(weights)


@pytest.mark.parametrize(
    "kernel", ["stucki", skh.kernels.blue_noise(), skh.kernels.Gradient(randomize=False)]
)
def test_strength_scales_the_error_of_every_kind_of_kernel(kernel):
    assert_array_equal(skh.diffuse(PHOTO, kernel, strength=0), PHOTO >= 128)
    # Half of the error can lift a gray to at most twice its value.
    assert not skh.diffuse(np.full((30, 30), 0.24), kernel, strength=0.5).any()
    assert skh.diffuse(np.full((30, 30), 0.3), kernel, strength=0.5).any()


def test_the_threshold_is_the_base_less_the_gain_times_the_detail():
    gray = PHOTO / 255
    blur = ndimage.convolve(gray, np.outer([1, 2, 1], [1, 2, 1]) / 16, mode="nearest")
    margin = gray - (0.375 - 3 * np.clip(gray - blur, -14 / 255, 14 / 255))
    dots = skh.diffuse(PHOTO, threshold=Detail(3, base=0.375, keep_text=False), strength=0)
    clear = np.abs(margin) > 0.04  # of the rounding
    assert_array_equal(dots[clear], margin[clear] > 0)
    assert np.any(dots[clear] != (gray[clear] > 0.375))


@given(st.integers(0, 2**32))
def test_text_is_what_the_morphology_says(seed):
    """With the threshold at 0, only text turns black."""
    image = np.random.default_rng(seed).choice(np.uint8([1, 40, 100, 200, 254]), (9, 75))
    gray, size = np.pad(image.astype(int), 2, "edge"), (3, 3)
    high, low = ndimage.grey_dilation(gray, size), ndimage.grey_erosion(gray, size)
    closed, opened = ndimage.grey_closing(gray, size), ndimage.grey_opening(gray, size)
    is_text = (
        (gray < closed) & (closed - low >= 180)
        | (gray > opened) & (high - opened >= 180)
        | (low < gray) & (gray < high) & (high - low >= 224)
    )[2:-2, 2:-2]
    dots = skh.diffuse(image, threshold=Detail(0, base=0), strength=0)
    assert_array_equal(~dots, is_text & (image < 128))


BASES = [0.4, [[0.3, 0.7]], Random(0.4), Sharpening(1), Sharpening(-0.5, base=Random(0.4))]


@pytest.mark.parametrize("base", BASES, ids=str)
def test_detail_builds_on_other_thresholds(base):
    """On flat grays, with no error handed on, it gives the dots of its base."""
    for level in 95, 140:
        flat = np.full((60, 90), level, np.uint8)
        alone, under = (
            skh.diffuse(flat, threshold=each, strength=0, rng=1)
            for each in (base, Detail(base=base))
        )
        assert np.mean(alone != under) < 0.08  # the rounding
    dots = skh.diffuse(PHOTO, threshold=Feedback([[0, 0, 0.3]], base=Detail(base=base)), rng=1)
    assert dots.mean() == pytest.approx(PHOTO.mean() / 255, abs=0.02)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Detail(-1), "gain must be"),
        (lambda: Detail(base=Detail()), "cannot be another"),
        (lambda: Detail(base=Feedback([[0, 0, 1]])), "Swap the two"),
        (lambda: Sharpening(1, base=Detail()), "Swap the two"),
        (lambda: skh.diffuse(PHOTO, threshold=Detail(base=ToneDependent(6))), "within 4"),
        (lambda: skh.diffuse(PHOTO, SIGNED, error=skh.error_models.DotOverlap()), "bound"),
        (lambda: skh.halftone(PHOTO, strength=2), "strength must be"),
    ],
)
def test_bad_parts_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_file_of_version_2_holds_the_parts(tmp_path):
    threshold = Detail(2, base=Sharpening(-0.25, base=[[0.45, 0.55]]), keep_text=False)
    whole = skh.design.Filter(SIGNED, threshold=threshold)
    skh.design.save(path := tmp_path / "mine.json", whole)
    assert '"version": 2' in path.read_text()
    for each in path, DATA / "filter_version_2.json":
        assert_array_equal(skh.halftone(PHOTO, each), skh.diffuse(PHOTO, whole))
