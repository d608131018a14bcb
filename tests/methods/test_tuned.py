"""The default method and its trainer."""

import functools
from importlib import resources

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_array_equal
from palette_samples import PALETTES
from paper_readings import as_float32, picture, spread, visits
from scipy import ndimage, optimize, spatial
from skimage import data
from skimage.metrics import structural_similarity

import skhalftone as skh
from skhalftone._models._vision import response
from skhalftone.design import _texture, _tuned, _tuned_cost
from skhalftone.metrics._flat import measure_flat

PHOTOS = ("camera", "astronaut", "coffee", "chelsea", "coins", "moon", "rocket", "brick")
OTHER_PHOTOS = ("grass", "gravel", "page", "text", "clock")
tuned = functools.partial(skh.halftone, method="tuned")
TABLES = resources.files("skhalftone").joinpath("_tables")
TILE = 320

floyd_steinberg = skh.diffuse


@functools.cache
def photo(name):
    image = getattr(data, name)()
    return image if image.ndim == 2 else np.rint(image @ [0.299, 0.587, 0.114]).astype(np.uint8)


def mean_score(metric, method, names=PHOTOS):
    return np.mean([metric(photo(name), method(photo(name))) for name in names])


def flat(gray, shape):
    return np.full(shape, gray, np.uint8)


def share_of_due_dots(dots, gray):
    return np.mean(dots != (gray > 127)) * 255 / min(gray, 255 - gray)


@functools.cache
def shipped():
    with TABLES.joinpath("tuned_pattern.npy").open("rb") as file:
        pattern = np.load(file).astype(np.float32) / 32
    with resources.as_file(TABLES.joinpath("tuned.json")) as path:
        return skh.design.load(path), pattern


def plain_tuned(image, levels=(0, 1)):
    """Return the index of each pixel's level, by the rule in the manual."""
    (table, pattern), levels = shipped(), np.float32(levels)
    base, strength = np.float32([table.threshold.base, table.threshold.strength])
    inputs = as_float32(image)
    values, chosen = inputs.copy(), np.zeros(image.shape, np.uint8)
    for row, column, step in visits(image.shape, "raster"):
        lower = np.sum(inputs[row, column] >= levels[1:-1])
        low, high = levels[lower : lower + 2]
        position = (inputs[row, column] - low) / (high - low)
        tone = int(position * np.float32(255) + np.float32(0.5))
        threshold = base[tone] + strength[tone] * pattern[row % TILE, column % TILE]
        is_lighter = values[row, column] >= low + threshold * (high - low)
        chosen[row, column] = choice = lower + (position if position in (0, 1) else is_lighter)
        window = table.kernel.weights[tone]
        middle = np.array(window.shape) // 2
        weights = {tuple(at - middle): window[tuple(at)] for at in np.argwhere(window)}
        spread(values, row, column, step, weights, values[row, column] - levels[int(choice)])
    return chosen


class TestRule:
    @pytest.mark.parametrize("shape", [(37, 45), (9, TILE + 20), (TILE + 20, 9)])
    def test_dot_for_dot(self, shape):
        image = np.resize(picture(), shape)
        assert_array_equal(tuned(image), plain_tuned(image))

    def test_dot_for_dot_between_uneven_levels(self):
        indices = tuned(picture(), levels=[0, 60, 200, 255], output="index")
        assert_array_equal(indices, plain_tuned(picture(), np.array([0, 60, 200, 255]) / 255))

    def test_draws_nothing(self):
        expected = skh.diffuse_tuned(picture())
        for seed in (None, 1):
            assert_array_equal(tuned(picture(), rng=seed), expected)

    def test_six_weights_pass_on_all_the_error(self):
        weights = shipped()[0].kernel.weights
        assert np.count_nonzero(weights.any(axis=0)) == 6
        assert np.all(weights.sum(axis=(1, 2)) == 1)

    def test_strips_give_the_dots_of_the_whole(self):
        image = flat(250, (64, 64))
        strips = skh.halftone_stream(np.split(image, 8), "tuned")
        assert_array_equal(np.vstack(list(strips)), tuned(image))


