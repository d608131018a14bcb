"""Zhuge and Nakano's four methods, against plain readings of their equations.

As in the paper, the readings count ink as 1.
"""

import itertools
import math
from functools import cache, partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paper_readings import (
    FLOYD_STEINBERG,
    SCANS,
    is_inside,
    spread,
    step_of,
    tieless_picture,
    visits,
    window,
)
from scipy import ndimage
from skimage import data

import skhalftone as skh
from skhalftone import error_models, kernels, thresholds

HALVES = {(0, 1): 0.5, (1, 0): 0.5}
LOPSIDED = {(0, 1): 0.3, (0, 2): 0.1, (1, -2): 0.15, (1, 0): 0.25, (2, 1): 0.2}
SIDES = [(-1, 0), (1, 0), (0, -1), (0, 1)]
CORNERS = list(itertools.product((-1, 1), repeat=2))


@cache
def areas(rho):
    q, s = math.sqrt(2 * rho**2 - 1), math.asin(1 / (math.sqrt(2) * rho))
    alpha = q / 4 + rho**2 * s / 2 - 1 / 2
    beta = math.pi * rho**2 / 8 - rho**2 * s / 2 - q / 4 + 1 / 4
    lens = math.sqrt(rho**2 - 1)
    gamma = rho**2 / 2 * math.asin(lens / rho) - lens / 2 - beta
    return alpha, beta, gamma


def coverage(ink, row, column, rho):
    """Section 3.1: the inked share of a pixel, given the set of places that have a dot."""
    if (row, column) in ink:
        return 1
    alpha, beta, gamma = areas(rho)
    n1, n2, n3 = sum((row + down, column + right) in ink for down, right in SIDES), 0, 0
    for down, right in CORNERS:
        beside = ((row + down, column) in ink) + ((row, column + right) in ink)
        n2 += beside == 0 and (row + down, column + right) in ink
        n3 += beside == 2
    return n1 * alpha + n2 * beta - n3 * gamma


def as_dots(ink, shape):
    return np.reshape([place not in ink for place in np.ndindex(shape)], shape)


def senders(shape, row, column, places, scan):
    """Yield each place of a kernel with the earlier pixel that reaches this one by it."""
    for down, ahead in places:
        sender = row - down, column - step_of(row - down, scan) * ahead
        if is_inside(shape, *sender):
            yield (down, ahead), sender


def model_based(image, weights_at, rho=1.25, scan="raster", feedback=None):
    """Section 3.2. `weights_at` gives the weights of a sender."""
    u, ink, feedback = 1 - image.astype(float), set(), feedback or {}
    for row, column, _ in visits(u.shape, scan):
        for place, sender in senders(u.shape, row, column, weights_at((0, 0)), scan):
            u[row, column] += weights_at(sender)[place] * (u[sender] - coverage(ink, *sender, rho))
        if u[row, column] + fed_back(ink, u.shape, row, column, feedback, scan) > 0.5:
            ink.add((row, column))
    return as_dots(ink, u.shape)


def fed_back(ink, shape, row, column, feedback, scan):
    earlier = senders(shape, row, column, feedback, scan)
    return sum(feedback[place] for place, sender in earlier if sender in ink)


def enhanced(b, w, s):
    padded, side = np.pad(b, s, "edge"), 2 * s + 1
    means = [padded[i : i + side, j : j + side].mean() for i, j in np.ndindex(b.shape)]
    return b + w * (b - np.reshape(means, b.shape))


def bias_reduced(image, weights, rho=1.25, w=3, s=1, scan="raster", feedback=None, offset=0):
    """Sections 4 and 5, or feedback alone if `rho` is None. Return the dots and the ink charged."""
    u, ink, charged = enhanced(1 - image.astype(float), w, s), set(), 0
    for row, column, step in visits(u.shape, scan):
        on, off = 1, 0
        if rho is not None:
            four = [(row, column - step), *((row - 1, column + right) for right in (-1, 0, 1))]
            four = [place for place in four if is_inside(u.shape, *place)]
            off = coverage(ink, row, column, rho)
            on -= sum(coverage(ink, *place, rho) for place in four)
            ink.add((row, column))
            on += sum(coverage(ink, *place, rho) for place in four)
            ink.remove((row, column))
        h = fed_back(ink, u.shape, row, column, feedback or {}, scan)
        p = off
        if u[row, column] + h + offset > (on + off) / 2:
            ink.add((row, column))
            p = on
        charged += p
        spread(u, row, column, step, weights, u[row, column] - p)
    return as_dots(ink, u.shape), charged


