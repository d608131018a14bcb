"""Marcu and Abe's two methods, against plain readings of their equations."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paper_readings import (
    FLOYD_STEINBERG,
    SCANS,
    as_float32,
    is_inside,
    picture,
    step_of,
    tieless_picture,
    visits,
    window,
)
from skimage import data

import skhalftone as skh
from skhalftone._engine._orders import flat_order

ORDERS = ("raster", "serpentine", "gray", "random", "hilbert")
GAUSSIAN = np.array([[1, 3, 1], [3, 0, 3], [1, 3, 1]]) / 16
WIDE = np.array([[1, 0, 2, 3, 0], [2, 5, 0, 5, 2], [0, 3, 2, 0, 1]]) / 26
MASKS = {
    "floyd_steinberg": FLOYD_STEINBERG,
    "gaussian": {(0, 1): 3 / 8, (1, -1): 1 / 8, (1, 0): 3 / 8, (1, 1): 1 / 8},
    "gaussian_packed": {(0, 1): 5 / 12, (1, -1): 4 / 12, (1, 0): 2 / 12, (1, 1): 1 / 12},
    "gaussian_clipped": {(0, 1): 2 / 6, (1, -1): 1 / 6, (1, 0): 2 / 6, (1, 1): 1 / 6},
}
PALETTES = {
    "corners": np.array(list(itertools.product((1.0, 0.0), repeat=3))),
    "inks": np.array([[1, 1, 1], [0.8, 0.1, 0.1], [0.1, 0.6, 0.2], [0.1, 0.2, 0.9], [0, 0, 0]]),
}


def minimise(value, choices):
    """Equation 1. The paper leaves ties open, and white wins them."""
    distances = np.square(value - choices, dtype=float).reshape(len(choices), -1).sum(axis=1)
    return len(choices) - 1 - distances[::-1].argmin()


def compensate(x, weights, choices, corrected, scan="raster"):
    """Return the index of each pixel's choice by equations 1 to 4, in the precision of `x`."""
    choices = np.asarray(choices, x.dtype)
    errors, chosen = np.zeros_like(x), np.zeros(x.shape[:2], int)
    for row, column, _ in visits(x.shape, scan):
        value = x[row, column]
        for (down, ahead), weight in sorted(weights.items(), reverse=True):  # earliest first
            sender = row - down, column - step_of(row - down, scan) * ahead
            if is_inside(x.shape, *sender):
                value = value + x.dtype.type(weight) * errors[sender]
        choice = chosen[row, column] = minimise(value, choices)
        errors[row, column] = (value if corrected else x[row, column]) - choices[choice]
    return chosen


