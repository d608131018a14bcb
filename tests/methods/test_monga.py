"""Monga's colour methods, their trainers, and the stability of matrix kernels."""

import functools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from paper_readings import is_inside, visits
from scipy import ndimage
from skimage import color, data

import skhalftone as skh
from skhalftone._filter._files import shipped_filter
from skhalftone._methods.monga import color_filter
from skhalftone._models._color import LUMA
from skhalftone.metrics._flat import flat_figures, flat_patch

METHODS = ("tone_dependent_color", "vector")
FLOYD_STEINBERG = np.multiply.outer(skh.kernels.get("floyd_steinberg").weights, np.eye(3))
TRAINERS = {
    "tone_dependent_color": functools.partial(
        skh.design.train_tone_dependent_color, 64, steps=120, workers=1, progress=False
    ),
    "vector": functools.partial(skh.design.train_vector, steps=20, progress=False),
}


@functools.cache
def photos():
    """Return pictures that no trainer has seen: theirs are all synthetic."""
    names = "astronaut", "coffee", "chelsea", "rocket", "immunohistochemistry", "hubble_deep_field"
    return [getattr(data, name)()[:512, :512] for name in names]


@functools.cache
def trained(method):
    return TRAINERS[method](rng=1)


def picture():
    """Return a photo's edges above ramps through all the tones, with no ties in it."""
    ramp = np.linspace(0, 255, 8 * 40).round().reshape(40, 8).T
    ramps = np.dstack([ramp, ramp[:, ::-1], np.roll(ramp, 13, axis=1)])
    image = np.vstack([data.astronaut()[100:340:10, 100:380:7], ramps])
    return ((image + np.random.default_rng(0).random(image.shape)) / 256).astype(np.float32)


def receivers(window, shape, row, column, step):
    """Yield each later pixel that a centred window reaches, with its weight or matrix."""
    for place in np.argwhere(window.reshape(*window.shape[:2], -1).any(axis=2)):
        down, ahead = place - np.array(window.shape[:2]) // 2
        if is_inside(shape, row + down, column + step * ahead):
            yield (row + down, column + step * ahead), window[tuple(place)]


def plain_tone_dependent(plane, windows, threshold):
    """Equations 4 and 6, with the filter and threshold of each pixel's own level."""
    values, dots = plane.astype(float), np.zeros(plane.shape, bool)
    for row, column, step in visits(plane.shape, "serpentine"):
        level = round(255 * float(plane[row, column]))
        shift = threshold.strength[level] * threshold.pattern[row, column]
        dots[row, column] = values[row, column] >= threshold.base[level] + shift
        error = values[row, column] - dots[row, column]
        for to, weight in receivers(windows[level], plane.shape, row, column, step):
            values[to] += weight * error
    return dots


def plain_vector(image, weights, choose=lambda value: value >= 0.5, scan="raster"):
    """Return the outputs and errors of equations 2, 4 and 5 with a matrix for each tap."""
    values, outputs = image.astype(float), np.zeros(image.shape)
    for row, column, step in visits(image.shape, scan):
        outputs[row, column] = choose(values[row, column])
        error = values[row, column] - outputs[row, column]
        for to, matrix in receivers(weights, image.shape, row, column, step):
            values[to] += matrix @ error
    return outputs, values - outputs


def test_tone_dependent_color_matches_its_equations():
    image, table = picture(), color_filter()
    expected = [
        plain_tone_dependent(image[..., n], table.kernel[n].weights, table.threshold[n])
        for n in range(3)
    ]
    np.testing.assert_array_equal(skh.diffuse_tone_dependent_color(image), np.dstack(expected))


def test_the_planes_filters_meet_the_papers_constraints():
    for kernel in shipped_filter("tone_dependent_color").kernel:
        assert kernel.weights.min() >= 0
        np.testing.assert_allclose(kernel.weights.sum(axis=(1, 2)), 1, atol=1e-9)
        np.testing.assert_array_equal(kernel.weights, kernel.weights[::-1])


def test_vector_matches_its_equations():
    image, table = picture(), shipped_filter("vector")
    thresholds = iter((0.5 - table.threshold.gain * (image @ LUMA - 0.5)).ravel())
    expected, _ = plain_vector(image, table.kernel.weights, lambda value: value >= next(thresholds))
    np.testing.assert_array_equal(skh.diffuse_vector(picture()), expected)


def test_vector_matches_its_equations_with_levels():
    weights = shipped_filter("vector").kernel.weights
    expected, _ = plain_vector(picture(), weights, lambda value: np.rint(4 * value).clip(0, 4) / 4)
    np.testing.assert_array_equal(skh.diffuse_vector(picture(), levels=5), expected)


def test_vector_matches_its_equations_with_a_palette():
    extra = np.random.default_rng(0).random((5, 3))
    palette = np.vstack([skh.palettes.get("rgb_corners") / 255, extra]).astype(np.float32)
    table, inputs = shipped_filter("vector"), iter(picture().reshape(-1, 3))

    def nearest(value):
        own = next(inputs)
        matched = own + (value - own) / (1 + table.threshold.gain)
        return palette[np.linalg.norm(palette - matched, axis=1).argmin()]

    expected, _ = plain_vector(picture(), table.kernel.weights, nearest)
    result = skh.diffuse_vector(picture(), palette=palette, match="rgb")
    np.testing.assert_array_equal(result, expected)


