"""The default method, judged as its users would: photos, flat grays, text and lines."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage, spatial
from skimage import color, data, metrics, util

import skhalftone as skh
from skhalftone._filter._files import shipped_filter
from skhalftone.metrics._flat import measure_flat

PHOTOS = [data.camera(), data.coins(), util.img_as_ubyte(color.rgb2gray(data.chelsea()))]
PALETTES = ["bwr", "spectra6", "acep7"]


def pillow(image):
    return np.asarray(Image.fromarray(image).convert("1"))


def ssim(image, dots):
    return metrics.structural_similarity(
        image / 255, dots * 1.0, data_range=1, gaussian_weights=True
    )


def mean_of(measure, function, **options):
    return np.mean([measure(photo, function(photo, **options)) for photo in PHOTOS])


def text(fill=0):
    page = Image.new("L", (330, 66), 255)
    for row, size in enumerate((11, 14, 18)):
        font = ImageFont.load_default(size)
        ImageDraw.Draw(page).text((3, 20 * row), "Quay 48: fragile, keep upright", fill, font)
    return np.asarray(page)


def on_white(*columns):
    return np.tile(np.uint8([255] * 9 + list(columns) + [255] * 9), (90, 1))


def test_it_is_the_default():
    assert_array_equal(skh.halftone(PHOTOS[1]), skh.diffuse_crisp(PHOTOS[1]))


def test_photos_are_quieter_and_no_softer_than_pillows():
    assert mean_of(skh.metrics.wsnr, skh.halftone) > mean_of(skh.metrics.wsnr, pillow) + 1.5
    assert mean_of(ssim, skh.halftone) > mean_of(ssim, pillow)


def test_sharpness_reaches_that_of_the_gradient_method_with_less_noise():
    steps = [mean_of(ssim, skh.halftone, sharpness=each) for each in (0, 2, 5, 8)]
    assert steps == sorted(steps)
    assert steps[2] > mean_of(ssim, skh.diffuse_gradient, rng=0)
    theirs = mean_of(skh.metrics.wsnr, skh.diffuse_gradient, rng=0)
    assert mean_of(skh.metrics.wsnr, skh.halftone, sharpness=5) > theirs + 3


def test_no_gray_locks_into_a_pattern_or_loses_dots():
    figures = [measure_flat(skh.halftone, level) for level in range(1, 255)]
    assert max(each.anisotropy for each in figures) < -6
    assert max(each.miscount for each in figures) < 0.01


@pytest.mark.parametrize("level", [1, 2, 5, 13, 242, 250, 254])
def test_faint_tones_start_in_the_first_rows(level):
    dots = skh.halftone(np.full((24, 3200), level, np.uint8))
    assert np.mean(dots == (level < 128)) == pytest.approx(min(level, 255 - level) / 255, rel=0.15)


@pytest.mark.parametrize("before", [0, 60, 128, 200, 255])
@pytest.mark.parametrize("after", [2, 12, 243, 253])
def test_no_empty_band_follows_an_edge(before, after):
    """The edge's sharpening takes some of the faintest tones' first dots, but never half."""
    image = np.full((96, 1920), after, np.uint8)
    image[:64] = before
    for dots in skh.halftone(image), skh.halftone(image.T).T:
        for band in np.split(dots[64:], 2):
            assert 0.5 < np.mean(band == (after < 128)) * 255 / min(after, 255 - after) < 1.3


@pytest.mark.parametrize("gray", [1, 3, 5, 9, 13, 17, 242, 250])
def test_sparse_dots_form_no_worms(gray):
    def worminess(method):
        """Return from 0 to 1 how well the lines to the nearest neighbours agree."""
        dots = np.argwhere(
            method(np.full((768, 640), gray, np.uint8))[256:, 64:-64] != (gray > 127)
        )
        nearest = spatial.KDTree(dots).query(dots, k=2)[1][:, 1]
        return abs(np.exp(2j * np.arctan2(*(dots[nearest] - dots).T)).mean())

    assert worminess(skh.halftone) < 0.6 * worminess(skh.diffuse)


def test_a_ramp_has_no_steps_in_tone():
    ramp = np.tile(np.linspace(0, 1, 2048), (512, 1))
    error = ndimage.uniform_filter1d((skh.halftone(ramp) - ramp).mean(axis=0), 16)
    assert np.abs(error).max() < 1 / 255


def test_sixteen_bits_keep_tones_below_one_eight_bit_step():
    for value in (64, 128, 300):
        dots = skh.halftone(np.full((1500, 640), value, np.uint16))[700:]
        assert dots.mean() == pytest.approx(value / 65535, rel=0.1)


@pytest.mark.parametrize("page", [text(), ~text()], ids=["on_white", "on_black"])
@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("palette", [None, *PALETTES])
def test_small_text_is_as_clean_as_a_threshold_leaves_it(page, linear, palette):
    image = page if palette is None else color.gray2rgb(page)
    dots = skh.halftone(image, linear=linear, palette=palette)
    expected = page >= 128 if palette is None else color.gray2rgb(page >= 128) * 255
    wrong = (dots != expected).reshape(*page.shape, -1).any(axis=-1)
    assert wrong.sum() < 0.03 * np.sum(text() < 128)


def test_text_stays_white_where_yellow_ink_is_lighter_than_the_paper():
    inks = np.uint8([(28, 24, 28), (161, 164, 165), (208, 190, 71)])
    assert_array_equal(skh.halftone(color.gray2rgb(text()), palette=inks, output="index") < 2, True)


def test_text_keeps_its_smooth_edges_with_sixteen_grays():
    assert np.abs(skh.halftone(text(), levels=16).astype(int) - text()).max() <= 17


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_thin_lines(turn):
    for columns in (40, 200), (200, 40):
        line = turn(on_white(*columns))
        assert_array_equal(skh.halftone(line), line > 128)
    faint = turn(skh.halftone(turn(on_white(200))))
    assert 0.15 < 1 - faint[:, 9].mean() < 0.45
    assert np.delete(faint, 9, axis=1).all()


def test_gray_text_keeps_its_ink():
    assert np.sum(~skh.halftone(text(160))) == pytest.approx(np.sum(~text(160) / 255), rel=0.25)


@pytest.mark.parametrize("gray", [110, 150])
@pytest.mark.parametrize("around", [0, 255])
def test_a_gray_box_has_no_outline_or_halo(gray, around):
    dots = skh.halftone(np.pad(np.full((200, 200), gray, np.uint8), 12, constant_values=around))
    box = dots[12:-12, 12:-12]
    assert np.sum(dots != bool(around)) == np.sum(box != bool(around))
    for edge in box, box[::-1], box.T, box.T[::-1]:
        assert np.abs(edge[:3].mean(axis=1) - gray / 255).max() < 0.2


def test_what_lies_above_a_pure_area_does_not_show_below_it():
    below = np.vstack([np.full((6, 330), 255, np.uint8), PHOTOS[0][:40, :330]])
    first, second = (skh.halftone(np.vstack([top, below]))[66:] for top in (text(160), text(90)))
    assert_array_equal(first, second)


@given(st.integers(0, 2**32), st.integers(2, 256), st.booleans(), st.sampled_from("BHd"))
def test_a_pixel_that_equals_a_level_keeps_it(seed, count, linear, dtype):
    rng = np.random.default_rng(seed)
    image = rng.random((20, 70))
    image = image if dtype == "d" else (image * np.iinfo(dtype).max).astype(dtype)
    kept = rng.random(image.shape) < 0.3
    image[kept] = skh.halftone(image, "floyd_steinberg", levels=count).astype(dtype)[kept] * (
        np.iinfo(dtype).max if count == 2 and dtype != "d" else 1
    )
    dots = skh.halftone(image, levels=count, linear=linear)
    assert_array_equal(dots[kept], image[kept] > 0 if count == 2 else image[kept])


@given(st.integers(0, 2**32), st.sampled_from([2, 3, 7, 40]), st.booleans())
def test_a_pixel_that_equals_a_palette_colour_keeps_it(seed, count, linear):
    rng = np.random.default_rng(seed)
    palette = rng.integers(256, size=(count, 3), dtype=np.uint8)
    image = rng.integers(256, size=(20, 70, 3), dtype=np.uint8)
    kept = rng.random((20, 70)) < 0.4
    image[kept] = rng.choice(palette, kept.sum())
    assert_array_equal(skh.halftone(image, palette=palette, linear=linear)[kept], image[kept])


def test_a_flat_palette_colour_beside_a_near_one_has_no_specks():
    image = np.full((60, 200, 3), 252, np.uint8)
    image[:20] = data.astronaut()[:20, :200]
    assert (skh.halftone(image, palette=["#000", "#fcfcfc", "#fff"])[20:] == 252).all()


@pytest.mark.parametrize("palette", PALETTES)
def test_on_a_palette_it_is_no_noisier_than_tuned(palette):
    photo = data.coffee()
    ours, tuned = (skh.halftone(photo, name, palette=palette) for name in ("crisp", "tuned"))
    assert skh.metrics.color_error(photo, ours) <= skh.metrics.color_error(photo, tuned)


def test_a_palette_draws_no_lattices():
    def method(image):
        return skh.halftone(image, palette="bwr")[..., 0] > 0

    assert max(measure_flat(method, gray).anisotropy for gray in (28, 64, 85, 128, 170)) < -6


def test_less_strength_gives_fewer_stray_dots_and_none_gives_a_threshold():
    photo = PHOTOS[0]
    strays = [np.sum(skh.halftone(photo, strength=s) != (photo >= 128)) for s in (0, 0.5, 0.8, 1)]
    assert strays == sorted(set(strays))
    assert strays[0] == 0


def test_the_trainer_makes_a_filter_like_the_shipped_one():
    trained = skh.design.train_crisp(steps=0, rng=0, progress=False)
    shipped = shipped_filter("crisp")
    assert_array_equal(trained.kernel.weights != 0, shipped.kernel.weights != 0)
    ours = mean_of(skh.metrics.wsnr, skh.halftone)
    assert mean_of(skh.metrics.wsnr, skh.halftone, method=trained) == pytest.approx(ours, abs=0.4)
