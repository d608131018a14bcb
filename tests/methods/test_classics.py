"""Knuth's dot diffusion and Riemersma's method, against plain readings of their rules."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from paper_readings import is_inside, picture, tieless_picture

import skhalftone as skh
from skhalftone._engine._orders import hilbert_order
from skhalftone._methods.knuth import _CLASSES

each_method = pytest.mark.parametrize("method", ["dot_diffusion", "riemersma"])
AROUND = [step for step in itertools.product((-1, 0, 1), repeat=2) if any(step)]
CORNERS = (skh.palettes.get("rgb_corners") / 255).astype(np.float32)


def two_levels(value):
    return value >= 0.5


def nearest_corner(value):
    return CORNERS[np.linalg.norm(CORNERS - value, axis=1).argmin()]


def dot_diffusion(image, choose=two_levels):
    values, dots, shape = image.astype(float), np.zeros(image.shape), image.shape[:2]
    for row, column in sorted(np.ndindex(shape), key=lambda at: _CLASSES[at[0] % 8, at[1] % 8]):
        dots[row, column] = choose(values[row, column])
        later = {
            (row + down, column + right): 3 - down**2 - right**2
            for down, right in AROUND
            if is_inside(shape, row + down, column + right)
            and _CLASSES[(row + down) % 8, (column + right) % 8] > _CLASSES[row % 8, column % 8]
        }
        for to, weight in later.items():
            values[to] += (values[row, column] - dots[row, column]) * weight / sum(later.values())
    return dots


def hilbert_walk(shape):
    """Follow the curve's L-system with a turtle, and yield the pixels that are in the image."""
    word = "A"
    for _ in range((max(shape) - 1).bit_length()):
        word = word.translate({ord("A"): "+BF-AFA-FB+", ord("B"): "-AF+BFB+FA-"})
    place, heading = 0j, 1
    for letter in "." + word:
        heading *= {"+": 1j, "-": -1j}.get(letter, 1)
        place += heading * (letter == "F")
        if letter in ".F" and is_inside(shape, place.imag, place.real):
            yield int(place.imag), int(place.real)


def riemersma(image, choose=two_levels):
    errors, dots = [0 * image[0, 0]] * 16, np.zeros(image.shape)
    for at in hilbert_walk(image.shape[:2]):
        dots[at] = choose(image[at] + sum(e / 16 ** (age / 15) for age, e in enumerate(errors)))
        errors = [image[at] - dots[at], *errors[:-1]]
    return dots


def corrected_riemersma(image):
    weights = 16.0 ** (-np.arange(16) / 15)
    errors, dots = [0] * 16, np.zeros(image.shape, bool)
    for at in hilbert_walk(image.shape):
        value = image[at] + np.average(errors, weights=weights)
        dots[at] = value >= 0.5
        errors = [value - dots[at], *errors[:-1]]
    return dots


READINGS = {"dot_diffusion": dot_diffusion, "riemersma": riemersma}


def colors():
    return np.dstack([tieless_picture(), tieless_picture()[::-1], tieless_picture()[:, ::-1]])


@each_method
def test_it_follows_its_rule(method):
    image = tieless_picture()
    assert_array_equal(skh.halftone(image, method), READINGS[method](image))


@each_method
def test_it_follows_its_rule_with_a_palette(method):
    dots = skh.halftone(colors(), method, palette=CORNERS, match="rgb")
    assert_array_equal(dots, READINGS[method](colors(), nearest_corner))


@each_method
@settings(max_examples=20)
@given(rows=st.integers(1, 19), columns=st.integers(1, 19), seed=st.integers(0, 9))
def test_it_follows_its_rule_at_any_size(method, rows, columns, seed):
    image = np.random.default_rng(seed).random((rows, columns), np.float32)
    assert_array_equal(skh.halftone(image, method), READINGS[method](image))


@each_method
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_channels_may_lie_on_any_axis(method, axis):
    moved = np.moveaxis(colors(), -1, axis)
    planes = [skh.halftone(colors()[..., n], method, levels=3) for n in range(3)]
    dots = skh.halftone(moved, method, levels=3, channel_axis=axis)
    assert_array_equal(dots, np.stack(planes, axis))
    options = {"palette": "bwr", "output": "index"}
    indices = skh.halftone(moved, method, channel_axis=axis, **options)
    assert_array_equal(indices, skh.halftone(colors(), method, **options))


@each_method
def test_levels_keep_the_tone_and_each_level_stays(method):
    assert skh.halftone(np.full((64, 64), 0.4), method, levels=4).mean() == pytest.approx(0.4, 0.05)
    steps = np.tile(np.arange(0, 256, 85, dtype=np.uint8).repeat(5), (9, 1))
    assert_array_equal(skh.halftone(steps, method, levels=4), steps)


@each_method
def test_empty_and_bad_images(method):
    assert skh.halftone(np.zeros((0, 5)), method).shape == (0, 5)
    with pytest.raises(ValueError, match=r"shape \(4, 5, 3\).*channel_axis"):
        skh.halftone(np.zeros((4, 5, 3)), method)
    with pytest.raises(ValueError, match="NaN"):
        skh.halftone(np.full((4, 5), np.nan), method)
    with pytest.raises(ValueError, match="whole image"):
        list(skh.halftone_stream([picture()], method))


def test_the_class_matrix_has_knuths_two_barons():
    assert sorted(_CLASSES.ravel()) == list(range(64))
    highest = np.max([np.roll(_CLASSES, step, (0, 1)) for step in AROUND], axis=0)
    assert sorted(_CLASSES[highest < _CLASSES]) == [62, 63]


def test_the_curve_of_a_thin_image_does_not_fill_its_square():
    assert_array_equal(np.sort(hilbert_order(2, 300_000)), np.arange(600_000))


def test_riemersma_has_no_dots_within_8_percent_of_black_or_white():
    means = skh.metrics.tone_response("riemersma", [19, 20, 235, 236], size=32)
    assert means[0] == 0 < means[1] and means[2] < 1 == means[3]


def test_corrected_riemersma_follows_its_rule_and_keeps_every_gray():
    image, grays = tieless_picture(), np.arange(0, 256, 5)
    assert_array_equal(skh.diffuse_riemersma(image, corrected=True), corrected_riemersma(image))
    means = skh.metrics.tone_response("riemersma", grays, size=64, corrected=True)
    assert means == pytest.approx(grays / 255, abs=0.002)
