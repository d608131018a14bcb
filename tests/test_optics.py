"""Mirror patterns, judged through a pinhole that is written out here."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skhalftone import optics
from skhalftone.optics import _patterns

ROW, COLUMN = np.mgrid[-128:128, -128:128]
RADIUS = np.hypot(ROW, COLUMN)
BEAM = np.exp(-((RADIUS / 120) ** 2))
FLAT_TOP = 0.3**0.5 * np.exp(-((RADIUS / 80) ** 16))
CARRIER = (23 / 256, 35 / 256)
PINHOLE = {"carrier": CARRIER, "cutoff": 1 / 16}


def vortex(charge=1):
    field = (COLUMN + 1j * ROW) ** charge * np.exp(-((RADIUS / 40) ** 2))
    return field / abs(field).max()


def behind_pinhole(field, cutoff, carrier=(0, 0)):
    """Cut the disc out of the spectrum where it lies, and move it to the centre."""
    spectrum = np.roll(np.fft.fft2(field), np.rint(np.multiply(carrier, -256)).astype(int), (0, 1))
    return np.fft.ifft2(spectrum * np.fft.ifftshift(256 * cutoff >= RADIUS))


def infidelity(wanted, got):
    return (
        1 - abs(np.vdot(wanted, got)) ** 2 / np.vdot(wanted, wanted).real / np.vdot(got, got).real
    )


@pytest.mark.parametrize("bar", [4, 8, 16])
@pytest.mark.parametrize("order", [0, 1, -1, 2])
def test_a_grating_has_the_orders_of_its_fourier_series(bar, order):
    grating = np.tile(np.arange(96) % 32 < bar, (5, 1))
    size = bar / 32 * np.sinc(order * bar / 32) / np.sinc(order / 32)
    expected = size * np.exp(-1j * np.pi * order * (bar - 1) / 32)
    across = optics.simulate(grating, cutoff=0.01, carrier=(0, order / 32))
    down = optics.simulate(grating.T, np.full((96, 5), 2j), cutoff=0.01, carrier=(order / 32, 0))
    np.testing.assert_allclose(across, expected, atol=1e-12)
    np.testing.assert_allclose(down, 2j * expected, atol=1e-12)


def test_simulate_matches_the_plain_pinhole():
    mirrors = np.random.default_rng(0).random(BEAM.shape) < 0.5
    expected = behind_pinhole(mirrors * BEAM, 1 / 16, CARRIER)
    np.testing.assert_allclose(optics.simulate(mirrors, BEAM, **PINHOLE), expected, atol=1e-12)


@pytest.mark.parametrize(("cutoff", "percent"), [(1 / 64, 0.03), (1 / 16, 0.08), (1 / 8, 0.65)])
def test_a_flat_top_is_flat(cutoff, percent):
    wanted, errors = behind_pinhole(FLAT_TOP, cutoff), {}
    for method in "search", "diffusion":
        mirrors = optics.shape_beam(FLAT_TOP, BEAM, cutoff=cutoff, method=method)
        ratio = abs(behind_pinhole(mirrors * BEAM, cutoff) / wanted)[RADIUS < 50] ** 2
        errors[method] = 100 * np.sqrt(np.mean((ratio - 1) ** 2))
    assert errors["search"] < percent and errors["search"] < errors["diffusion"] < 3 * percent


@pytest.mark.parametrize("charge", [0, 1, 3])
def test_holograms_beat_lees_and_keep_its_power(charge):
    field = vortex(charge)
    lee, diffused, searched = (
        behind_pinhole(optics.hologram(field, method=method, **PINHOLE), 1 / 16, CARRIER)
        for method in ("lee", "diffusion", "search")
    )
    assert infidelity(field, searched) < infidelity(field, diffused) < infidelity(field, lee) / 5
    assert infidelity(field, searched) < (3.5e-4 if charge else 7e-4)
    assert np.sum(abs(searched) ** 2) > 0.95 * np.sum(abs(lee) ** 2)
    assert abs(np.pi * searched - field).max() < 0.06  # so the scale and the phase are right too


def test_lees_hologram_follows_its_equation():
    field = vortex()
    phase = np.angle(field) + 2 * np.pi * np.tensordot(CARRIER, np.indices(field.shape), 1)
    margin = np.cos(phase) - np.cos(np.arcsin(abs(field)))
    mirrors = optics.hologram(field, method="lee", **PINHOLE)
    clear = abs(margin) > 1e-3
    np.testing.assert_array_equal(mirrors[clear], (margin > 0)[clear])


@pytest.mark.parametrize("method", ["search", "diffusion", "lee"])
def test_a_hologram_undoes_an_uneven_aberrated_beam(method):
    beam, field = 5 * BEAM * np.exp(3j * (ROW / 128) ** 2 + 1j * COLUMN / 60), 4 * vortex()
    mirrors = optics.hologram(field, beam, method=method, **PINHOLE)
    error = infidelity(field, behind_pinhole(mirrors * beam, 1 / 16, CARRIER))
    assert error < (0.012 if method == "lee" else 0.001)


@settings(max_examples=12)
@given(st.floats(0.2, 0.3), st.floats(0, 2 * np.pi), st.floats(0.005, 0.08))
def test_any_clear_carrier_gives_the_field(distance, angle, cutoff):
    pinhole = {"carrier": (distance * np.sin(angle), distance * np.cos(angle)), "cutoff": cutoff}
    field = 0.7 * vortex()[::2, ::2]
    got = optics.simulate(optics.hologram(field, **pinhole), **pinhole)
    assert abs(np.pi * got - optics.simulate(field, cutoff=cutoff)).max() < 0.12


def test_the_mirrors_are_the_same_for_any_threads_and_units(monkeypatch):
    monkeypatch.setattr(_patterns, "check_workers", lambda workers: workers)
    target, beam = (np.tile(each[:, 100:140], (3, 1)) for each in (FLAT_TOP, BEAM))
    alone = optics.shape_beam(target, beam, cutoff=1 / 16, workers=1)
    shared = optics.shape_beam(1024 * target, 1024 * beam, cutoff=1 / 16, workers=3)
    np.testing.assert_array_equal(shared, alone)


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (33, 2), (50, 60)])
def test_full_light_darkness_and_no_beam(shape):
    dark = np.zeros(shape)
    assert optics.shape_beam(np.full(shape, 255, np.uint8), cutoff=0.1).all()
    assert not optics.shape_beam(dark, cutoff=0.5).any()
    assert not optics.shape_beam(dark, dark, cutoff=0.1).any()
    assert not optics.hologram(dark, **PINHOLE).any()


def test_the_factor_that_an_error_offers_works():
    with pytest.raises(ValueError, match="brighter than the beam") as caught:
        optics.shape_beam(3 * FLAT_TOP, BEAM, cutoff=0.1)
    factor = float(str(caught.value).split("Multiply it by ")[1].split()[0])
    assert optics.shape_beam(3 * factor * FLAT_TOP, BEAM, cutoff=0.1).any()
    assert factor > 0.99 / (3 * FLAT_TOP / BEAM).max()


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (optics.hologram, {"carrier": (0.05, 0.1)}, "order 0 would overlap"),
        (optics.hologram, {"carrier": (0, 0), "method": "lee"}, "order 0 would overlap"),
        (optics.hologram, {"carrier": (0.01, 0.47)}, "order -1 would overlap"),
        (optics.hologram, {"carrier": (-0.48, 0.48)}, "order -1 would overlap"),
        (optics.hologram, {"carrier": 0.2}, "two numbers"),
        (optics.hologram, {"carrier": (23, 35)}, "-0.5 to 0.5"),
        (optics.hologram, {"carrier": CARRIER, "beam": 0.1j * BEAM}, "brighter than the beam"),
        (optics.shape_beam, {"beam": 0 * BEAM}, "Set it to 0"),
        (optics.shape_beam, {"beam": BEAM + 0j}, "use hologram"),
        (optics.shape_beam, {"beam": -BEAM}, "negative"),
        (optics.shape_beam, {"beam": BEAM[1:]}, "shape"),
        (optics.shape_beam, {"beam": BEAM[0]}, "2-D"),
        (optics.shape_beam, {"beam": BEAM * np.nan}, "NaN"),
        (optics.shape_beam, {"method": "lee"}, "search, diffusion"),
        (optics.shape_beam, {"cutoff": 16}, "cycles per pixel"),
        (optics.simulate, {"cutoff": 0}, "cycles per pixel"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(FLAT_TOP, **{"cutoff": 1 / 16} | arguments)