def scaled(weights, factor):
    return {place: factor * weight for place, weight in weights.items()}


def print_errors(method, levels=None, rho=1.25):
    grays = np.arange(256) if levels is None else np.array(levels)
    return np.abs(skh.metrics.tone_response(method, grays, rho=rho) - grays / 255)


@pytest.fixture(scope="module")
def image():
    return tieless_picture()[11:]


@pytest.mark.parametrize("rho", [1, 1.25, math.sqrt(2)])
def test_model_based_follows_its_equations(image, rho):
    expected = model_based(image, lambda _: FLOYD_STEINBERG, rho)
    assert np.array_equal(skh.diffuse_model_based(image, rho=rho), expected)


@pytest.mark.parametrize("scan", SCANS)
def test_dot_overlap_with_a_wide_kernel_and_feedback(image, scan):
    threshold, error = thresholds.Feedback(window(HALVES)), error_models.DotOverlap()
    dots = skh.diffuse(image, window(LOPSIDED), threshold=threshold, error=error, scan=scan)
    assert np.array_equal(dots, model_based(image, lambda _: LOPSIDED, 1.25, scan, HALVES))


@pytest.mark.parametrize("scan", SCANS)
def test_dot_overlap_with_the_senders_tone(image, scan):
    def of_tone(tone):
        return {(0, 1): 0.2 + tone / 510, (1, -1): 0.1, (1, 0): 0.7 - tone / 510}

    kernel = kernels.ToneDependent([window(of_tone(tone)) for tone in range(256)])
    dots = skh.diffuse(image, kernel, error=error_models.DotOverlap(), scan=scan)
    expected = model_based(image, lambda at: of_tone(round(255 * float(image[at]))), scan=scan)
    assert np.array_equal(dots, expected)


@pytest.mark.parametrize(
    ("rho", "w", "s"), [(1.25, 3, 1), (1, 0, 1), (math.sqrt(2), 1.5, 3), (1.1, 3, 0)]
)
def test_bias_reduced_follows_its_equations(image, rho, w, s):
    expected, charged = bias_reduced(image, FLOYD_STEINBERG, rho, w, s)
    dots = skh.diffuse_bias_reduced(image, rho=rho, edge_weight=w, edge_radius=s)
    assert np.array_equal(dots, expected)
    assert np.sum(1 - skh.printer.simulate(dots, rho), dtype=float) == pytest.approx(charged)


@pytest.mark.parametrize("scan", SCANS)
def test_a_threshold_moves_the_printer_models_midpoint(image, scan):
    error = error_models.BiasReduced()
    dots = skh.diffuse(image, window(LOPSIDED), threshold=0.7, error=error, scan=scan)
    assert np.array_equal(dots, bias_reduced(image, LOPSIDED, w=0, scan=scan, offset=0.2)[0])


@pytest.mark.parametrize("feedback", [1, 1.7])
@pytest.mark.parametrize("scan", SCANS)
def test_green_noise_and_clustered_follow_their_equations(image, scan, feedback):
    options, h = {"scan": scan, "feedback": feedback}, scaled(HALVES, feedback)
    green, _ = bias_reduced(image, HALVES, None, w=0, scan=scan, feedback=h)
    assert np.array_equal(skh.diffuse_green_noise(image, **options), green)
    clustered, _ = bias_reduced(image, HALVES, scan=scan, feedback=h)
    assert np.array_equal(skh.diffuse_clustered(image, **options), clustered)


def test_defaults_are_the_papers_but_for_the_scan(image):
    options = {"weights": HALVES, "scan": "serpentine", "feedback": HALVES}
    assert np.array_equal(skh.diffuse_clustered(image), bias_reduced(image, **options)[0])
    green, _ = bias_reduced(image, rho=None, w=0, **options)
    assert np.array_equal(skh.diffuse_green_noise(image), green)
    assert np.array_equal(skh.diffuse_bias_reduced(image), bias_reduced(image, FLOYD_STEINBERG)[0])