def symmetric(x, kernel, ranks, conserve, choices=(0, 1), corrected=True, offsets=0):
    """Return the index of each pixel's choice, visiting the pixels by rising rank."""
    shape, choices = x.shape[:2], np.asarray(choices, float)
    taps = {
        (row - kernel.shape[0] // 2, column - kernel.shape[1] // 2): weight
        for (row, column), weight in np.ndenumerate(kernel)
        if weight
    }
    values, errors, chosen = x.astype(float), {}, np.zeros(shape, int)
    offsets, waiting = np.broadcast_to(offsets, shape), set(np.ndindex(shape))
    for here in sorted(np.ndindex(shape), key=lambda place: ranks[place]):
        waiting.remove(here)
        around = {(here[0] + down, here[1] + right): w for (down, right), w in taps.items()}
        value = values[here]
        if not conserve:  # equation 5
            value = value + sum(w * errors[at] for at, w in around.items() if at in errors)
        choice = chosen[here] = minimise(value - offsets[here], choices)
        errors[here] = (value if corrected else x[here]) - choices[choice]
        shares = {at: w for at, w in around.items() if at in waiting}
        if conserve:
            shares = shares or nearest_ring(here, waiting)
        for at, weight in shares.items():
            values[at] += errors[here] * weight / (sum(shares.values()) if conserve else 1)
    return chosen


def nearest_ring(here, waiting):
    for radius in range(1, 9):  # the smaller squares were empty, so only the ring can count
        square = itertools.product(*(range(at - radius, at + radius + 1) for at in here))
        if ring := waiting.intersection(square):
            return dict.fromkeys(ring, 1)
    return {}


def hilbert_curve(side):
    """Return the curve from the top left to the top right, by joining four half-size copies."""
    if side == 1:
        return [(0, 0)]
    half = side // 2
    part = hilbert_curve(half)
    return (
        [(column, row) for row, column in part]
        + [(row + half, column) for row, column in part]
        + [(row + half, column + half) for row, column in part]
        + [(half - 1 - column, side - 1 - row) for row, column in part]
    )


def ranks_of(order, image):
    if order == "gray":
        return image if image.ndim == 2 else image @ [0.299, 0.587, 0.114]
    path = hilbert_curve(64) if order == "hilbert" else visits(image.shape, order)
    return {place[:2]: rank for rank, place in enumerate(path)}


def mixtures(palette):
    """Return a smooth picture whose colours are well inside the palette's gamut."""
    rows, columns = np.indices((20, 27))
    shares = 1.3 + np.dstack([np.sin(i + rows / 4 + columns * i / 9) for i in range(len(palette))])
    return (shares / shares.sum(axis=2, keepdims=True) @ palette).astype(np.float32)


@pytest.mark.parametrize("corrected", [True, False])
@pytest.mark.parametrize("name", MASKS)
def test_compensated_follows_its_equations(name, corrected):
    expected = compensate(as_float32(picture()), MASKS[name], (0, 1), corrected)
    assert np.array_equal(skh.diffuse_compensated(picture(), name, corrected=corrected), expected)


@pytest.mark.parametrize("scan", SCANS)
def test_uncorrected_error_in_every_scan(scan):
    expected = compensate(as_float32(picture()), FLOYD_STEINBERG, (0, 1), False, scan)
    dots = skh.diffuse(picture(), error=skh.error_models.Uncorrected(), scan=scan)
    assert np.array_equal(dots, expected)


@pytest.mark.parametrize("corrected", [True, False])
def test_compensated_takes_the_nearest_of_uneven_levels(corrected):
    image, levels = tieless_picture(), [1.0, 0.0, 0.15, 0.7]
    index = skh.diffuse_compensated(image, corrected=corrected, levels=levels, output="index")
    assert np.array_equal(index, compensate(image, FLOYD_STEINBERG, levels, corrected))


@pytest.mark.parametrize("corrected", [True, False])
@pytest.mark.parametrize("name", PALETTES)
def test_compensated_minimises_over_a_palette(name, corrected):
    palette = PALETTES[name]
    image = mixtures(palette)
    index = skh.diffuse_compensated(
        image, corrected=corrected, palette=palette, match="rgb", output="index"
    )
    assert len(np.unique(index)) > 3
    assert np.array_equal(index, compensate(image, FLOYD_STEINBERG, palette, corrected))


def test_corrected_error_is_ordinary_diffusion():
    assert np.array_equal(skh.diffuse_compensated(data.camera()), skh.diffuse(data.camera()))


@pytest.mark.parametrize(
    ("gray", "result"), [(0.2, 0), (0.3, 0.25), (0.4, 0.416), (0.6, 0.584), (0.75, 1)]
)
def test_uncorrected_response_is_not_linear(gray, result):
    flat = np.full((256, 256), gray)
    assert skh.diffuse_compensated(flat, corrected=False).mean() == pytest.approx(result, abs=0.002)
    assert skh.diffuse_compensated(flat).mean() == pytest.approx(gray, abs=0.002)


@pytest.mark.parametrize("conserve", [True, False])
@pytest.mark.parametrize("order", ["raster", "serpentine", "gray", "hilbert"])
def test_symmetric_follows_its_equations(order, conserve):
    image = tieless_picture()
    expected = symmetric(image, GAUSSIAN, ranks_of(order, image), conserve)
    assert np.array_equal(skh.diffuse_symmetric(image, order=order, conserve=conserve), expected)


@pytest.mark.parametrize("conserve", [True, False])
def test_symmetric_with_own_kernel_and_tied_ranks(conserve):
    image = tieless_picture()
    ranks = np.random.default_rng(1).integers(-9, 9, image.shape)
    dots = skh.diffuse_symmetric(image, WIDE, order=ranks, conserve=conserve)
    assert np.array_equal(dots, symmetric(image, WIDE, ranks, conserve))


@pytest.mark.parametrize("conserve", [True, False])
def test_symmetric_with_a_threshold_and_uncorrected_error(conserve):
    image, tile = tieless_picture()[:36, :44], np.array([[0.3, 0.6], [0.7, 0.45]])
    error = skh.error_models.Uncorrected()
    dots = skh.diffuse_symmetric(
        image, order="gray", threshold=tile, error=error, conserve=conserve
    )
    offsets = np.tile(tile - 0.5, (18, 22))
    expected = symmetric(image, GAUSSIAN, image, conserve, corrected=False, offsets=offsets)
    assert np.array_equal(dots, expected)


@pytest.mark.parametrize("conserve", [True, False])
def test_symmetric_with_levels_and_a_palette(conserve):
    image, levels = tieless_picture(), [0.0, 0.15, 0.7, 1.0]
    options = {"order": "gray", "conserve": conserve, "output": "index"}
    index = skh.diffuse_symmetric(image, levels=levels, **options)
    assert np.array_equal(index, symmetric(image, GAUSSIAN, image, conserve, levels))

    palette = PALETTES["corners"]
    image = mixtures(palette)
    index = skh.diffuse_symmetric(image, palette=palette, match="rgb", **options)
    expected = symmetric(image, GAUSSIAN, ranks_of("gray", image), conserve, palette)
    assert np.array_equal(index, expected)


def test_papers_rule_in_raster_order_is_diffusion_with_a_folded_kernel():
    image = tieless_picture()
    dots = skh.diffuse_symmetric(image, conserve=False)
    folded = {(0, 1): 6 / 16, (1, -1): 2 / 16, (1, 0): 6 / 16, (1, 1): 2 / 16}
    assert np.array_equal(dots, skh.diffuse(image, window(folded)))
    assert not np.array_equal(dots, skh.diffuse(image))


@pytest.mark.parametrize(("gray", "result"), [(0.2, 0.287), (0.75, 0.655)])
def test_papers_rule_loses_tone_in_random_order(gray, result):
    dots = skh.diffuse_symmetric(np.full((256, 256), gray), order="random", conserve=False, rng=0)
    assert dots.mean() == pytest.approx(result, abs=0.005)


@pytest.mark.parametrize("order", ORDERS)
def test_conserving_rule_holds_tone_in_any_order(order):
    levels = np.array([1, 3, 13, 51, 127, 191, 254])
    grays = skh.metrics.tone_response(
        lambda flat: skh.diffuse_symmetric(flat, order=order, rng=0), levels
    )
    assert grays == pytest.approx(levels / 255, abs=0.002)


@pytest.mark.parametrize(
    ("order", "conserve", "decibels"),
    [("random", False, 23.9), ("gray", False, 27.5), ("random", True, 36.9), ("gray", True, 36.7)],
)
def test_tone_psnr_of_camera(order, conserve, decibels):
    dots = skh.diffuse_symmetric(data.camera(), order=order, conserve=conserve, rng=0)
    assert skh.metrics.tone_psnr(data.camera(), dots) == pytest.approx(decibels, abs=0.2)


@given(st.integers(1, 9), st.integers(1, 9), st.integers(1, 12), st.booleans(), st.integers(0, 99))
def test_symmetric_in_any_order_with_any_kernel(rows, columns, reach, conserve, seed):
    rng = np.random.default_rng(seed)
    image, ranks = rng.random((2, rows, columns), np.float32)
    kernel = rng.random((3, 2 * reach + 1))
    kernel[1, reach] = 0
    kernel = (kernel + kernel[::-1, ::-1]) / (2 * kernel.sum())
    kernel = kernel.T if seed % 2 else kernel
    dots = skh.diffuse_symmetric(image, kernel, order=ranks, conserve=conserve)
    assert np.array_equal(dots, symmetric(image, kernel, ranks, conserve))


def test_gray_order_breaks_ties_in_raster_order():
    ranks = picture().astype(int) * picture().size + np.arange(picture().size).reshape(-1, 45)
    expected = skh.diffuse_symmetric(picture(), order=ranks)
    assert np.array_equal(skh.diffuse_symmetric(picture(), order="gray"), expected)
    colors = np.dstack([picture()] * 3)
    assert np.array_equal(flat_order("gray", colors, 0), np.argsort(ranks, axis=None))


def test_random_order_depends_on_the_seed_and_the_plane():
    stack = np.stack([picture()] * 2)
    one, other = (
        skh.diffuse_symmetric(stack, order="random", channel_axis=0, rng=seed) for seed in (0, 1)
    )
    assert np.mean(one != other) > 0.1
    assert np.mean(one[0] != one[1]) > 0.1


@pytest.mark.parametrize("side", [1, 2, 64, 99])
def test_random_order_visits_every_pixel_once(side):
    order = flat_order("random", np.empty((side, side, 1)), 2**64 - 1)
    assert np.array_equal(np.sort(order), np.arange(side**2))


@pytest.mark.parametrize("side", [1, 2, 4, 32])
def test_hilbert_order_is_a_hilbert_curve(side):
    path = np.column_stack(np.divmod(flat_order("hilbert", np.empty((side, side, 1)), 0), side))
    assert len(np.unique(path, axis=0)) == side**2
    assert (np.abs(np.diff(path, axis=0)).sum(axis=1) == 1).all()
    for block in 2 ** np.arange(side.bit_length()):  # each aligned square is finished in one go
        assert not np.ptp(path.reshape(-1, block**2, 2) // block, axis=1).any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernel": "floyd_steinberg"}, "scan direction"),
        ({"kernel": skh.kernels.blue_noise()}, "scan direction"),
        ({"kernel": skh.kernels.Gradient()}, "scan direction"),
        ({"kernel": skh.design.Filter("stucki")}, "scan direction"),
        ({"threshold": skh.thresholds.Feedback([[0, 0, 1]])}, "scan direction"),
        ({"error": skh.error_models.DotOverlap()}, "scan direction"),
        ({"error": skh.error_models.BiasReduced()}, "scan direction"),
        ({"kernel": window(FLOYD_STEINBERG)}, "symmetric"),
        ({"kernel": np.ones((3, 3)) / 9}, "centre of 0"),
        ({"kernel": GAUSSIAN * 16}, "Divide it by its sum"),
        ({"kernel": -GAUSSIAN}, "negative"),
        ({"kernel": np.zeros((3, 3))}, "no weight"),
        ({"kernel": np.ones((2, 2)) / 4}, "odd sides"),
        ({"order": "hilbret"}, "Did you mean 'hilbert'"),
        ({"order": np.zeros((3, 4))}, r"shape \(4, 4\)"),
        ({"order": np.full((4, 4), np.nan)}, "NaN"),
        ({"order": [[1, 2], [3]]}, "order"),
        ({"conserve": "no"}, "True or False"),
    ],
)
def test_symmetric_refuses(options, message):
    with pytest.raises(ValueError, match=message):
        skh.diffuse_symmetric(np.full((4, 4), 0.5), **options)
