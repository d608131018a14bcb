"""Direct binary search against a cost computed in full, and the figures it must reach."""

import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage, signal
from search_costs import cost_matrix
from skimage import data
from skimage.metrics import structural_similarity

from skhalftone import direct_binary_search, halftone, metrics, printer
from skhalftone._search._cost import DotPrice, eye_correlation
from skhalftone.metrics._flat import measure_flat

PHOTO = data.camera()[64:256, 128:384]
CORRELATION = eye_correlation("nasanen", 300, 12)
IMAGES = arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=20))


def search(image, **options):
    return direct_binary_search(image, **{"rng": 0} | options)


def print_tile(dots, rho):
    return printer.simulate(np.pad(dots, 1, "wrap"), rho)[1:-1, 1:-1]


def best_gain(dots, cost, *, wrap, toggles=True):
    """Return the most that one toggle, or one swap of neighbours, lowers `cost`."""
    costs = []
    for here in np.ndindex(dots.shape):
        for offset in [(0, 0)] * toggles + [(0, 1), (1, -1), (1, 0), (1, 1)]:
            there = tuple(np.add(here, offset) % dots.shape)
            if not wrap and there != tuple(np.add(here, offset)):
                continue
            if offset == (0, 0) or dots[here] != dots[there]:
                moved = dots.copy()
                moved[here], moved[there] = ~dots[here], ~dots[there]
                costs.append(cost(moved))
    return cost(dots) - min(costs)


@pytest.mark.parametrize("shape", [(1, 30), (30, 1), (2, 2), (5, 7), (17, 24), (4, 75), (60, 5)])
@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize("anneal", [0, 20])
def test_no_toggle_or_swap_lowers_the_cost(shape, wrap, anneal):
    gray = np.random.default_rng(1).uniform(0.2, 0.8, shape)  # too faint for text
    aim = gray + np.sign(0.5 - gray) * DotPrice(CORRELATION)(np.minimum(gray, 1 - gray))
    matrix = cost_matrix(CORRELATION, shape, wrap)

    def cost(dots):
        return (dots - aim).ravel() @ matrix @ (dots - aim).ravel()

    assert best_gain(search(gray, wrap=wrap, anneal=anneal), cost, wrap=wrap) < 2e-4


@pytest.mark.parametrize("shape", [(3, 3), (4, 50), (12, 13)])
@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize("anneal", [0, 5])
def test_no_toggle_or_swap_improves_the_print(shape, wrap, anneal):
    gray = np.random.default_rng(1).uniform(0.05, 0.12, shape)  # here dots have no price
    matrix = cost_matrix(CORRELATION, shape, wrap)

    def cost(dots):
        error = ((print_tile if wrap else printer.simulate)(dots, 1.1) - gray).ravel()
        return error @ matrix @ error

    assert best_gain(search(gray, wrap=wrap, anneal=anneal, rho=1.1), cost, wrap=wrap) < 2e-4


@pytest.mark.parametrize("model", ["nasanen", "sullivan", "mannos_sakrison", lambda f: 0.7**f])
def test_the_cost_is_the_weighted_error(model):
    correlation = eye_correlation(model, 200, 15)
    scales = []
    for dots in search(PHOTO), search(PHOTO, model=np.ones_like), PHOTO > 127:
        error = np.pad(dots - PHOTO / 255, 32)
        cost = np.mean(error * signal.fftconvolve(error, correlation, "same"))
        score = metrics.wsnr(np.pad(PHOTO, 32), np.pad(dots, 32), model=model, dpi=200, distance=15)
        scales.append(10 * np.log10(cost) + score)
    assert np.ptp(scales) < 1.2  # dB: the cut filter passes a little less of the lowest frequencies
    assert np.fft.fft2(np.fft.ifftshift(correlation)).real.min() > -1e-9


def test_photos_beat_floyd_steinberg_and_annealing_helps():
    diffused = Image.fromarray(PHOTO).convert("1")
    classic, annealed = search(PHOTO, anneal=0), search(PHOTO, anneal=100)
    scores = [metrics.wsnr(PHOTO, dots) for dots in (diffused, classic, annealed)]
    assert scores[1] > scores[0] + 2 and scores[2] > scores[1] + 0.1
    assert metrics.tone_psnr(PHOTO, annealed) > metrics.tone_psnr(PHOTO, diffused) + 5


@pytest.mark.parametrize("view", [{"model": "mannos_sakrison"}, {"dpi": 100}, {"distance": 30}])
def test_it_is_best_for_the_view_that_it_is_given(view):
    default, fitted = search(PHOTO), search(PHOTO, **view)
    assert metrics.wsnr(PHOTO, fitted, **view) > metrics.wsnr(PHOTO, default, **view)
    assert metrics.wsnr(PHOTO, fitted) < metrics.wsnr(PHOTO, default)


