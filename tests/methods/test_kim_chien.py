"""Kim and Chien's gradient-based filters, against a plain reading of their equations."""

from functools import partial

import numpy as np
import pytest
from paper_readings import FLOYD_STEINBERG, SCANS, as_float32, mean_score, picture, spread, visits
from skimage import data
from skimage.metrics import structural_similarity

import skhalftone as skh
from skhalftone.metrics._flat import measure_flat

method_1 = partial(skh.diffuse_gradient, randomize=False)
method_2 = partial(skh.diffuse_gradient, rng=0)


def gradient(image, edge_threshold=40, scan="raster", noise_threshold=0, rng=None):
    """Equations 1 to 10, for a uint8 image."""
    original, values = np.pad(image.astype(int), 1, "edge"), image / 255
    dots = np.zeros(image.shape, bool)
    for row, column, step in visits(image.shape, scan):
        dots[row, column] = values[row, column] >= 0.5
        error = values[row, column] - dots[row, column]
        around = original[row : row + 3, column : column + 3]
        d = np.array([around[1, 1] - around[1 + i, 1 + step * j] for i, j in FLOYD_STEINBERG])
        total, weights = np.abs(d).sum(), np.array(list(FLOYD_STEINBERG.values()))
        if total > edge_threshold:
            boosts = (d.sum() < 0 and error >= 0) or (d.sum() >= 0 and error < 0)
            weights = np.abs(d) / total if boosts else (1 - np.abs(d) / total) / 3
        elif total < noise_threshold:
            ratio, draws = 1 - total / noise_threshold, rng.random(4)
            weights = ratio * draws / draws.sum() + (1 - ratio) * weights
        spread(values, row, column, step, dict(zip(FLOYD_STEINBERG, weights, strict=True)), error)
    return dots


def edge_directed(image, edge_threshold=40, scan="raster"):
    original, values = np.pad(image.astype(int), 1, "edge"), image / 255
    dots = np.zeros(image.shape, bool)
    for row, column, step in visits(image.shape, scan):
        dots[row, column] = values[row, column] >= 0.5
        around = original[row : row + 3, column : column + 3]
        d = {(i, j): abs(around[1, 1] - around[1 + i, 1 + step * j]) for i, j in FLOYD_STEINBERG}
        shares = {to: w * (2 if d[to] > edge_threshold else 1) for to, w in FLOYD_STEINBERG.items()}
        weights = {to: w / sum(shares.values()) for to, w in shares.items()}
        spread(values, row, column, step, weights, values[row, column] - dots[row, column])
    return dots


def ssim(image, dots):
    options = {"data_range": 1, "gaussian_weights": True, "use_sample_covariance": False}
    return structural_similarity(as_float32(image), dots.astype(np.float32), **options)


@pytest.mark.parametrize("edge_threshold", [0, 11, 40, 200])
def test_method_1_follows_its_equations(edge_threshold):
    dots = method_1(picture(), edge_threshold=edge_threshold)
    assert np.array_equal(dots, gradient(picture(), edge_threshold))


@pytest.mark.parametrize("scan", SCANS)
def test_gradients_are_taken_towards_the_pixels_that_get_the_error(scan):
    dots = skh.diffuse(picture(), skh.kernels.Gradient(randomize=False), scan=scan)
    assert np.array_equal(dots, gradient(picture(), scan=scan))


@pytest.mark.parametrize("edge_threshold", [0, 40, 200])
def test_edge_directed_follows_its_rule(edge_threshold):
    dots = skh.diffuse_edge_directed(picture(), edge_threshold=edge_threshold)
    assert np.array_equal(dots, edge_directed(picture(), edge_threshold))


@pytest.mark.parametrize("scan", SCANS)
def test_edge_directed_follows_its_rule_where_the_vector_loops_run(scan):
    photo = data.camera()[100:170, 100:400]
    dots = skh.diffuse(photo, skh.kernels.EdgeDirected(), scan=scan)
    assert np.array_equal(dots, edge_directed(photo, scan=scan))


