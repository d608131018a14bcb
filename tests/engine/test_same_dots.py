"""The dots depend on neither the instruction set, the threads nor the bands."""

import itertools
import multiprocessing
import os
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

import skhalftone as skh
from skhalftone import _ed
from skhalftone import error_models as errors
from skhalftone._engine import _causal
from skhalftone._engine._backends import current_backend
from skhalftone._registry import METHODS

RNG = np.random.default_rng(0)
CAMERA, ASTRONAUT = data.camera(), data.astronaut()
LARGE = np.tile(CAMERA, (2, 3))[:1000, :1500]
LARGE[600:] = np.repeat([1, 64, 85, 128, 254], 300)
CAUSAL = [name for name, method in METHODS.items() if method.streams]

WIDE_BY_TONE = RNG.random((256, 1, 1)) * skh.kernels.get("sierra").weights
KERNELS = {
    "floyd_steinberg": "floyd_steinberg",
    "stevenson_arce": "stevenson_arce",
    "three_by_tone": skh.kernels.blue_noise(),
    "ten_by_tone": skh.kernels.ToneDependent(WIDE_BY_TONE),
    "gradient": skh.kernels.Gradient(),
}
THRESHOLDS = [
    0.5,
    0.3,
    RNG.random((5, 7)),
    skh.thresholds.zhou_fang(),
    skh.thresholds.Sharpening(-0.5),
    skh.thresholds.Feedback([[0, 0, 0, 0, 0], [0, 0, 0, 0.4, 0.1], [0.1, 0, 0.5, 0, 0]]),
    skh.thresholds.ToneDependent(
        RNG.random(256), strength=RNG.random(256), pattern=RNG.random((9, 4)) - 0.5, keep_pure=True
    ),
    skh.thresholds.Detail(4, base=skh.thresholds.Random(RNG.random(256), base=RNG.random(256))),
]
OUTPUTS = [
    {},
    {"linear": True},
    {"error": errors.Uncorrected()},
    {"error": errors.DotOverlap()},
    {"error": errors.BiasReduced(edge_weight=3, edge_radius=2)},
    {"levels": 16},
    {"levels": [20, 50, 180, 200], "linear": True},
    {"levels": 100, "error": errors.Uncorrected()},
    {"palette": "acep7"},
    {"palette": "bwr", "linear": True, "output": "index"},
    {"palette": RNG.integers(256, size=(200, 3)), "match": "rgb"},
]


@pytest.fixture
def check(monkeypatch):
    """Hold every instruction set to the plain engine, which runs alone and in one band."""
    monkeypatch.setattr(_causal, "_FEWEST_SERPENTINE_COLUMNS", 1)

    def check(function, image, *arguments, workers=1, **options):
        monkeypatch.setenv("SKHALFTONE_SIMD", "none")
        expected = function(image, *arguments, rng=0, workers=1, **options)
        for backend in _ed.backends()[workers == 1 :]:
            monkeypatch.setenv("SKHALFTONE_SIMD", backend)
            dots = function(image, *arguments, rng=0, workers=workers, **options)
            assert np.array_equal(dots, expected), (backend, image.shape, image.dtype, options)

    return check


@pytest.fixture
def many_threads(monkeypatch):
    """Start threads for small images too, and more of them than there are cores."""
    monkeypatch.setattr(_causal, "check_workers", lambda workers: workers or 1)
    monkeypatch.setattr(_causal, "_PIXELS_PER_THREAD", 1)
    monkeypatch.setattr(_causal, "_COLUMNS_PER_THREAD", 1)


@pytest.mark.parametrize("method", CAUSAL)
def test_every_method_on_a_large_photo_and_flat_grays(check, many_threads, method):
    image = np.dstack([LARGE, LARGE[::-1], LARGE[:, ::-1]]) if METHODS[method].color else LARGE
    check(skh.halftone, image, method, workers=3)


