"""The dot-overlap model against circles drawn on a fine grid, and its calibration."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image

from skhalftone import printer
from skhalftone._models._color import linear_to_srgb
from skhalftone._models._dot_overlap import coverage_table, overlap_areas

RHOS = st.floats(1, 2**0.5)
DOTS = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=7))


def patch_means(rho):
    printed = printer.simulate(printer.chart(size=32), rho)
    return printed.reshape(3, 32, 4, 32)[:, 8:24, :, 8:24].mean(axis=(1, 3))


def test_published_areas():
    assert overlap_areas(1.25) == pytest.approx((0.33417, 0.02942, 0.09832), abs=5e-6)


@pytest.mark.parametrize("rho", [1, 1.1, 1.25, 2**0.5])
def test_every_window_against_drawn_circles(rho):
    y, x = (np.indices((300, 300)) + 0.5) / 300 - 0.5
    discs = np.array(
        [(y - r + 1) ** 2 + (x - c + 1) ** 2 <= rho**2 / 2 for r, c in np.ndindex(3, 3)]
    )
    drawn = [discs[[bit == "1" for bit in f"{n:09b}"]].any(axis=0).mean() for n in range(512)]
    np.testing.assert_allclose(coverage_table(rho), drawn, atol=1.5e-3)


@given(DOTS, RHOS, st.sampled_from([1, 3, 8, 40]))
def test_rendering_averages_to_the_simulation(dots, rho, zoom):
    picture = printer.render(dots, rho, zoom=zoom)
    means = picture.reshape(len(dots), zoom, -1, zoom).mean(axis=(1, 3))
    np.testing.assert_allclose(means, printer.simulate(dots, rho), atol=6e-3)


def test_a_lone_dot_is_a_disc():
    dots = np.ones((3, 4), bool)
    dots[1, 1] = False
    assert (1 - printer.simulate(dots, 1.3)).sum() == pytest.approx(np.pi * 1.3**2 / 2)
    distance = np.hypot(*(np.indices((60, 80)) - 29.5)) - 20 * 1.3 / 2**0.5
    picture = printer.render(dots, 1.3, zoom=20)
    assert (picture[distance < -1] == 0).all() and (picture[distance > 1] == 1).all()


def test_simulate_takes_planes_other_dtypes_and_empty_images():
    dots = np.random.default_rng(0).random((5, 2, 6)) < 0.5
    expected = np.stack([printer.simulate(dots[:, k]) for k in range(2)], axis=1)
    np.testing.assert_array_equal(printer.simulate(dots * np.uint8(255), channel_axis=1), expected)
    assert printer.simulate(np.ones((0, 4), bool)).shape == (0, 4)


@pytest.mark.parametrize(
    ("dots", "rho", "message"),
    [
        ([[0.5]], 1.25, "has grays"),
        (np.eye(2, dtype=np.uint8), 1.25, "astype"),
        ([[True]], 0.9, "rho"),
        ([[True]], 2.6, "rho"),
        (np.ones((2, 2, 3), bool), 1.25, "channel"),
    ],
)
@pytest.mark.parametrize("function", [printer.simulate, printer.render])
def test_bad_dots_or_rho(function, dots, rho, message):
    with pytest.raises(ValueError, match=message):
        function(dots, rho)


@settings(max_examples=10)
@given(RHOS, st.floats(0, 20), st.floats(0.5, 200))
def test_fit_ignores_the_unit_the_paper_and_the_ink(rho, ink, contrast):
    assert printer.fit_rho(ink + contrast * patch_means(rho)) == pytest.approx(rho, abs=1e-3)


def test_fit_bears_noise_of_one_percent():
    noise = np.random.default_rng(0).normal(0, 0.01, (5, 12))
    fits = [printer.fit_rho(patch_means(1.2).ravel() + row) for row in noise]
    np.testing.assert_allclose(fits, 1.2, atol=0.025)


def test_fit_to_a_tilted_srgb_scan_at_another_resolution():
    paper = 0.04 + 0.8 * printer.render(printer.chart(size=64), 1.15, zoom=4)
    light = Image.fromarray(paper).rotate(1, fillcolor=0.84).resize((333, 250), Image.BOX)
    scan = np.rint(255 * linear_to_srgb(np.asarray(light)[3:, :-2])).astype(np.uint8)
    for form in (scan, np.dstack([scan] * 3), Image.fromarray(scan)):
        assert printer.fit_rho(form, linear=True) == pytest.approx(1.15, abs=0.01)
    with pytest.raises(ValueError, match="top left"):
        printer.fit_rho(scan[::-1, ::-1], linear=True)


def test_fit_to_a_list_of_scanner_means():
    means = np.rint(255 * linear_to_srgb(0.05 + 0.8 * patch_means(1.3))).astype(int).tolist()
    assert printer.fit_rho(means, linear=True) == pytest.approx(1.3, abs=0.01)


def test_a_print_beyond_the_model_warns():
    with pytest.warns(UserWarning, match="darker"):
        assert printer.fit_rho(patch_means(1.41) ** 1.3) == 2**0.5
    with pytest.warns(UserWarning, match="lighter"):
        assert printer.fit_rho(patch_means(1) ** 0.7) == 1


@pytest.mark.parametrize(
    ("measured", "message"),
    [
        (np.ones(11), "shape"),
        (np.ones(12), "No dot size"),
        (np.full(12, np.nan), "finite"),
        (patch_means(1.2).T.ravel(), "order"),
    ],
)
def test_bad_measurements(measured, message):
    with pytest.raises(ValueError, match=message):
        printer.fit_rho(measured)


@pytest.mark.parametrize("rho", [1.42, 1.9, 2.5])
def test_wide_dots_against_drawn_circles(rho):
    white = np.random.default_rng(0).random((7, 8)) > 0.12
    y, x = (np.indices((7 * 60, 8 * 60)) + 0.5) / 60 - 0.5
    discs = [np.hypot(y - row, x - column) <= rho / 2**0.5 for row, column in np.argwhere(~white)]
    bare = ~np.any(discs, axis=0)
    expected = bare.reshape(7, 60, 8, 60).mean(axis=(1, 3))
    np.testing.assert_allclose(printer.simulate(white, rho), expected, atol=5e-3)
    expected = bare.reshape(14, 30, 16, 30).mean(axis=(1, 3))
    np.testing.assert_allclose(printer.render(white, rho, zoom=2), expected, atol=0.015)


def test_wide_dots_are_fitted_on_request():
    assert printer.fit_rho(0.1 + patch_means(1.83), max_rho=2) == pytest.approx(1.83)