@pytest.mark.parametrize("level", [1, 3, 8, 21, 42, 64, 85, 110, 128, 251, 254])
def test_flat_grays_are_isotropic_and_have_their_dots(level):
    figures = measure_flat(search, level)
    assert figures.anisotropy < -8.3 and figures.miscount < 0.1


@pytest.mark.parametrize("view", [{"model": "mannos_sakrison"}, {"dpi": 72}, {"dpi": 150}])
@pytest.mark.parametrize("level", [3, 20, 100, 115, 215])
def test_a_sharp_eye_keeps_the_tone(view, level):
    dots = search(np.full((128, 128), level, np.uint8), anneal=5, **view)
    assert dots.mean() * 255 == pytest.approx(level, abs=0.03 * min(level, 255 - level))


@pytest.mark.parametrize("level", [5, 40, 128])
def test_a_wrapped_tile_has_no_seam(level):
    def seam_over_rest(wrap):
        tiles = [search(np.full((48, 48), level, np.uint8), wrap=wrap, rng=n) for n in range(8)]
        noise = ndimage.gaussian_filter(np.array(tiles) - level / 255, (0, 3, 3), mode="wrap") ** 2
        seam = np.pad(np.zeros((44, 44), bool), 2, constant_values=True)
        return noise[:, seam].mean() / noise[:, ~seam].mean()

    assert seam_over_rest(True) < 1.25
    assert seam_over_rest(False) > 1.5


@pytest.mark.parametrize("rho", [1, 1.25, 2**0.5])
def test_prints_have_the_right_tone(rho):
    for level in 2, 16, 64, 128, 200, 245, 253:
        dots = search(np.full((64, 64), level, np.uint8), rho=rho, wrap=True)
        assert print_tile(dots, rho).mean() == pytest.approx(level / 255, abs=0.003)


def test_a_minimum_given_as_start_is_kept():
    dots = search(PHOTO)
    np.testing.assert_array_equal(search(PHOTO, start=dots, anneal=0, rng=1), dots)


def test_any_start_is_improved_and_left_unchanged():
    for start in np.random.default_rng(0).random(PHOTO.shape) < PHOTO / 255, PHOTO > 127:
        before = start.copy()
        assert metrics.wsnr(PHOTO, search(PHOTO, start=start)) > metrics.wsnr(PHOTO, start) + 15
        np.testing.assert_array_equal(start, before)


@given(IMAGES, st.sampled_from([(0, 255), (0, 128, 255), (30, 31, 90, 200)]), st.booleans())
def test_each_pixel_takes_a_level_beside_its_value(image, levels, wrap):
    grays = np.array(levels)
    chosen = grays[search(image, levels=levels, wrap=wrap, output="index")]
    value = image.clip(grays[0], grays[-1])
    below = grays[np.searchsorted(grays, value, "right") - 1]
    assert ((chosen == below) | (chosen == grays[np.searchsorted(grays, value)])).all()


def test_levels_and_linear_light_keep_the_tone():
    flat = np.full((64, 64), 128, np.uint8)
    grays = search(flat, levels=16)
    assert np.unique(grays).tolist() == [119, 136] and grays.mean() == pytest.approx(128, abs=0.1)
    assert search(flat, linear=True).mean() == pytest.approx(0.216, abs=0.003)


def test_only_the_seed_changes_the_dots():
    image = PHOTO[:50, :70]
    dots = search(image)
    for same in np.asfortranarray(image), image * np.uint16(257), Image.fromarray(image):
        np.testing.assert_array_equal(search(same), dots)
    assert (search(image, rng=1) != dots).any()
    rgb = data.astronaut()[100:150, 200:270]
    planes = search(rgb.transpose(2, 0, 1), channel_axis=0, workers=1)
    np.testing.assert_array_equal(search(rgb, channel_axis=-1, workers=3), np.dstack(planes))
    np.testing.assert_allclose(planes.mean(axis=(1, 2)), rgb.mean(axis=(0, 1)) / 255, atol=0.01)


def test_a_tile_keeps_the_dots_that_the_shipped_filters_were_trained_on():
    tile = search(np.full((256, 256), 0.5), wrap=True)
    assert zlib.crc32(np.packbits(tile)) == 1899886128  # from release 0.1


@pytest.mark.parametrize("options", [{}, {"levels": 4}, {"linear": True}, {"rho": 1.2}])
@pytest.mark.parametrize("negative", [False, True])
def test_small_text_stays_clean(options, negative):
    page = Image.new("L", (260, 40), 255)
    for top, size in (2, 11), (18, 16):
        font = ImageFont.load_default(size)
        ImageDraw.Draw(page).text((3, top), "Gate 42 opens at 17:05, sharp", fill=0, font=font)
    text = 255 - np.asarray(page) if negative else np.asarray(page)
    nearest = np.rint(text / 255 * (options.get("levels", 2) - 1))
    wrong = np.count_nonzero(search(text, output="index", **options) != nearest)
    assert wrong < 0.03 * np.count_nonzero(np.asarray(page) < 128)