def test_a_matrix_kernel_is_mirrored_on_rows_that_run_backwards():
    kernel = shipped_filter("vector").kernel
    expected, _ = plain_vector(picture(), kernel.weights, scan="serpentine")
    np.testing.assert_array_equal(skh.diffuse(picture(), kernel, scan="serpentine"), expected)


def test_multiples_of_the_identity_diffuse_each_channel_alone():
    together = skh.diffuse(photos()[0], skh.kernels.Matrix(FLOYD_STEINBERG))
    np.testing.assert_array_equal(together, skh.diffuse(photos()[0], channel_axis=-1))


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("number", range(6))
def test_unseen_photos_have_less_error_than_floyd_steinbergs_and_their_own_mean(number, linear):
    photo = photos()[number]
    plain = skh.diffuse(photo, channel_axis=-1, linear=linear)
    usual = skh.metrics.color_error(photo, plain, linear=linear)
    values = np.arange(256) / 255
    if linear:
        values = color.rgb2xyz(np.repeat(values[:, None], 3, axis=1))[:, 1]
    for method in METHODS:
        dots = skh.halftone(photo, method, linear=linear)
        assert skh.metrics.color_error(photo, dots, linear=linear) < usual
        np.testing.assert_allclose(dots.mean((0, 1)), values[photo].mean((0, 1)), atol=0.005)


def neutral(method, gray):
    return skh.halftone(np.dstack([flat_patch(gray)] * 3), method, channel_axis=-1)


def worst_anisotropy(method, grays):
    planes = ((plane, gray) for gray in grays for plane in neutral(method, gray).transpose(2, 0, 1))
    return max(flat_figures(plane, gray).anisotropy for plane, gray in planes)


def test_no_plane_of_any_gray_forms_a_pattern():
    assert worst_anisotropy("tone_dependent_color", range(1, 255)) <= -6


def test_the_vector_filter_forms_no_lattice_where_floyd_steinberg_does():
    grays = 64, 85, 127, 170
    assert worst_anisotropy("vector", grays) < 1 < 15 < worst_anisotropy("floyd_steinberg", grays)


@pytest.mark.parametrize("method", METHODS)
def test_the_colour_error_is_no_more_than_that_of_the_earlier_table(method):
    def error(method):
        return np.mean([skh.metrics.color_error(p, skh.halftone(p, method)) for p in photos()[:4]])

    assert error(method) <= error(skh.design.filter_path(f"{method}_0.1"))


@pytest.mark.parametrize("gray", [10, 50, 100, 160, 230])
def test_grays_have_less_noise_in_luminance_than_with_separate_planes(gray):
    together, separate = (
        flat_figures(neutral(method, gray) @ [0.2126, 0.7152, 0.0722], gray).wsnr
        for method in ("tone_dependent_color", "tone_dependent")
    )
    assert together > separate + 1


@pytest.mark.parametrize("method", METHODS)
@given(rgb=arrays(np.uint8, 3))
def test_any_flat_colour_keeps_its_mean(method, rgb):
    dots = skh.halftone(np.tile(rgb, (256, 256, 1)), method)
    np.testing.assert_allclose(dots.mean(axis=(0, 1)), rgb / 255, atol=0.005)


@pytest.mark.parametrize("method", METHODS)
def test_the_corners_of_the_colour_cube_are_unchanged(method):
    image = np.random.default_rng(0).random((60, 70, 3)) < 0.5
    np.testing.assert_array_equal(skh.halftone(image * 1.0, method), image)


@pytest.mark.parametrize("method", METHODS)
def test_the_channels_may_come_first(method):
    result = skh.halftone(np.moveaxis(picture(), -1, 0), method, channel_axis=0)
    np.testing.assert_array_equal(np.moveaxis(result, 0, -1), skh.halftone(picture(), method))


@pytest.mark.parametrize("method", METHODS)
def test_four_channels_are_refused(method):
    with pytest.raises(ValueError, match="channel"):
        skh.halftone(np.zeros((8, 8, 4)), method)


@pytest.mark.parametrize("source", [shipped_filter, trained])
def test_the_vector_filter_sums_to_the_identity_and_mixes_the_channels(source):
    weights = source("vector").kernel.weights
    np.testing.assert_allclose(weights.sum(axis=(0, 1)), np.eye(3), atol=1e-12)
    assert np.abs(weights * (1 - np.eye(3))).max() > 0.02


@pytest.mark.parametrize("seed", range(3))
def test_the_vector_filters_error_stays_within_its_bound(seed):
    """In a pure channel no dot pays error off, so pure patches in noise are the hard case."""
    rng = np.random.default_rng(seed)
    patches = ndimage.gaussian_filter(rng.normal(size=(60, 60, 3)), (4 * seed, 4 * seed, 0))
    image = np.clip(0.5 + 2 * patches / patches.std(), 0, 1)
    _, errors = plain_vector(image, shipped_filter("vector").kernel.weights)
    assert np.abs(errors).max() <= 5