@pytest.mark.parametrize("scan", SCANS)
def test_feedback_takes_any_causal_weights(image, scan):
    feedback = LOPSIDED | {(1, 1): -0.4, (0, 2): 0.8}
    dots = skh.diffuse(image, threshold=thresholds.Feedback(window(feedback)), scan=scan)
    expected, _ = bias_reduced(image, FLOYD_STEINBERG, None, w=0, scan=scan, feedback=feedback)
    assert np.array_equal(dots, expected)


@given(st.integers(1, 5), st.integers(1, 5), st.sampled_from(SCANS), st.integers(0, 99))
def test_pixels_on_several_borders_at_once(rows, columns, scan, seed):
    tiny = np.random.default_rng(seed).random((rows, columns), np.float32)
    expected, _ = bias_reduced(tiny, HALVES, s=2, scan=scan, feedback=HALVES)
    assert np.array_equal(skh.diffuse_clustered(tiny, edge_radius=2, scan=scan), expected)
    dots = skh.diffuse(tiny, error=error_models.DotOverlap(), scan=scan)
    assert np.array_equal(dots, model_based(tiny, lambda _: FLOYD_STEINBERG, scan=scan))


@pytest.mark.parametrize(
    ("method", "worst", "tolerance"),
    [
        pytest.param(skh.diffuse, 0.464, 0.002, id="floyd_steinberg"),
        pytest.param(skh.diffuse_model_based, 0.123, 0.002, id="model_based"),
        pytest.param(skh.diffuse_bias_reduced, 0.0021, 0.0003, id="bias_reduced"),
        pytest.param(partial(skh.diffuse_green_noise, scan="raster"), 0.222, 0.002, id="feedback"),
        pytest.param(partial(skh.diffuse_clustered, scan="raster"), 0.0034, 0.0003, id="clustered"),
    ],
)
def test_worst_error_of_the_print_over_all_grays(method, worst, tolerance):
    assert print_errors(method).max() == pytest.approx(worst, abs=tolerance)


def test_clustered_prints_every_gray_in_its_default_scan():
    assert print_errors(skh.diffuse_clustered).max() < 0.005


@pytest.mark.parametrize("rho", [1, 1.1, math.sqrt(2)])
def test_bias_reduced_prints_right_with_any_dot_size(rho):
    method = partial(skh.diffuse_bias_reduced, rho=rho)
    assert print_errors(method, range(0, 256, 51), rho).max() < 0.005


def test_clusters_grow_with_feedback():
    flat = np.full((128, 128), 0.5)
    halftones = [skh.diffuse_green_noise(flat, feedback=feedback) for feedback in (0, 1, 2)]
    borders = [np.diff(dots, axis=0).mean() + np.diff(dots, axis=1).mean() for dots in halftones]
    assert borders[0] > 1.2 * borders[1] > 1.2**2 * borders[2]


def test_edge_enhancement_sharpens_and_leaves_flat_grays_be():
    flat = np.full((32, 32), 0.375)
    assert np.array_equal(
        skh.diffuse_bias_reduced(flat), skh.diffuse_bias_reduced(flat, edge_weight=0)
    )
    photo = data.camera()
    detail = photo - ndimage.uniform_filter(photo * 1.0, 3)
    plain, sharp = (
        np.mean(skh.diffuse_bias_reduced(photo, edge_weight=w) * detail) for w in (0, 3)
    )
    assert sharp > 1.5 * plain > 0


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("model_based", {"rho": 0.9}, "rho must be"),
        ("bias_reduced", {"rho": 1.5}, "rho must be"),
        ("bias_reduced", {"edge_weight": -1}, "edge_weight must be"),
        ("bias_reduced", {"edge_radius": 1.5}, "edge_radius must be"),
        ("bias_reduced", {"levels": 4}, "levels"),
        ("clustered", {"palette": ["#000000", "#ffffff"]}, "palette"),
        ("green_noise", {"feedback": float("nan")}, "feedback must be"),
        ("green_noise", {"rho": 1.25}, "rho"),
    ],
)
def test_refusals(method, options, message):
    with pytest.raises(ValueError, match=message):
        skh.halftone(np.full((4, 4), 0.5), method, **options)