@pytest.mark.parametrize("kernel", KERNELS.values(), ids=KERNELS)
@pytest.mark.parametrize("scan", ["raster", "serpentine", "serpentine2"])
@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_every_combination_of_parts(check, kernel, scan, dtype):
    rows = slice(170, 305 if scan == "raster" else 180)
    for threshold, options in itertools.product(THRESHOLDS, OUTPUTS):
        image = (ASTRONAUT if "palette" in options else CAMERA)[rows, 100:433]
        image = image if dtype == np.uint8 else (image / dtype(250)) ** 2
        check(skh.diffuse, image, kernel, threshold=threshold, scan=scan, **options)


@pytest.mark.parametrize("base", [-3.4, 0.5, 4.4])
def test_detail_at_the_limits_of_its_bytes(check, base):
    pattern = np.random.default_rng(0).choice([-1, 0.3, 1], (8, 8))
    strongest = skh.thresholds.ToneDependent(base, strength=3.99, pattern=pattern)
    check(skh.diffuse, CAMERA, threshold=skh.thresholds.Detail(16, base=strongest))


@pytest.mark.parametrize(
    "method", ["floyd_steinberg", "stucki", "crisp", "tuned", "gradient", "model_based"]
)
def test_awkward_sizes(check, many_threads, method):
    heights = [*range(5, 10), 15, 16, 17, 31, 32, 33, 34, 63, 64, 65, 66, 127, 129, 193]
    widths = [*range(5, 20), 31, 32, 33, 63, 64, 65, 126, 127, 128, 129, 130, 255, 256, 257, 385]
    for height, width in itertools.product(heights, widths):
        # A copy, so that a sanitizer sees any read past its ends.
        image = CAMERA[100 : 100 + height, 100 : 100 + width].copy()
        check(skh.halftone, image, method, workers=1 + (height + width) % 3)


@pytest.mark.parametrize("options", OUTPUTS[:2] + OUTPUTS[5:7] + OUTPUTS[8:], ids=str)
@pytest.mark.parametrize("dtype", [np.uint8, np.float64])
def test_the_default_on_text_and_pure_areas(check, many_threads, options, dtype):
    grays = np.random.default_rng(3).choice(np.uint8([0, 30, 120, 170, 255, 255]), (140, 600))
    grays[30:90, 100:400] = np.repeat([0, 255, 170], 100)
    image = np.dstack([grays] * 3) if "palette" in options else grays
    image = image if dtype == np.uint8 else image / 255
    check(skh.halftone, image, workers=2, **options)
    check(skh.halftone, image, strength=0.6, sharpness=8, **options)
    rows = skh.halftone_stream(np.array_split(image, 50), **options)
    assert_array_equal(np.concatenate(list(rows)), skh.halftone(image, **options))


def test_the_gradient_kernel_with_less_strength(check):
    check(skh.diffuse, CAMERA[:140], skh.kernels.Gradient(), strength=0.7)


@pytest.mark.parametrize("palette", ["bwr", "acep7", ASTRONAUT[::90, ::90].reshape(-1, 3)])
@pytest.mark.parametrize("output", ["image", "index"])
def test_awkward_widths_with_a_palette(check, palette, output):
    for width in [*range(6, 36), *range(62, 68), *range(254, 260), 400]:
        image = ASTRONAUT[100:166, :width].copy()
        check(skh.halftone, image, "floyd_steinberg", palette=palette, output=output)


def test_every_count_of_levels(check):
    """The lanes find a level's gray without dividing, and must round as a division does."""
    noise = np.random.default_rng(2).integers(256, size=(70, 600), dtype=np.uint8)
    for levels in range(2, 257):
        check(skh.diffuse, noise, levels=levels)
        check(skh.diffuse, noise[:8] / 255, "sierra", levels=levels)


@pytest.mark.parametrize("method", ["floyd_steinberg", "crisp", "tuned", "gradient"])
def test_views_that_skip_or_run_backwards(check, method):
    for view in LARGE[:140, ::2], LARGE[140::-1, ::-1], LARGE[:, :70].T:
        check(skh.halftone, view, method)


