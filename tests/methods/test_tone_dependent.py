"""Li and Allebach's tone-dependent diffusion, its table and its trainer."""

from functools import partial

import numpy as np
import pytest
from paper_readings import as_float32, mean_score, photos, picture, spread, tieless_picture, visits
from scipy import ndimage, spatial

import skhalftone as skh
from skhalftone._filter._files import shipped_filter
from skhalftone.design._tone_dependent import _TAPS, Costs, start_at
from skhalftone.metrics._flat import measure_flat

TABLE = shipped_filter("tone_dependent")
each_scan = pytest.mark.parametrize("scan", ["serpentine", "serpentine2"])


def plain_reading(x, table, scan):
    """Equations 4 and 8 of Monga's survey, with the filter of the pixel that sends the error."""
    upper, pattern = table.threshold.base, table.threshold.pattern
    lower = upper + table.threshold.strength
    middle = np.array(table.kernel.weights.shape[1:]) // 2
    u, b = x.copy(), np.zeros(x.shape, bool)
    for row, column, step in visits(x.shape, scan):
        a = int(np.float32(255) * x[row, column] + np.float32(0.5))
        if x[row, column] in (0, 1):  # our departure
            b[row, column] = x[row, column]
        elif u[row, column] >= upper[a]:
            b[row, column] = True
        elif u[row, column] >= lower[a]:
            b[row, column] = pattern[row % len(pattern), column % len(pattern)]
        h = table.kernel.weights[a]
        taps = {tuple(place - middle): h[tuple(place)] for place in np.argwhere(h)}
        spread(u, row, column, step, taps, u[row, column] - b[row, column])
    return b