def growth(weights, side=48):
    """Return the largest error that an error of 1 leads to if no dot pays it off."""
    impulse = np.zeros((side, side, 3))
    impulse[0, side // 2] = 1, -0.5, 0.25
    return np.abs(plain_vector(impulse, weights, lambda value: 0)[1]).max()


def with_exchange(amount, to, source):
    """Return Floyd-Steinberg with red and green traded between two taps, which keeps the sum."""
    weights = FLOYD_STEINBERG.copy()
    exchange = amount * np.array([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    weights[to] += exchange
    weights[source] -= exchange
    return weights


@pytest.mark.parametrize(
    ("weights", "where"),
    [
        (with_exchange(0.9, (1, 2), (2, 1)), "along a row"),
        (with_exchange(0.9, (2, 0), (2, 1)), "down the image"),
        (1.2 * FLOYD_STEINBERG, "down the image"),
    ],
)
def test_a_matrix_kernel_whose_error_grows_is_refused(weights, where):
    assert growth(weights) > 100
    with pytest.raises(ValueError, match=f"unstable.*{where}"):
        skh.kernels.Matrix(weights)


def test_slow_growth_is_refused():
    shear = np.zeros((3, 1, 3, 3))
    shear[2, 0] = [[1, 0.1, 0], [0, 1, 0], [0, 0, 1]]  # no eigenvalue is above 1
    for weights in (shear, 1.005 * FLOYD_STEINBERG):
        with pytest.raises(ValueError, match="unstable"):
            skh.kernels.Matrix(weights)


def test_mixing_kernels_whose_error_fades_are_accepted():
    for weights in (with_exchange(0.1, (1, 2), (2, 1)), shipped_filter("vector").kernel.weights):
        assert growth(skh.kernels.Matrix(weights).weights) <= 1


@given(
    shares=arrays(float, (12, 3), elements=st.sampled_from([0, 0, 1, 3]), fill=st.nothing()),
    seed=st.integers(0, 99),
)
def test_ordinary_kernels_in_any_colour_space_are_accepted(shares, seed):
    shares = shares / np.maximum(shares.sum(axis=0), 1)
    windows = np.vstack([np.zeros((13, 3)), shares]).reshape(5, 5, 3, 1) * np.eye(3)
    basis, _ = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))
    weights = basis @ windows @ basis.T
    np.testing.assert_array_equal(skh.kernels.Matrix(weights).weights, weights)


def test_a_short_training_improves_on_floyd_steinberg_at_its_gray():
    patch = np.full((200, 150, 3), 64, np.uint8)
    start = skh.diffuse(patch, scan="serpentine", threshold=0.25 + 64 / 510, channel_axis=-1)
    after = skh.diffuse(patch, trained("tone_dependent_color"))
    assert skh.metrics.color_error(patch, after) < 0.9 * skh.metrics.color_error(patch, start)


def test_a_short_design_improves_on_floyd_steinberg_on_a_photo():
    photo = photos()[0]
    start, after = skh.diffuse(photo, channel_axis=-1), skh.diffuse(photo, trained("vector"))
    assert skh.metrics.color_error(photo, after) < 0.9 * skh.metrics.color_error(photo, start)


def test_a_matrix_filter_may_be_trained_with_its_sharpening_undone(tmp_path):
    train = functools.partial(TRAINERS["vector"], rng=1, checkpoint=tmp_path / "run")
    assert train(sharpening=-0.4).threshold == skh.thresholds.Sharpening(-0.4)
    assert trained("vector").threshold == 0.5
    with pytest.raises(ValueError, match="another sharpening"):
        train()


def test_training_depends_on_the_seed_and_not_on_the_threads():
    def weights(**options):
        train = skh.design.train_tone_dependent_color
        return [k.weights for k in train([8, 9], steps=20, progress=False, **options).kernel]

    first = weights(rng=0, workers=1)
    np.testing.assert_array_equal(weights(rng=0, workers=2), first)
    assert not np.array_equal(weights(rng=1, workers=1), first)


@pytest.mark.parametrize("method", METHODS)
def test_a_trained_filter_is_saved_and_loaded(method, tmp_path):
    skh.design.save(tmp_path / "mine.json", trained(method))
    loaded = skh.design.load(tmp_path / "mine.json")
    photo = photos()[0]
    np.testing.assert_array_equal(skh.diffuse(photo, loaded), skh.diffuse(photo, trained(method)))


def test_a_checkpoint_is_resumed_only_for_the_same_view(tmp_path):
    train = functools.partial(TRAINERS["tone_dependent_color"], rng=1, checkpoint=tmp_path / "run")
    first = train(steps=20)
    np.testing.assert_array_equal(train(steps=20).kernel[0].weights, first.kernel[0].weights)
    with pytest.raises(ValueError, match="checkpoint"):
        train(steps=20, dpi=150)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("option", [{"steps": 3}, {"dpi": 0}, {"model": "cat"}])
def test_the_trainers_name_a_bad_option(method, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        TRAINERS[method](**option)