def test_edge_directed_is_floyd_steinberg_away_from_edges():
    ramp = np.tile(np.arange(256, dtype=np.uint8), (32, 1))
    assert np.array_equal(skh.diffuse_edge_directed(ramp), skh.diffuse(ramp))


@pytest.mark.parametrize(("step", "directed", "method_1s"), [(20, False, True), (120, True, True)])
def test_weak_edges_gain_contrast_only_by_the_gradient_method(step, directed, method_1s):
    stripes = np.tile(np.uint8([70, 70 + step]).repeat(3), (600, 50)).T

    def contrast(method):
        rows = method(stripes).mean(axis=1)
        return (rows[3::6] + rows[5::6] - rows[0::6] - rows[2::6]).mean()

    for method, gains in [(skh.diffuse_edge_directed, directed), (method_1, method_1s)]:
        assert (contrast(method) > contrast(skh.diffuse)) == gains


def test_thresholds_are_in_8_bit_levels_whatever_the_dtype():
    photo = data.camera()[100:228, 180:308]
    for same in (photo.astype(np.uint16) * 257, photo / 255):
        assert np.array_equal(method_2(same), method_2(photo))


def test_method_1_is_floyd_steinberg_away_from_edges():
    ramp = np.tile(np.arange(256, dtype=np.uint8), (32, 1))
    assert np.array_equal(method_1(ramp), skh.diffuse(ramp))


def test_noise_stops_at_its_threshold():
    rows = np.repeat(np.tile([100, 110], 16).astype(np.uint8)[:, None], 64, axis=1)
    plain = skh.diffuse(rows)[:-1]  # the total difference is 30, except in the last row
    assert np.array_equal(method_2(rows, noise_threshold=30)[:-1], plain)
    assert not np.array_equal(method_2(rows, noise_threshold=31)[:-1], plain)


@pytest.mark.parametrize("rise", [0, 4])
def test_method_2_has_the_noise_of_its_equations(rise):
    rows = np.repeat(np.tile([127, 127 + rise], 48).astype(np.uint8)[:, None], 128, axis=1)
    expected = gradient(rows, noise_threshold=20, rng=np.random.default_rng(0))
    score = partial(skh.metrics.tone_psnr, rows, sigma=1)
    ours = np.mean([score(method_2(rows, rng=seed)) for seed in range(4)])
    assert ours == pytest.approx(score(expected), abs=0.4)


def test_the_seed_decides_the_dots():
    flat = np.full((64, 64), 85, np.uint8)
    assert np.array_equal(method_2(flat), method_2(flat, rng=np.random.default_rng(0)))
    assert np.mean(method_2(flat) != method_2(flat, rng=1)) > 0.2


def test_tone_holds():
    levels = np.arange(0, 256, 15)
    assert skh.metrics.tone_response(method_2, levels) == pytest.approx(levels / 255, abs=0.003)


def test_ssim_rises_at_the_cost_of_wsnr():
    assert mean_score(ssim, skh.diffuse) == pytest.approx(0.057, abs=0.001)
    assert mean_score(ssim, method_2) == pytest.approx(0.0725, abs=0.001)
    loss = mean_score(skh.metrics.wsnr, skh.diffuse) - mean_score(skh.metrics.wsnr, method_2)
    assert loss == pytest.approx(3.5, abs=0.2)


def test_method_2_removes_the_patterns():
    assert measure_flat(skh.diffuse, 85).anisotropy == pytest.approx(16, abs=0.1)
    worst = max(measure_flat(method_2, level).anisotropy for level in range(1, 255))
    assert worst == pytest.approx(-6, abs=0.5)


@pytest.mark.parametrize(
    "options", [{"edge_threshold": -1}, {"noise_threshold": float("inf")}, {"randomize": "no"}]
)
def test_refusals(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        skh.diffuse_gradient(picture(), **options)
