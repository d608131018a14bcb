"""Screens, their matrices, and the void-and-cluster generator."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from palette_samples import PALETTES, any_palette
from PIL import Image
from scipy import ndimage

import skhalftone as skh
from skhalftone._image._images import as_float
from skhalftone._methods import screens
from skhalftone._screens import _matrices
from skhalftone._targets._gamut import gamut

PATTERNS = ["bayer", "void_and_cluster", "clustered_screen"]
NOISE = np.random.default_rng(0).integers(256, size=(150, 70, 3), dtype=np.uint8)
GRAY = NOISE[..., 0]
OPTIONS = [{}, {"levels": 6, "linear": True}, {"palette": "bwry"}, {"levels": [200, 30]}]


def flat(value, side=128):
    return np.full((side, side, *np.shape(value)), value, np.uint8)


def test_bayer_is_the_published_matrix():
    ranks = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]
    expected = np.tile((np.array(ranks) + 0.5) / 16, (38, 18))[:150, :70] <= GRAY / 255
    np.testing.assert_array_equal(skh.screen(GRAY, size=4), expected)
    np.testing.assert_array_equal(skh.screen(GRAY, ranks), expected)
    np.testing.assert_array_equal(skh.screen(GRAY, np.array(ranks) * 16 + 1), expected)


@pytest.mark.parametrize("matrix", PATTERNS)
@pytest.mark.parametrize("linear", [False, True])
def test_every_gray_has_its_tone(matrix, linear):
    tones = [skh.screen(flat(level), matrix, linear=linear).mean() for level in range(256)]
    wanted = as_float(np.arange(256, dtype=np.uint8), linear=linear)
    np.testing.assert_allclose(tones, wanted, atol=0.00201 if matrix == "bayer" else 0.0002)
    assert (tones[0], tones[255]) == (0, 1)


@pytest.mark.parametrize("matrix", [*PATTERNS, "threshold", [[0.0, 1.0]]])
@pytest.mark.parametrize("dtype", ["?", "u1", "u2", "u4", "i1", "i2", "f2", "f4", ">f8"])
@pytest.mark.parametrize("linear", [False, True])
def test_black_and_white_are_kept(matrix, dtype, linear):
    text = GRAY > 127
    image = text.astype(dtype) * (np.iinfo(dtype).max if dtype[0] in "ui" else True)
    for options in ({}, {"levels": 3}, {"palette": "rgb_corners"}):
        result = skh.screen(image.astype(dtype), matrix, linear=linear, **options)
        np.testing.assert_array_equal(np.atleast_3d(result).max(axis=2) > 0, text)


@pytest.mark.parametrize("options", OPTIONS)
def test_dtype_and_layout_change_nothing(options):
    expected = skh.screen(GRAY, output="index", **options)
    frozen = GRAY.copy()
    frozen.flags.writeable = False
    wide = (GRAY * np.uint16(257)).astype(">u2")
    for image in (frozen, np.asfortranarray(GRAY), wide, GRAY / 255, Image.fromarray(GRAY)):
        np.testing.assert_array_equal(skh.screen(image, output="index", **options), expected)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("shape", [(0, 5), (5, 0), (1, 9), (9, 1)])
def test_small_shapes(shape, options):
    assert skh.screen(np.ones(shape), **options).shape[:2] == shape


def test_levels():
    result = skh.screen(flat(128), levels=16)
    assert result.dtype == np.uint8
    assert np.unique(result).tolist() == [119, 136]
    assert result.mean() == pytest.approx(128, abs=0.05)
    np.testing.assert_array_equal(skh.screen(GRAY, "void_and_cluster", levels=256), GRAY)
    assert skh.screen(flat(100), levels=[255, 0, 60]).mean() == pytest.approx(100, abs=0.4)
    assert skh.screen(flat(255), levels=[200, 0], output="index").max() == 0
    assert skh.screen(flat(255), levels=[255, 0], output="index").max() == 0
    assert skh.screen(flat(9), levels=[77]).min() == 77
    assert skh.screen(flat(9).astype(np.int16), levels=3).dtype == np.float32


def test_a_value_at_the_threshold_is_white():
    for image in (GRAY, GRAY / 255, (GRAY / 255).astype(np.float32)):
        for level in range(1, 256, 7):
            dots = skh.screen(image, "threshold", threshold=level / 255)
            np.testing.assert_array_equal(dots, level <= GRAY)
    steps = np.array([[63, 64, 191, 192]], np.uint8)
    assert skh.screen(steps, "threshold", levels=3).tolist() == [[0, 128, 128, 255]]


def test_threshold_takes_the_nearest_colour():
    palette = PALETTES["lattice"]
    nearest = np.square(NOISE[:, :, None] / 1 - palette).sum(axis=-1).argmin(axis=-1)
    result = skh.screen(NOISE, "threshold", palette=palette, output="index")
    np.testing.assert_array_equal(result, nearest)


def check_mean_colours(palette, linear):
    tones = as_float(palette, linear=linear, dtype=np.float32)
    colors = np.vstack([NOISE[0, :30], palette[:30]])
    ranks = np.arange(500)[None]
    image = np.repeat(colors[:, None], 500, axis=1)
    result = skh.screen(image, ranks, palette=palette, linear=linear)
    wanted = gamut(tones, linear).apply(as_float(colors, linear=linear))
    np.testing.assert_allclose(as_float(result, linear=linear).mean(axis=1), wanted, atol=0.004)
    np.testing.assert_array_equal(result[30:], image[30:])


@pytest.mark.parametrize("name", PALETTES)
@pytest.mark.parametrize("linear", [False, True])
def test_flat_patches_have_the_right_mean_colour(name, linear):
    check_mean_colours(PALETTES[name], linear)


@given(any_palette, st.booleans())
def test_mean_colour_with_any_palette(palette, linear):
    check_mean_colours(palette, linear)


@pytest.mark.parametrize("name", skh.palettes.names())
@pytest.mark.parametrize("linear", [False, True])
def test_grays_are_black_and_white_with_a_palette(name, linear):
    dots = skh.screen(GRAY, "void_and_cluster", linear=linear)
    result = skh.screen(GRAY, "void_and_cluster", palette=name, linear=linear)
    np.testing.assert_array_equal(result, np.dstack([dots] * 3) * 255)


def test_channels():
    angles, periods = (15, 75, 0), (6, 7, 8)
    result = skh.screen(NOISE, "clustered_screen", angle=angles, period=periods, channel_axis=-1)
    for plane, (angle, period) in enumerate(zip(angles, periods, strict=True)):
        alone = skh.screen(NOISE[..., plane], "clustered_screen", angle=angle, period=period)
        np.testing.assert_array_equal(result[..., plane], alone)
    first = skh.screen(NOISE.transpose(2, 0, 1), palette="acep7", channel_axis=0)
    np.testing.assert_array_equal(first.transpose(1, 2, 0), skh.screen(NOISE, palette="acep7"))


@given(
    st.sampled_from(PATTERNS), st.sampled_from(OPTIONS), st.integers(0, 150), st.integers(1, 9999)
)
def test_blocks_batches_and_threads_change_nothing(matrix, options, cut, pixels):
    options = options | {"channel_axis": -1}
    expected = skh.screen(NOISE, matrix, workers=1, **options)
    with pytest.MonkeyPatch.context() as patch:
        for rule in (screens.BlackOrWhite, screens.Grays, screens.Colors):
            patch.setattr(rule, "pixels", pixels)
        rows = list(skh.halftone_stream(np.split(NOISE, [cut]), matrix, workers=3, **options))
    np.testing.assert_array_equal(np.vstack(rows), expected)


@pytest.mark.parametrize("options", OPTIONS[:3])
def test_no_float_copy_is_made(options):
    image = np.zeros((2000, 2000), np.uint8)
    skh.screen(image[:1], **options)
    tracemalloc.start()
    result = skh.screen(image, workers=1, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < 2 * image.size


@settings(max_examples=12)  # a tile may have a million pixels
@given(st.floats(4, 24), st.floats(-180, 180))
def test_clustered_dots_have_their_period_and_angle(period, angle):
    tile = _matrices.clustered(period, angle)
    spectrum = np.abs(np.fft.fft2(tile - 0.5))
    down, across = np.fft.fftfreq(len(tile))[list(divmod(spectrum.argmax(), len(tile)))]
    assert 1 / np.hypot(down, across) == pytest.approx(period, rel=0.01)
    assert abs((np.degrees(np.arctan2(-down, across)) - angle + 45) % 90 - 45) < 0.6


@pytest.mark.parametrize("angle", [0, 15, 45, 75])
def test_clustered_dots_are_whole_and_alike(angle):
    ink = ~skh.screen(flat(200, 200), "clustered_screen", period=10, angle=angle)
    labels = ndimage.label(ink)[0]
    areas = np.bincount(labels.ravel())[np.unique(labels[20:-20, 20:-20])[1:]]
    assert np.abs(areas - 100 * 55 / 255).max() < 3


def test_the_shipped_mask_is_what_the_generator_makes():
    np.testing.assert_array_equal(
        skh.design.void_and_cluster(128, rng=0), _matrices.blue_noise_mask()
    )


@pytest.mark.parametrize("size", [4, 5, 37])
def test_generated_masks_hold_each_threshold_once(size):
    matrix = skh.design.void_and_cluster(size, rng=1)
    np.testing.assert_allclose(np.sort(matrix, axis=None) * size**2, np.arange(size**2) + 0.5)
    assert not np.array_equal(matrix, skh.design.void_and_cluster(size, rng=2))


@pytest.mark.parametrize("level", [4, 32, 128, 200, 251])
def test_the_mask_is_blue_noise(level):
    dots = skh.screen(flat(level), "void_and_cluster")
    power = np.abs(np.fft.fft2(dots - dots.mean())) ** 2 / dots.size / dots.var()  # 1 if white
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(128)] * 2))
    assert power[frequency < np.sqrt(min(level, 255 - level) / 255) / 3].mean() < 0.15
    assert power.max() < 30


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (GRAY, {"matrix": "bayes"}, "Did you mean 'bayer'"),
        (GRAY, {"size": 6}, "power of two"),
        (GRAY, {"angle": 15}, "only with matrix='clustered_screen'"),
        (GRAY, {"matrix": [[0, 1]], "size": 4}, "only with matrix='bayer'"),
        (GRAY, {"matrix": [[0.0, 3.0]]}, "from 0 to 1"),
        (GRAY, {"matrix": [[np.nan]]}, "from 0 to 1"),
        (GRAY, {"matrix": 0.5}, "2-D"),
        (GRAY, {"matrix": "threshold", "threshold": 128}, "from 0 to 1"),
        (GRAY, {"matrix": "threshold", "threshold": 0.4, "palette": "bwr"}, "nearest colour"),
        (GRAY, {"matrix": "clustered_screen", "period": 1}, "period"),
        (GRAY, {"workers": 0}, "workers"),
        (NOISE, {"matrix": "clustered_screen", "angle": (0, 45), "channel_axis": 2}, "3 planes"),
        (NOISE, {}, "pass channel_axis=-1"),
        (NOISE[..., :2], {"palette": "bwr"}, "2 channels"),
        (GRAY.astype(int), {}, "guess"),
        (GRAY * 1.0, {}, "from 0 to 1"),
        (GRAY * np.nan, {"levels": 4}, "NaN"),
        (GRAY * np.nan, {"palette": "bwr"}, "NaN"),
    ],
)
def test_bad_arguments(image, options, message):
    with pytest.raises(ValueError, match=message):
        skh.screen(image, **options)
