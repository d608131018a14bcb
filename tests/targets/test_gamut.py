"""The gamut tables, checked against least squares and plain interpolation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from palette_samples import DIM_PANEL, PALETTES, any_palette
from scipy.optimize import nnls
from scipy.spatial import ConvexHull
from skimage import color, data

import skhalftone as skh
from skhalftone._image._images import as_float
from skhalftone._models._color import linear_to_oklab, linear_to_srgb, srgb_to_linear
from skhalftone._targets._choices import parse_palette
from skhalftone._targets._gamut import GRID, gamut
from skhalftone._targets._hull import convex_hull

CORNERS = skh.palettes.get("rgb_corners") / 255
GREENS = ["#0f380f", "#306230", "#8bac0f", "#9bbc0f"]
RAMP = np.tile(np.arange(256, dtype=np.uint8), (48, 1))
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
    moved = table.apply(np.vstack([rng.random((40, 3)), CORNERS]))
    assert max(distance_to_mixtures(tones, point) for point in moved) < 2e-4

    normals, offsets = table.faces[:, :3].T, table.faces[:, 3]
    assert np.all(table.table @ normals <= offsets + 1e-5)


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
    np.testing.assert_array_equal(table.apply([[0, 0, 0], [1, 1, 1]]), tones[:2])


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
        np.testing.assert_allclose(moved.T, [colors @ weights] * 3, atol=6e-4 if linear else 1e-5)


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
        expected = table.table[tuple(node)].astype(float)
        for axis in np.argsort(-fraction):
            before = table.table[tuple(node)]
            node[axis] += 1
            expected += fraction[axis] * (table.table[tuple(node)] - before)
        np.testing.assert_allclose(table.apply(point), expected, atol=1e-5)


@pytest.mark.parametrize("name", ["acep7", "dim", "lattice", "many"])
def test_the_hull_is_scipys(name):
    colors = PALETTES[name] / 255
    points = np.random.default_rng(0).random((3, 500))
    planes = ConvexHull(colors).equations
    expected = (planes[:, :3] @ points + planes[:, 3:]).max(axis=0)
    np.testing.assert_allclose(convex_hull(colors).depth(points), expected, atol=1e-9)


def lightness(tones, linear):
    return tones @ ([0.2126, 0.7152, 0.0722] if linear else [0.299, 0.587, 0.114])


def check_ramp(palette, linear):
    """The ends are the extreme colours, unless a neutral one is nearly as dark or as light."""
    tones, table = tables(palette, linear)
    grays = as_float(np.repeat(np.linspace(0, 1, 1021)[:, None], 3, 1), linear=linear)
    moved, levels = table.apply(grays), lightness(tones, linear)
    ramp, seen = lightness(moved, linear), np.cbrt(levels) if linear else levels
    chroma = np.hypot(*linear_to_oklab(srgb_to_linear(palette / 255))[:, 1:].T)
    ends = [np.abs(tones - end).sum(axis=1).argmin() for end in moved[[0, -1]]]
    np.testing.assert_allclose(moved[[0, -1]], tones[ends], atol=1e-4)
    shortfalls = seen[ends[0]] - seen.min(), seen.max() - seen[ends[1]]
    for end, shortfall in zip(ends, shortfalls, strict=True):
        assert shortfall <= (0.15 * np.ptp(seen) if chroma[end] < 0.05 else 0) + 1e-6
    between = np.clip(ramp, ramp[0], ramp[-1]) if max(shortfalls) > 1e-6 else ramp
    assert (np.maximum.accumulate(between) - between).max() < 1e-3


@settings(max_examples=60)
@given(arrays(np.uint8, st.tuples(st.integers(2, 8), st.just(3)), fill=st.nothing()), st.booleans())
def test_a_gray_ramp_runs_from_the_darkest_colour_to_the_lightest(palette, linear):
    check_ramp(palette, linear)


@pytest.mark.parametrize("seed", range(14))
def test_a_gray_ramp_on_evenly_drawn_colours(seed):
    rng = np.random.default_rng(seed)
    check_ramp(rng.integers(256, size=(2 + seed % 7, 3), dtype=np.uint8), seed >= 7)


@both_spaces
@pytest.mark.parametrize("method", ["crisp", "floyd_steinberg", "bayer"])
@pytest.mark.parametrize(
    "inks",
    [[ink, "#fff"] for ink in ("#f00", "#00f", "#ffc0cb", "#ff8000", "#ff0")] + [["#000", "#0f0"]],
)
def test_two_colours_show_every_gray(inks, method, linear):
    options = {"palette": inks, "linear": linear, "output": "index"}
    for gray in 0, 64, 128, 200, 255:
        light = skh.halftone(np.full((64, 64), gray, np.uint8), method, **options).mean()
        wanted = srgb_to_linear(gray / 255) if linear else gray / 255
        assert light == pytest.approx(wanted, abs=0.02 if 0 < gray < 255 else 0)


@both_spaces
@pytest.mark.parametrize("method", ["crisp", "floyd_steinberg", "bayer"])
def test_a_ramp_uses_four_greens_in_order(method, linear):
    codes = skh.halftone(RAMP, method, palette=GREENS, linear=linear, output="index")
    assert np.all(np.diff([RAMP[codes == code].mean() for code in range(4)]) > 0)
    assert np.bincount(codes.ravel()).min() > 0.02 * codes.size


@both_spaces
@pytest.mark.parametrize("inks", [["#f00", "#fff"], ["#000", "#0f0"], GREENS])
def test_a_colour_photo_keeps_its_light_and_shade_on_one_hue(inks, linear):
    photo = as_float(data.astronaut()[::4, ::4], linear=linear)
    moved = tables(parse_palette(inks), linear)[1].apply(photo)
    assert np.corrcoef([lightness(x, linear).ravel() for x in (photo, moved)])[0, 1] > 0.98


def test_a_colour_photo_uses_the_middle_shades_of_one_hue():
    orange = np.tile(np.uint8([200, 90, 30]), (48, 48, 1))
    codes = skh.halftone(orange, "bayer", palette=GREENS, output="index")
    assert np.isin(codes, (1, 2)).mean() > 0.8


def test_highlights_beyond_a_tinted_white_are_told_apart():
    table = tables(np.array([(20, 10, 30), (185, 202, 205), (130, 10, 0)], np.uint8), False)[1]
    grays = np.repeat(np.arange(0, 256, 5)[:, None], 3, 1) / 255
    assert np.diff(lightness(table.apply(grays), False)).min() > 0


def test_shadows_leave_the_gamut_of_measured_inks_without_a_contour():
    table = tables(DIM_PANEL, True)[1]
    ends = np.random.default_rng(0).integers(30, 130, size=(200, 3)) / 255
    ramps = srgb_to_linear(np.linspace(0 * ends, ends, 1000))
    steps = np.abs(np.diff(255 * linear_to_srgb(table.apply(ramps)), axis=0)).max(axis=(0, 2))
    assert np.percentile(steps, 90) < 3  # 8-bit levels, from one pixel to the next