def test_sharpness_trades_a_little_grain_for_structure():
    def similarity(dots):
        return structural_similarity(PHOTO / 255, dots * 1.0, data_range=1, gaussian_weights=True)

    results = [search(PHOTO, sharpness=sharpness) for sharpness in (0, 1, 3, 8)]
    assert (np.diff([similarity(dots) for dots in results]) > 0).all()
    assert (np.diff([metrics.wsnr(PHOTO, dots) for dots in results]) < 0).all()
    gradient = halftone(PHOTO, "gradient", rng=0)
    assert similarity(results[-1]) > similarity(gradient)
    assert metrics.wsnr(PHOTO, results[-1]) > metrics.wsnr(PHOTO, gradient) + 3
    # The cost rewards structure too, and not only the start.
    start = results[0]
    assert similarity(search(PHOTO, start=start, sharpness=6)) > 1.15 * similarity(start)


def test_sharpness_costs_many_levels_no_more_than_two():
    scores = [metrics.wsnr(PHOTO, search(PHOTO, levels=32, sharpness=each)) for each in (0, 2)]
    assert scores[0] - 2 < scores[1] < scores[0]


def test_sharpness_leaves_flat_areas_alone():
    flat = np.full((100, 100), 90, np.uint8)
    np.testing.assert_array_equal(search(flat, sharpness=8), search(flat))


@pytest.mark.parametrize("wrap", [False, True])
def test_no_move_lowers_the_error_behind_a_lopsided_psf(wrap):
    psf = np.random.default_rng(2).random((4, 9)) + 1
    gray = np.random.default_rng(3).uniform(0.3, 0.7, (14, 19))
    correlation = signal.correlate2d(*[np.pad(psf, ((0, 5), (0, 0)))] * 2) / np.sum(psf**2)
    aim = gray + np.sign(0.5 - gray) * DotPrice(correlation)(np.minimum(gray, 1 - gray))

    def cost(dots):
        seen = signal.convolve2d(dots - aim, psf, *(("same", "wrap") if wrap else ()))
        return np.sum(seen**2) / np.sum(psf**2)

    assert best_gain(search(gray, psf=psf, wrap=wrap), cost, wrap=wrap) < 2e-4


def test_a_psf_beats_the_eye_behind_its_own_blur():
    psf = np.outer(signal.windows.gaussian(5, 0.6), signal.windows.gaussian(21, 3))
    fitted, usual = search(PHOTO, psf=psf), search(PHOTO)
    errors = [
        signal.fftconvolve(dots - PHOTO / 255, psf, "valid").std() for dots in (fitted, usual)
    ]
    assert errors[0] < 0.8 * errors[1]
    np.testing.assert_array_equal(search(PHOTO, psf=np.pad(4 * psf, 200)), fitted)


def test_a_psf_of_one_pixel_keeps_the_tone():
    assert search(np.full((64, 64), 0.3), psf=[[1]]).mean() == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (PHOTO * np.nan, {}, "NaN"),
        (PHOTO * 1.0, {}, "0 to 1"),
        (np.zeros((4, 4, 3)), {}, "channel_axis"),
        (PHOTO, {"model": "nasanan"}, "nasanen"),
        (PHOTO, {"model": lambda f: f}, "blind to tone"),
        (PHOTO, {"dpi": 0}, "dpi"),
        (PHOTO, {"psf": np.ones((3, 3)), "dpi": 300}, "either psf"),
        (PHOTO, {"psf": np.ones((3, 3)), "distance": 12}, "either psf"),
        (PHOTO, {"psf": np.ones((3, 3)), "model": "nasanen"}, "either psf"),
        (PHOTO, {"psf": np.ones(3)}, "2-D"),
        (PHOTO, {"psf": [[1, -1]]}, "positive sum"),
        (PHOTO, {"psf": [[1, np.nan]]}, "NaN"),
        (PHOTO, {"psf": np.ones((1, 300))}, "Crop"),
        (PHOTO, {"sharpness": -1}, "sharpness"),
        (PHOTO, {"luminance_weight": 4}, "palette"),
        (PHOTO, {"luminance_weight": 0, "palette": "bwr"}, "luminance_weight"),
        (PHOTO, {"progress": "no"}, "progress"),
        (PHOTO, {"palette": "bwr", "rho": 1.2}, "ink and paper"),
        (PHOTO, {"palette": "bwr", "levels": 3}, "only one"),
        (PHOTO, {"anneal": -1}, "anneal"),
        (PHOTO, {"wrap": "yes"}, "wrap"),
        (PHOTO, {"rho": 2}, "rho"),
        (PHOTO, {"rho": 1.2, "levels": 4}, "ink and paper"),
        (PHOTO[:2], {"rho": 1.2, "wrap": True}, "3 rows"),
        (PHOTO, {"start": PHOTO[1:] > 127}, "shape"),
        (PHOTO, {"start": "random"}, "halftone"),
    ],
)
def test_bad_input(image, options, message):
    with pytest.raises(ValueError, match=message):
        direct_binary_search(image, **options)