class TestQuality:
    def test_photos(self):
        assert mean_score(skh.metrics.wsnr, tuned) >= 44.8
        assert mean_score(skh.metrics.tone_psnr, tuned) >= 45.5

    @pytest.mark.parametrize("metric", [skh.metrics.wsnr, skh.metrics.tone_psnr])
    def test_other_photos(self, metric):
        usual = mean_score(metric, floyd_steinberg, OTHER_PHOTOS)
        assert mean_score(metric, tuned, OTHER_PHOTOS) > usual + 1.5

    def test_every_gray_is_isotropic_and_has_its_dots(self):
        _, anisotropy, miscount = np.transpose([measure_flat(tuned, n) for n in range(1, 255)])
        assert anisotropy.max() <= -6
        assert miscount.max() <= 0.02

    @pytest.mark.parametrize("gray", [1, 2, 3, 5, 8, 254, 253, 252, 250, 247])
    def test_sparse_dots_form_no_worms(self, gray):
        def worminess(method):
            """Return from 0 to 1 how well the lines to the nearest neighbours agree."""
            dots = np.argwhere(method(flat(gray, (768, 640)))[256:, 64:-64] != (gray > 127))
            nearest = spatial.KDTree(dots).query(dots, k=2)[1][:, 1]
            return abs(np.exp(2j * np.arctan2(*(dots[nearest] - dots).T)).mean())

        assert worminess(tuned) < 0.2 < worminess(floyd_steinberg)

    def test_a_ramp_has_no_steps_in_tone(self):
        ramp = np.tile(np.linspace(0, 1, 2048), (512, 1))
        error = ndimage.uniform_filter1d((tuned(ramp) - ramp).mean(axis=0), 16)
        assert np.abs(error).max() < 1 / 255

    def test_a_ramp_has_no_jumps_in_texture(self):
        def largest_jump(method):
            """Return the most that neighbouring grays differ in how alike near pixels are."""
            likeness = []
            for gray in range(1, 255):
                dots = method(flat(gray, (192, 256)))[64:] - np.float32(gray / 255)
                shifts = (0, 1), (1, 0), (1, 1), (1, -1), (0, 2), (2, 0)
                products = [np.mean(dots * np.roll(dots, shift, (0, 1))) for shift in shifts]
                likeness.append(np.array(products) / dots.var())
            return np.abs(np.diff(likeness, axis=0)).max()

        assert largest_jump(tuned) < 0.12 < 0.3 < largest_jump(floyd_steinberg)

    @pytest.mark.parametrize("gray", [2, 8, 12, 64, 127, 250])
    def test_the_tile_leaves_no_blotches(self, gray):
        """A tile shows through coarse features that repeat, and those survive an average."""
        dots = tuned(flat(gray, (3 * TILE, 3 * TILE)))
        repeated = dots.reshape(3, TILE, 3, TILE).mean(axis=(0, 2))
        assert np.ptp(ndimage.gaussian_filter(repeated, 12, mode="wrap")) < 1 / 255


class TestEdges:
    @pytest.mark.parametrize("gray", [1, 2, 4, 251, 253, 254])
    @pytest.mark.parametrize("width", [256, 1000])
    def test_dots_start_at_once(self, gray, width):
        dots = tuned(flat(gray, (32, width)))
        assert share_of_due_dots(dots, gray) == pytest.approx(1, abs=0.25)

    @pytest.mark.parametrize("before", [0, 60, 128, 200, 255])
    @pytest.mark.parametrize("after", [2, 12, 243, 253])
    def test_no_empty_band_follows_an_edge(self, before, after):
        image = flat(after, (96, 1024))
        image[:64] = before
        for dots in (tuned(image), tuned(image.T).T):
            for band in np.split(dots[64:], 4):
                assert share_of_due_dots(band, after) == pytest.approx(1, abs=0.3)

    @given(
        arrays(
            np.uint8,
            array_shapes(min_dims=2, max_dims=2, max_side=30),
            elements=st.sampled_from([0, 255]) | st.integers(0, 255),
            fill=st.nothing(),
        ),
        st.sampled_from([{}, {"linear": True}, {"levels": 3}, {"palette": "acep7"}]),
        st.sampled_from([0, 1, 8]),
    )
    def test_pure_pixels_stay_pure(self, image, options, sharpness):
        result = tuned(image, sharpness=sharpness, **options)
        assert not result[image == 0].any()
        assert np.all(result[image == 255] == (True if result.dtype == bool else 255))

    @pytest.mark.parametrize("margin", [0, 255])
    @pytest.mark.parametrize("palette", [None, "bwr", "spectra6"])
    def test_a_margin_has_no_stray_dot(self, margin, palette):
        image = data.chelsea()[:150, :200] if palette else photo("camera")
        page = np.pad(image, [(20, 20)] * 2 + [(0, 0)] * (image.ndim - 2), constant_values=margin)
        result = tuned(page, palette=palette) > 0
        result[20:-20, 20:-20] = margin
        assert np.all(result == bool(margin))