@pytest.mark.parametrize("method", ["blue_noise", "tone_dependent", "clustered"])
def test_awkward_widths_in_serpentine_order(check, method):
    for width in [*range(1, 70), *range(120, 140), *range(250, 260), 383, 385, 2049, 4099, 4400]:
        check(skh.halftone, np.tile(CAMERA[200:209], 9)[:, :width].copy(), method)


@pytest.mark.parametrize("ahead", [1, 2, 32])
def test_error_that_never_fades_along_a_row(check, ahead):
    kernel = np.zeros((1, 2 * ahead + 1))
    kernel[0, -1] = 1
    for width in (50, 333, 1500):
        check(skh.diffuse, LARGE[595:605, :width], kernel, scan="serpentine")


@pytest.mark.parametrize("dtype", ["u2", "f4", "f8"])
@pytest.mark.parametrize("method", ["floyd_steinberg", "crisp", "tuned", "bias_reduced"])
def test_deep_images(check, many_threads, method, dtype):
    noise = np.random.default_rng(1).random((300, 700))
    check(skh.halftone, (noise * (65535 if dtype == "u2" else 1)).astype(dtype), method, workers=2)


@pytest.mark.parametrize("method", ["crisp", "tuned", "zhou_fang", "gradient", "bias_reduced"])
def test_planes_in_threads_and_short_bands(many_threads, monkeypatch, method):
    expected = skh.halftone(ASTRONAUT, method, channel_axis=-1, rng=0, workers=1)
    monkeypatch.setattr(_causal, "_SHORT_BAND", 1)
    monkeypatch.setattr(_causal, "_TAPS_PER_CALL", 1)
    for workers in (1, 2, 3, 5):
        dots = skh.halftone(ASTRONAUT, method, channel_axis=-1, rng=0, workers=workers)
        assert_array_equal(dots, expected)


def test_strips_of_eight_rows():
    flat = np.full((64, 64), 250, np.uint8)
    assert_array_equal(np.vstack(list(skh.halftone_stream(np.split(flat, 8)))), skh.halftone(flat))


def test_a_bad_value_is_reported_from_any_thread(many_threads):
    for row in range(0, 512, 64):
        image = CAMERA / 255
        image[row, 300] = np.nan
        with pytest.raises(ValueError, match="NaN"):
            skh.diffuse(image, workers=4)


def test_calls_from_several_python_threads():
    methods = ["floyd_steinberg", "tuned", "stucki", "blue_noise"] * 2
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda method: skh.halftone(LARGE, method), methods))
    for method, dots in zip(methods, results, strict=True):
        assert_array_equal(dots, skh.halftone(LARGE, method))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="This system cannot fork.")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")  # about the test runner's threads
def test_threads_work_after_a_fork():
    expected = skh.halftone(LARGE, workers=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(skh.halftone, [LARGE]).get(120), expected)


def test_denormals_still_work_after_a_call():
    skh.diffuse(CAMERA)
    assert (np.float32(2e-38) / np.float32(4)).view(np.uint32) > 0


@pytest.mark.parametrize("dtype", ["u1", "f8", "i2"])
def test_no_float_copy_is_made(dtype):
    image = np.zeros((32000, 1000), dtype)
    skh.halftone(image[:1])
    tracemalloc.start()
    try:
        skh.halftone(image)
        assert tracemalloc.get_traced_memory()[1] < 2 * image.size
    finally:
        tracemalloc.stop()


def test_the_variable_caps_the_instruction_set(monkeypatch, capsys):
    monkeypatch.setenv("SKHALFTONE_SIMD", "none")
    skh.show_config()
    assert "SIMD: none" in capsys.readouterr().out
    monkeypatch.setenv("SKHALFTONE_SIMD", "avx512")
    assert current_backend() == _ed.backends()[-1]
    monkeypatch.setenv("SKHALFTONE_SIMD", "sse")
    with pytest.raises(ValueError, match="SKHALFTONE_SIMD"):
        skh.diffuse(CAMERA)
