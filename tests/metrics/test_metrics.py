"""The measures, on patterns whose answers are known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image
from scipy import ndimage
from skimage import color, data
from skimage.metrics import peak_signal_noise_ratio

from skhalftone import diffuse, halftone, kernels, metrics
from skhalftone._models._color import srgb_to_linear
from skhalftone.metrics import _flat

ROW, COLUMN = np.indices((128, 128))
CHECKERBOARD = (ROW + COLUMN) % 2 == 0
LATTICE = (ROW % 4 == 0) & (COLUMN % 4 == 0)
NOISE = np.random.default_rng(0).random((640, 256)) < 0.2
IMAGES = arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=9))
NASANEN = 0.525 * np.log(11) + 3.91


def pillow(image):
    return np.asarray(Image.fromarray(image).convert("1"))


@pytest.mark.parametrize(
    ("model", "gain"),
    [
        ("nasanen", lambda f: np.exp(-f / NASANEN)),
        ("sullivan", lambda f: np.exp(-f / 0.7 / NASANEN)),
        ("mannos_sakrison", lambda f: 2.6 * (0.0192 + 0.114 * f) * np.exp(-((0.114 * f) ** 1.1))),
        ("kolpatzik_bouman", lambda f: np.exp(-0.419 * f)),
        (lambda f: 1 / (1 + f), lambda f: 1 / (1 + f)),
    ],
)
def test_a_checkerboard_is_one_diagonal_wave(model, gain):
    frequency = 0.5**0.5 * np.pi * 100 * 15 / 180
    score = metrics.wsnr(np.full((128, 128), 0.5), CHECKERBOARD, model=model, dpi=100, distance=15)
    assert score == pytest.approx(-20 * np.log10(0.5 * gain(frequency)))


def test_mannos_sakrison_is_held_at_its_peak():
    score = metrics.wsnr(np.full((4, 4), 0.1), np.zeros((4, 4)), model="mannos_sakrison")
    assert score == pytest.approx(20 - 20 * np.log10(0.981), abs=0.01)


@given(IMAGES.filter(lambda image: (image % 255).any()))
def test_without_a_filter_both_ratios_are_psnr(image):
    dots = image > 127
    expected = peak_signal_noise_ratio(image / 255, dots * 1.0, data_range=1)
    assert metrics.wsnr(image, dots, model=np.ones_like) == pytest.approx(expected)
    assert metrics.tone_psnr(image, dots, sigma=0) == pytest.approx(expected)


def test_tone_psnr_blurs_both_images():
    image = data.camera()[100:200, 150:280]
    blurred = [ndimage.gaussian_filter(a, 2) for a in (image / 255, pillow(image) * 1.0)]
    expected = peak_signal_noise_ratio(*blurred, data_range=1)
    assert metrics.tone_psnr(image, pillow(image)) == pytest.approx(expected)


@pytest.mark.parametrize("measure", [metrics.wsnr, metrics.tone_psnr, metrics.color_error])
def test_dtype_channels_and_linear_light(measure):
    image = data.camera()[100:150, 200:261]
    dots = pillow(image)
    expected = pytest.approx(measure(image / 255, dots * 1.0))
    assert measure(image, dots) == expected
    assert measure(image * np.uint16(257), dots * np.uint8(255)) == expected
    assert measure(Image.fromarray(image), Image.fromarray(dots)) == expected
    assert measure(np.stack([image] * 3), np.stack([dots] * 3), channel_axis=0) == expected
    light = srgb_to_linear(image / 255)
    assert measure(image, dots, linear=True) == pytest.approx(measure(light, dots))
    assert measure(dots, dots) == (0 if measure is metrics.color_error else np.inf)


@pytest.mark.parametrize("tint", [(0.999, 1, 1), (1, 0.999, 1), (1, 1, 0.999)])
def test_near_white_color_error_is_three_times_cielab(tint):
    white, tinted = np.ones((4, 4, 3)), np.full((4, 4, 3), tint)
    distance = color.deltaE_cie76(color.rgb2lab(white), color.rgb2lab(tinted)).mean()
    error = metrics.color_error(white, tinted, luminance_weight=1, linear=True)
    assert error == pytest.approx(3 * distance, rel=0.005)


def test_fine_noise_shows_less_in_colour_than_in_luminance():
    gray = np.full((128, 128), 0.5)
    opposed = np.dstack([CHECKERBOARD, ~CHECKERBOARD, CHECKERBOARD])
    assert metrics.color_error(gray, opposed) < 0.5 * metrics.color_error(gray, CHECKERBOARD)


def test_white_noise_is_flat_and_isotropic():
    assert metrics.power_spectrum(NOISE).mean() == pytest.approx(1, abs=0.02)
    np.testing.assert_allclose(metrics.rapsd(NOISE)[1][10:80], 1, atol=0.2)
    assert np.nanmedian(metrics.anisotropy(NOISE)[1]) == pytest.approx(-10, abs=0.4)
    np.testing.assert_allclose(metrics.pair_correlation(NOISE)[1], 1, atol=0.03)
    np.testing.assert_allclose(metrics.directional_distribution(NOISE)[1], 1, atol=0.03)


@pytest.mark.parametrize("side", [15, 16])
def test_spectrum_against_a_full_transform(side):
    dots = NOISE[:side, :side]
    window = np.outer(*[np.hanning(side + 1)[:-1]] * 2)
    power = np.abs(np.fft.fft2((dots - dots.mean()) * window)) ** 2 / (window**2).sum() / dots.var()
    np.testing.assert_allclose(metrics.power_spectrum(dots), np.fft.fftshift(power), atol=1e-4)
    ring = np.rint(np.hypot(*np.meshgrid(*[np.fft.fftfreq(side)] * 2)) * side)
    on_ring = power[ring == 5]
    assert metrics.rapsd(dots)[1][4] == pytest.approx(on_ring.mean(), rel=1e-4)
    expected = 10 * np.log10(on_ring.var(ddof=1) / on_ring.mean() ** 2)
    assert metrics.anisotropy(dots)[1][4] == pytest.approx(expected, abs=1e-3)


def test_a_checkerboard_has_all_its_power_in_the_corner():
    frequency, power = metrics.rapsd(CHECKERBOARD)
    assert frequency[power.argmax()] == pytest.approx(metrics.principal_frequency(0.5), abs=0.005)
    assert power[frequency < 0.68].max() < 1e-9


@pytest.mark.parametrize("dots", [LATTICE, ~LATTICE])
def test_a_lattice(dots):
    assert metrics.principal_wavelength(dots.mean()) == 4
    frequency, decibels = metrics.anisotropy(dots)
    assert decibels[frequency == 0.25] > 10
    assert np.isnan(decibels[frequency == 0.125])
    radius, correlation = metrics.pair_correlation(dots, step=0.01)
    assert not correlation[radius < 4].any()
    assert correlation[radius == 4] == pytest.approx(16)


def test_directions_run_anticlockwise():
    rising = (ROW + COLUMN) % 16 == 0
    angle, density = metrics.directional_distribution(rising, sectors=8)
    assert np.degrees(angle[density > 0]).tolist() == [45, 225]
    _, density = metrics.directional_distribution(LATTICE, min_radius=4, max_radius=6, sectors=4)
    np.testing.assert_allclose(density, 1)  # the pairs lie on the lines between the sectors


def test_principal_frequency_takes_levels_and_grays():
    np.testing.assert_allclose(metrics.principal_frequency([51, 204]), 0.2**0.5)
    assert metrics.principal_wavelength(1.0) == np.inf


def test_tone_response_on_screen_and_in_print():
    np.testing.assert_allclose(
        metrics.tone_response(pillow, size=128), np.arange(256) / 255, atol=0.006
    )
    assert metrics.tone_response(lambda image: image > 99, [99, 100]).tolist() == [0, 1]
    printed = metrics.tone_response(lambda image: CHECKERBOARD, 128, rho=1.25)
    assert printed == pytest.approx((1 - 4 * 0.33417 + 4 * 0.09832) / 2, abs=0.003)
    half_light = metrics.tone_response(lambda image: CHECKERBOARD, 128, linear=True)
    assert half_light == pytest.approx(0.7354, abs=1e-4)


def test_tone_response_runs_a_method_by_name():
    levels = np.array([[40, 128], [200, 240]])
    for linear in False, True:
        response = metrics.tone_response("floyd_steinberg", levels, linear=linear)
        np.testing.assert_allclose(response, levels / 255, atol=0.01)
    printed = metrics.tone_response("bias_reduced", levels, rho=1.25)
    np.testing.assert_allclose(printed, levels / 255, atol=0.005)


@pytest.mark.parametrize("method", ["bias_reduced", "clustered"])
def test_tone_response_tells_the_method_the_printers_rho(method):
    levels = np.array([64, 128, 200])
    printed = metrics.tone_response(method, levels, rho=1.05)
    np.testing.assert_allclose(printed, levels / 255, atol=0.005)
    untold = metrics.tone_response(lambda image: halftone(image, method), levels, rho=1.05)
    assert np.all(untold > levels / 255 + 0.02)


def test_tone_response_passes_options_on():
    assert metrics.tone_response("compensated", 51, corrected=False) == 0
    assert metrics.tone_response(lambda image, above: image > above, 100, above=99) == 1
    first, second = (metrics.tone_response("zhou_fang", range(99), size=8, rng=n) for n in (0, 1))
    assert not np.array_equal(first, second)
    assert np.array_equal(first, metrics.tone_response("zhou_fang", range(99), size=8))


def test_passing_all_error_on_is_a_first_difference():
    expected = np.tile(2 * np.abs(np.sin(np.pi * np.arange(-4, 4) / 8)), (8, 1))
    right, down = np.zeros((2, 3, 3))
    right[1, 2] = down[2, 1] = 1
    np.testing.assert_allclose(metrics.kernel_response(right, size=8), expected, atol=1e-7)
    np.testing.assert_allclose(metrics.kernel_response(down, size=8), expected.T, atol=1e-7)
    by_tone = kernels.ToneDependent([right] * 100 + [down] * 156)
    np.testing.assert_allclose(metrics.kernel_response(by_tone, 99, size=8), expected, atol=1e-7)
    np.testing.assert_allclose(metrics.kernel_response(by_tone, 100, size=8), expected.T, atol=1e-7)
    with pytest.raises(ValueError, match="Choose one with tone"):
        metrics.kernel_response(by_tone)


def test_kernel_response_shapes_the_noise_of_real_diffusion():
    kernel = [[0, 0, 0], [0, 0, 0.25], [0.75, 0, 0]]
    noise = np.random.default_rng(0).uniform(-0.5, 1.5, (512, 512))
    dots = diffuse(np.full((512, 512), 0.5), kernel, threshold=noise)
    power = metrics.power_spectrum(dots[64:, 64:-64], tile=32).ravel()
    gain = metrics.kernel_response(kernel, size=32)
    fit, mirrored = (np.corrcoef(power, g.ravel() ** 2)[0, 1] for g in (gain, gain[:, ::-1]))
    assert fit > 0.8 > 0.3 > mirrored


def test_flat_figures_of_white_noise():
    rng = np.random.default_rng(0)
    figures = _flat.measure_flat(lambda image: rng.random(image.shape) < 0.22, 51)
    passed = np.pi / 2 * (NASANEN / 62.8) ** 2  # the integral of the squared response
    assert figures.wsnr == pytest.approx(-10 * np.log10(0.22 * 0.78 * passed + 0.02**2), abs=0.4)
    assert figures.anisotropy == pytest.approx(-10, abs=0.4)
    assert figures.miscount == pytest.approx(0.1, abs=0.01)


def test_flat_figures_find_the_patterns_of_floyd_steinberg():
    assert _flat.measure_flat(pillow, 85).anisotropy > 10


GRAY = np.full((8, 8), 0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: metrics.wsnr(GRAY, GRAY[:1]), "shape"),
        (lambda: metrics.wsnr(GRAY[:0], GRAY[:0]), "empty"),
        (lambda: metrics.wsnr(GRAY * 255, GRAY), "0 to 1"),
        (lambda: metrics.wsnr(GRAY, np.eye(8, dtype=np.uint8)), "astype"),
        (lambda: metrics.wsnr(GRAY, GRAY, model="nasanan"), "nasanen"),
        (lambda: metrics.wsnr(GRAY, GRAY, model=lambda f: 1), "each frequency"),
        (lambda: metrics.wsnr(GRAY, GRAY, dpi=0), "dpi"),
        (lambda: metrics.tone_psnr(GRAY[None], GRAY[None]), "channel_axis"),
        (lambda: metrics.color_error(GRAY, GRAY, channel_axis=0), "channel_axis"),
        (lambda: metrics.color_error(np.ones((8, 8, 4)), GRAY), "RGB"),
        (lambda: metrics.rapsd(GRAY), "blank"),
        (lambda: metrics.rapsd(LATTICE, tile=129), "tile"),
        (lambda: metrics.power_spectrum(LATTICE[:1]), "larger"),
        (lambda: metrics.pair_correlation(GRAY), "grays"),
        (lambda: metrics.pair_correlation(GRAY > 0), "blank"),
        (lambda: metrics.directional_distribution(LATTICE, max_radius=3), "Widen"),
        (lambda: metrics.principal_frequency(128.0), "0 to 1"),
        (lambda: metrics.tone_response(pillow, [0.5]), r"grays.*round\(255 \* gray\)"),
        (lambda: metrics.tone_response("stucki", 9, feedback=1), "no feedback option"),
        (lambda: metrics.tone_response("stucki", 9, levels=4, output="index"), "Leave output"),
        (lambda: metrics.kernel_response("stucki", 3), "Leave tone out"),
        (lambda: metrics.kernel_response(kernels.Gradient()), "no one frequency response"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