class TestSharpness:
    @staticmethod
    def overshoot(method):
        """Return how far the columns at a step stray outwards, in units of the step."""
        image = flat(96, (4096, 64))
        image[:, 32:] = 160
        columns = method(image).mean(axis=0) * 255
        return (columns[32:34].mean() - columns[30:32].mean()) / 64 - 1

    def test_zero_is_faithful_and_more_sharpens(self):
        methods = [functools.partial(tuned, sharpness=each) for each in (0, 0.5, 1, 2, 4)]
        overshoots = [self.overshoot(method) for method in methods]
        assert abs(overshoots[0]) < 0.1 < self.overshoot(floyd_steinberg)
        assert np.all(np.diff(overshoots) > 0.1)

    def test_one_matches_floyd_steinberg(self):
        def ssim(image, dots):
            options = {"gaussian_weights": True, "use_sample_covariance": False}
            return structural_similarity(image / 255, dots * 1.0, data_range=1, **options)

        ours = mean_score(ssim, functools.partial(tuned, sharpness=1))
        assert ours == pytest.approx(mean_score(ssim, floyd_steinberg), rel=0.02)

    @pytest.mark.parametrize("sharpness", [-1, 9, np.nan, "high"])
    def test_bad_values_are_refused(self, sharpness):
        with pytest.raises(ValueError, match="sharpness"):
            tuned(picture(), sharpness=sharpness)


@pytest.mark.parametrize("linear", [False, True])
class TestLevelsAndPalettes:
    @pytest.mark.parametrize("levels", [2, 4, 16, [0, 60, 200, 255]])
    def test_levels_beat_floyd_steinberg(self, levels, linear):
        for image in map(photo, ("camera", "coins")):
            ours, usual = (
                skh.metrics.wsnr(image, method(image, levels=levels, linear=linear), linear=linear)
                for method in (tuned, floyd_steinberg)
            )
            assert ours > usual + 1

    @pytest.mark.parametrize("levels", [4, 16])
    def test_no_band_at_the_output_levels(self, levels, linear):
        """Beside a level Floyd-Steinberg is slow to start, so a ramp has a flat band there."""
        ramp = np.tile(np.linspace(0, 1, 128 * (levels - 1)), (128, 1))

        def flat_columns(method):
            return np.sum(np.ptp(method(ramp, levels=levels, linear=linear), axis=0) == 0)

        assert flat_columns(tuned) <= 4 * (levels - 1) < flat_columns(floyd_steinberg)

    @pytest.mark.parametrize("name", ["bwr", "bwry", "spectra6", "acep7", "lattice", "many"])
    def test_palettes_beat_floyd_steinberg(self, name, linear):
        image, options = data.astronaut()[::2, ::2], {"palette": PALETTES[name], "linear": linear}
        ours, usual = (
            skh.metrics.color_error(image, method(image, **options), linear=linear)
            for method in (tuned, floyd_steinberg)
        )
        assert ours < usual

    @pytest.mark.parametrize("name", [*skh.palettes.names(), "lattice"])
    def test_grays_stay_neutral(self, name, linear):
        result = tuned(photo("camera"), palette=PALETTES[name], linear=linear)
        assert not np.ptp(result, axis=2).any()


def test_a_palette_draws_no_lattices():
    def method(image):
        return tuned(image, palette="bwr")[..., 0] > 0

    assert max(measure_flat(method, gray).anisotropy for gray in (28, 43, 64, 85, 127, 170)) < -5


class TestTrainer:
    def test_lowers_its_cost_on_fresh_patches(self):
        def cost(vector):
            eye = response(_texture.TEXTURE_SHAPE, half=True)
            rng = np.random.default_rng(1)
            one = _tuned_cost.cost_at(64, eye, rng)
            return np.mean([one(vector, rng) for _ in range(6)])

        trained = skh.design.train_tuned(64, steps=120, rng=0, progress=False)
        strength = trained.threshold.strength[64]
        entry = optimize.brentq(lambda entry: _tuned_cost.strength_of([entry]) - strength, -1, 1)
        found = np.append(trained.kernel.weights[64].ravel()[-7:-1], entry)
        assert cost(found) < cost(_tuned.START) - 1
        assert measure_flat(lambda image: skh.diffuse(image, trained), 64).anisotropy < -5

    def test_the_seed_alone_decides_and_the_result_can_be_saved(self, tmp_path):
        train = functools.partial(skh.design.train_tuned, [40, 110], steps=12, progress=False)
        skh.design.save(tmp_path / "mine.json", train(rng=3, workers=1))
        loaded = skh.diffuse(picture(), skh.design.load(tmp_path / "mine.json"))
        assert_array_equal(skh.diffuse(picture(), train(rng=3, workers=2)), loaded)

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"grays": 128}, "127"),
            ({"grays": []}, "to train"),
            ({"steps": 1}, "steps"),
            ({"dpi": 0}, "dpi"),
        ],
    )
    def test_bad_arguments_are_refused(self, options, message):
        with pytest.raises(ValueError, match=message):
            skh.design.train_tuned(**options)