def vector_of(table, level):
    """Return a level's weights and the gap between its thresholds, as the search holds them."""
    weights = table.kernel.weights[level]
    return np.append(
        weights[*(_TAPS + np.array(weights.shape) // 2).T], -table.threshold.strength[level]
    )


def check_constraints(table):
    """Equations 11 to 13, and the symmetry of dark and light that takes equation 10's place."""
    weights, upper = table.kernel.weights, table.threshold.base
    lower = upper + table.threshold.strength
    assert upper + lower[::-1] == pytest.approx(1, abs=2e-4) and (upper >= lower).all()
    assert weights.sum(axis=(1, 2)) == pytest.approx(1) and (weights >= 0).all()
    assert np.array_equal(weights, weights[::-1])


@each_scan
def test_it_follows_its_equations(scan):
    dots = skh.diffuse_tone_dependent(picture(), scan=scan)
    assert np.array_equal(dots, plain_reading(as_float32(picture()), TABLE, scan))


@each_scan
@pytest.mark.parametrize("shape", [(6, 350), (350, 6)])
def test_floats_follow_them_too_where_the_pattern_repeats(scan, shape):
    image = np.resize(tieless_picture(), shape)
    dots = skh.halftone(image, "tone_dependent", scan=scan)
    assert np.array_equal(dots, plain_reading(image, TABLE, scan))


def test_the_table_meets_the_constraints():
    check_constraints(TABLE)


def test_the_pattern_is_a_mid_gray_that_the_search_cannot_better():
    pattern = TABLE.threshold.pattern
    assert set(np.unique(pattern)) == {0, 1}
    assert pattern.mean() == pytest.approx(0.5, abs=0.001)
    gray, start = np.full(pattern.shape, 0.5), pattern == 1
    assert np.mean(skh.direct_binary_search(gray, start=start, wrap=True, anneal=0) != start) == 0


@each_scan
def test_flat_grays_are_quiet_isotropic_and_have_their_dots(scan):
    method = partial(skh.diffuse_tone_dependent, scan=scan)
    wsnr, anisotropy, miscount = np.transpose([measure_flat(method, i) for i in range(1, 255)])
    midtones = slice(20, 234)  # grays 21 to 234
    assert wsnr[midtones].mean() >= 44 and anisotropy.max() <= -7 and miscount.max() <= 0.1


@pytest.mark.parametrize(("scan", "least"), [("serpentine", 44.5), ("serpentine2", 44.3)])
def test_photos_are_a_decibel_better_than_floyd_steinbergs(scan, least):
    assert mean_score(skh.metrics.wsnr, partial(skh.diffuse_tone_dependent, scan=scan)) >= least


def test_an_edge_is_not_sharpened():
    edge = np.tile(np.uint8([70, 180]).repeat(64)[:, None], (1, 4096))
    overshoot = [
        np.abs(method(edge).mean(axis=1) - edge[:, 0] / 255)[64]
        for method in (skh.diffuse_tone_dependent, skh.diffuse)
    ]
    assert overshoot[0] < 0.03 and overshoot[1] > 0.08


def crowding(method, level):
    """Return the share of minority dots with another within half the principal wavelength."""
    dots = method(np.full((512, 384), level, np.uint8))[128:]
    places = np.argwhere(dots == (level < 128))
    nearest = spatial.KDTree(places).query(places, 2)[0][:, 1]
    return np.mean(nearest < skh.metrics.principal_wavelength(level / 255) / 2)


@pytest.mark.parametrize(("scan", "most"), [("serpentine", 0.01), ("serpentine2", 0.1)])
def test_highlights_and_shadows_have_no_worms(scan, most):
    method = partial(skh.diffuse_tone_dependent, scan=scan)
    assert max(crowding(method, level) for level in [*range(1, 21), *range(235, 255)]) < most
    assert crowding(skh.diffuse, 3) > 0.4


@each_scan
def test_a_ramp_has_no_steps_in_tone_or_grain(scan):
    ramp = np.tile(np.arange(256, dtype=np.uint8).repeat(4), (2048, 1))
    error = 255.0 * skh.diffuse_tone_dependent(ramp, scan=scan) - ramp
    assert np.abs(ndimage.gaussian_filter1d(error.mean(axis=0), 2)).max() < 0.75  # of a gray
    grain = ndimage.gaussian_filter(error, 1.5).reshape(2048, 256, 4).std(axis=(0, 2))
    assert np.abs(np.diff(np.log(grain[8:-8]))).max() < 0.1


@each_scan
@pytest.mark.parametrize("white", [False, True])
def test_margins_stay_pure(scan, white):
    dots = skh.diffuse_tone_dependent(
        np.pad(photos()[0], 8, constant_values=255 * white), scan=scan
    )
    dots[8:-8, 8:-8] = white
    assert (dots == white).all()


def test_a_tone_fainter_than_gray_1_has_its_dots():
    faint = np.full((512, 512), 100, np.uint16)
    assert skh.diffuse_tone_dependent(faint).mean() == pytest.approx(100 / 65535, rel=0.1)


def test_options_reach_the_engine():
    options = {"levels": 4, "linear": True, "channel_axis": 0, "output": "index"}
    planes = np.stack([picture(), ~picture()])
    expected = skh.diffuse(planes, TABLE, **options)
    assert np.array_equal(skh.diffuse_tone_dependent(planes, **options), expected)


def test_a_raster_scan_is_refused():
    with pytest.raises(ValueError, match="use diffuse_tuned or train"):
        skh.diffuse_tone_dependent(picture(), scan="raster")


def test_training_lowers_the_cost_on_fresh_patches():
    levels, scans = [3, 12, 24], ["serpentine"]
    trained = skh.design.train_tone_dependent(levels, scan=scans, steps=160, rng=1, progress=False)
    check_constraints(trained)
    assert np.array_equal(trained.threshold.pattern, TABLE.threshold.pattern)
    dots = skh.diffuse(picture(), trained)
    assert np.array_equal(dots, plain_reading(as_float32(picture()), trained, "serpentine"))
    costs = Costs(scans, "nasanen", 300, 12)
    for level in levels:
        cost = costs.at(level, np.random.default_rng(2))
        before, after = (
            np.mean([cost(vector, np.random.default_rng(seed)) for seed in range(24)])
            for vector in (start_at(level), vector_of(trained, level))
        )
        assert after < before


def test_a_checkpoint_of_another_view_is_refused(tmp_path):
    train = partial(skh.design.train_tone_dependent, 5, steps=12, progress=False)
    train(checkpoint=tmp_path / "kept")
    with pytest.raises(ValueError, match="another vision model"):
        train(checkpoint=tmp_path / "kept", dpi=200)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"grays": 200}, "from 1 to 127"),
        ({"scan": "serpentin"}, "Did you mean 'serpentine'"),
        ({"scan": []}, "Unknown scan"),
        ({"steps": 1}, "steps must be"),
        ({"dpi": 0}, "dpi"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(ValueError, match=cause):
        skh.design.train_tone_dependent(**options)
