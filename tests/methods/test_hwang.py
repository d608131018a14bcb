"""The three-tap methods of Hwang and others, Ostromoukhov, and Zhou and Fang."""

import csv
from functools import partial
from importlib import resources

import numpy as np
import pytest
from paper_readings import SCANS, as_float32, mean_score, picture, spread, tieless_picture, visits

import skhalftone as skh
from skhalftone.metrics._flat import measure_flat

PLACES = (0, 1), (1, -1), (1, 0)  # east, southwest, south
zhou_fang = partial(skh.diffuse_zhou_fang, rng=0)


def table(name):
    text = resources.files("skhalftone").joinpath("_tables", f"{name}.csv").read_text()
    return {int(key): np.array(row, float) for key, *row in list(csv.reader(text.splitlines()))[1:]}


def filled(keys):
    """Return the rows for levels 0 to 127, on straight lines between those of the key levels."""
    rows = []
    for level in range(128):
        low, high = max(k for k in keys if k <= level), min(k for k in keys if k >= level)
        rows.append(keys[low] + (keys[high] - keys[low]) * (level - low) / max(high - low, 1))
    return rows


def normalised(name):
    return filled({level: row / row.sum() for level, row in table(name).items()})


WEIGHTS = {
    "blue_noise": [(east, west, 1 - east - west) for east, west in table("hwang").values()],
    "ostromoukhov": normalised("ostromoukhov"),
    "zhou_fang": normalised("zhou_fang_weights"),
}


def three_taps(x, weights, scan="serpentine", levels=(0, 1)):
    """Equations 1 to 3 and 15, with the filter of the pixel that sends the error."""
    a, chosen, levels = x.copy(), np.zeros(x.shape, int), np.array(levels, x.dtype)
    for row, column, step in visits(x.shape, scan):
        y = chosen[row, column] = np.sum(a[row, column] >= (levels[:-1] + levels[1:]) / 2)
        below = np.sum(x[row, column] >= levels[1:-1])
        i = round(255 * float((x[row, column] - levels[below]) / np.diff(levels)[below]))
        taps = dict(zip(PLACES, weights[min(i, 255 - i)], strict=True))
        spread(a, row, column, step, taps, a[row, column] - levels[y])
    return chosen


@pytest.mark.parametrize("name", ["blue_noise", "ostromoukhov"])
def test_methods_follow_their_equations(name):
    assert len(np.unique(picture())) == 256
    expected = three_taps(as_float32(picture()), WEIGHTS[name])
    assert np.array_equal(skh.halftone(picture(), name), expected)


@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize("name", WEIGHTS)
def test_kernels_in_every_scan(name, scan):
    dots = skh.diffuse(picture(), getattr(skh.kernels, name)(), scan=scan)
    assert np.array_equal(dots, three_taps(as_float32(picture()), WEIGHTS[name], scan))


def test_with_levels_the_tone_is_the_position_between_two():
    image, levels = tieless_picture(), [0.0, 0.15, 0.7, 1.0]
    index = skh.diffuse_blue_noise(image, levels=levels, output="index")
    assert np.array_equal(index, three_taps(image, WEIGHTS["blue_noise"], levels=levels))


@pytest.mark.parametrize(
    ("level", "east", "southwest"),
    [(0, 0.5333, 0.2), (64, 0.5058, 0.4909), (80, 0.5607, 0.2717), (127, 0.7308, 0.1154)],
)
def test_rows_of_table_a1(level, east, southwest):
    expected = np.array([[0, 0, 0], [0, 0, east], [southwest, 1 - east - southwest, 0]])
    for tone in (level, 255 - level):
        assert skh.kernels.blue_noise().weights[tone] == pytest.approx(expected)


@pytest.mark.parametrize("level", [128, 135, 150, 170])
def test_zhou_fangs_threshold_is_uniform_above_the_midpoint(level):
    # With no error to diffuse, a pixel is white if x >= 0.5 + 0.5 m U.
    flat, m = np.full((256, 256), level, np.uint8), filled(table("zhou_fang_strength"))[255 - level]
    dots = skh.diffuse(flat, [[0]], threshold=skh.thresholds.zhou_fang(), rng=0)
    assert dots.mean() == pytest.approx((level / 255 - 0.5) / (0.5 * m[0]), rel=0.03, abs=0.001)


def test_zhou_fang_is_its_kernel_and_threshold_in_a_serpentine_scan():
    parts = {"threshold": skh.thresholds.zhou_fang(), "scan": "serpentine", "rng": 0}
    expected = skh.diffuse(picture(), skh.kernels.zhou_fang(), **parts)
    assert np.array_equal(zhou_fang(picture()), expected)
    assert not np.array_equal(zhou_fang(picture(), rng=1), expected)


def test_zhou_fang_is_grainy_but_has_no_patterns():
    assert mean_score(skh.metrics.wsnr, zhou_fang) == pytest.approx(40.85, abs=0.15)
    worst = max(measure_flat(zhou_fang, level).anisotropy for level in range(1, 255))
    assert worst == pytest.approx(-6.4, abs=0.5)


def test_wsnr_rises_from_floyd_steinberg_to_ostromoukhov_to_hwang():
    methods = skh.diffuse, skh.diffuse_ostromoukhov, skh.diffuse_blue_noise
    scores = [mean_score(skh.metrics.wsnr, method) for method in methods]
    assert scores == pytest.approx([43.37, 43.69, 43.87], abs=0.03)


def test_wsnr_is_near_the_papers_under_mannos_and_sakrisons_model():
    wsnr = partial(skh.metrics.wsnr, model="mannos_sakrison", dpi=120, distance=180 / np.pi)
    serpentine = partial(skh.diffuse, scan="serpentine")
    methods = serpentine, skh.diffuse_ostromoukhov, skh.diffuse_blue_noise
    scores = [mean_score(wsnr, method) for method in methods]
    assert scores == pytest.approx([32.95, 33.40, 33.62], abs=0.03)
    peak = 20 * np.log10(0.981)  # the curve's, which some authors scale to 1
    assert np.add(scores, peak) == pytest.approx([32.79, 33.23, 33.45], abs=0.03)


@pytest.mark.parametrize("name", WEIGHTS)
def test_tone_holds(name):
    levels = np.arange(0, 256, 15)
    assert skh.metrics.tone_response(name, levels) == pytest.approx(levels / 255, abs=0.003)
