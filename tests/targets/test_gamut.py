"""The gamut tables, checked against least squares and plain interpolation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from palette_samples import DIM_PANEL, PALETTES, any_palette
from scipy.optimize import nnls
from skimage import color

from skhalftone._image._images import as_float
from skhalftone._targets._gamut import GRID, gamut

NODES = np.moveaxis(np.indices((GRID,) * 3), 0, -1) / (GRID - 1)
both_spaces = pytest.mark.parametrize("linear", [False, True])


def tables(palette, linear):
    tones = as_float(palette, linear=linear, dtype=np.float32)
    return tones, gamut(tones, linear)


def distance_to_mixtures(tones, point):
    """Return how far `point` is from every mixture of `tones`, without building a hull."""
    return nnls(np.vstack([tones.T, np.full(len(tones), 100)]), [*point, 100], maxiter=9999)[1]


def check_tables(palette, linear):
    tones, table = tables(palette, linear)
    rng = np.random.default_rng(1)
    mixtures = np.vstack([tones, rng.dirichlet(np.ones(len(tones)), 50) @ tones]).astype("f4")
    np.testing.assert_array_equal(table.apply(mixtures), mixtures)
    moved = table.apply(np.vstack([rng.random((40, 3)), NODES[::24, ::24, ::24].reshape(-1, 3)]))
    assert max(distance_to_mixtures(tones, point) for point in moved) < 2e-4

    normals, offsets = table.faces[:, :3].T, table.faces[:, 3]
    assert np.all((NODES + table.shifts) @ normals <= offsets + 1e-6)
    assert not table.shifts[np.all(NODES @ normals <= offsets - 1e-6, axis=-1)].any()


@both_spaces
@pytest.mark.parametrize("name", PALETTES)
def test_mixtures_stay_and_all_else_becomes_one(name, linear):
    check_tables(PALETTES[name], linear)


@given(any_palette, st.booleans())
def test_any_palette(palette, linear):
    check_tables(palette, linear)


def test_only_faces_that_cut_the_cube_are_kept():
    counts = {name: len(tables(PALETTES[name], False)[1].faces) for name in PALETTES}
    assert (counts["rgb_corners"], counts["lattice"], counts["bwry"]) == (0, 0, 2)


@both_spaces
@pytest.mark.parametrize("name", ["bwr", "bwy", "bwry", "spectra6", "acep7", "dim"])
def test_black_and_white_land_on_the_panels(name, linear):
    tones, table = tables(PALETTES[name], linear)
    np.testing.assert_allclose(table.apply([[0, 0, 0], [1, 1, 1]]), tones[:2], atol=1e-5)


@both_spaces
def test_grays_rise_and_are_never_more_tinted_than_the_panel(linear):
    tones, table = tables(DIM_PANEL, linear)
    grays = table.apply(np.linspace([0] * 3, [1] * 3, GRID))
    assert np.diff(grays.sum(axis=1)).min() > -1e-5
    assert np.ptp(grays, axis=1).max() <= np.ptp(tones[:2], axis=1).max() + 1e-5


def test_a_gray_palette_gives_luma_or_luminance():
    colors = np.random.default_rng(0).random((100, 3))
    for linear, weights in (
        (False, [0.299, 0.587, 0.114]),
        (True, color.rgb2xyz(np.eye(3))[:, 1]),
    ):
        moved = tables(np.array([[0.0] * 3, [1.0] * 3]), linear)[1].apply(colors)
        np.testing.assert_allclose(moved.T, [colors @ weights] * 3, atol=2e-4)


@both_spaces
@pytest.mark.parametrize("name", ["bwr", "bwry", "acep7", "dim"])
def test_gradients_have_no_jumps(name, linear):
    table = tables(PALETTES[name], linear)[1]
    ramps = np.linspace(*np.random.default_rng(0).random((2, 100, 3)), 1000)
    assert np.abs(np.diff(table.apply(ramps), axis=0)).max() < 0.03


@pytest.mark.parametrize("name", ["bwr", "bwry", "dim"])
def test_it_looks_nearer_than_the_nearest_point_in_rgb(name):
    tones, table = tables(PALETTES[name], False)
    colors = np.random.default_rng(0).random((200, 3))
    system = np.vstack([tones.T, np.full(len(tones), 100)])
    plain = np.array([nnls(system, [*point, 100])[0] @ tones for point in colors])
    ours, theirs = (
        color.deltaE_ciede2000(color.rgb2lab(colors), color.rgb2lab(moved.clip(0, 1))).mean()
        for moved in (table.apply(colors), plain)
    )
    assert ours < theirs


def test_apply_is_tetrahedral_interpolation():
    table = tables(PALETTES["line"], False)[1]
    for point in np.random.default_rng(0).random((50, 3)):
        fraction, node = np.modf(point * (GRID - 1))
        node = node.astype(int)
        expected = point + table.shifts[tuple(node)]
        for axis in np.argsort(-fraction):
            before = table.shifts[tuple(node)]
            node[axis] += 1
            expected += fraction[axis] * (table.shifts[tuple(node)] - before)
        np.testing.assert_allclose(table.apply(point), expected, atol=1e-5)
