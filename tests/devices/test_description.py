"""A device as data: its checks, its bytes and its file."""

import dataclasses
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skhalftone import devices, io
from skhalftone.devices import Device

DATA = Path(__file__).parents[1] / "data"
TWO, THREE = ["#000", "#fff"], ["#000", "#fff", "#f00"]

STORED = {
    "": Device(
        [(200, 204, 202), (18, 14, 22), (124, 20, 8)],
        codes=[0, 1, 3],
        nominal=["#fff", "#000", "#f00"],
        shape=(None, 8),
        dpi=(204, 98.5),
        layout="pages",
        bits=1,
        bitorder="little",
        planes=[(1, 0, 1), (0, 0, 1)],
    ),
    "_rho": Device(TWO, codes=[1, 0], shape=(None, 384), dpi=203, rho=1.6),
    "_tone_curve": Device(TWO, codes=[1, 0], dpi=203, tone_curve=[0.125, 0.25, 0.5, 0.875]),
    "_rgb565": Device(None, layout="rgb565", bitorder="little"),
}


@pytest.mark.parametrize("suffix", STORED)
def test_files_of_version_1_open_whole(suffix):
    assert devices.load(DATA / f"device_version_1{suffix}.json") == STORED[suffix]


def test_a_stored_layout_keeps_its_meaning():
    device = devices.load(DATA / "device_version_1.json")
    data = device.pack([[0, 1, 3, 0, 0, 0, 0, 0], [1, 1, 0, 3, 0, 0, 0, 0]])
    assert data.hex(" ") == "01 00 03 03 03 03 03 03 00 00 01 02 00 00 00 00"


@pytest.mark.parametrize(
    "device",
    [*map(devices.get, devices.names()), *STORED.values(), Device(TWO, tone_curve=[0, 1, 255])],
)
def test_a_device_survives_saving_and_pickling(device, tmp_path):
    device.save(tmp_path / "device.json")
    copies = [devices.load(tmp_path / "device.json"), pickle.loads(pickle.dumps(device))]
    assert {*copies, dataclasses.replace(device)} == {device}
    with pytest.raises(dataclasses.FrozenInstanceError):
        device.shape = (1, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 2}, "Upgrade"),
        ({"format": "skhalftone filter"}, "not a skhalftone device"),
        ({"shap": [1, 1]}, "damaged.*Did you mean 'shape'"),
        ({"inks": None}, "damaged.*two inks"),
        ({"codes": [0, 1]}, "damaged.*3 inks"),
    ],
)
def test_bad_files(changes, message, tmp_path):
    fields = json.loads((DATA / "device_version_1.json").read_text())
    (tmp_path / "bad.json").write_text(json.dumps(fields | changes))
    with pytest.raises(ValueError, match=rf"bad\.json.*{message}"):
        devices.load(tmp_path / "bad.json")


@pytest.mark.parametrize("field", [field.name for field in dataclasses.fields(Device)])
def test_no_value_in_a_file_gives_an_obscure_error(field, tmp_path):
    fields = json.loads((DATA / "device_version_1.json").read_text())
    for value in ("x", [], {}, [[]], [None] * 3, -1, 1e400, [[1], 2], {"a": 1}, [10**30] * 3):
        (tmp_path / "bad.json").write_text(json.dumps(fields | {field: value}))
        with pytest.raises(ValueError, match="damaged"):
            devices.load(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("inks", "options", "message"),
    [
        ("spectra6", {}, "devices.get"),
        (["#000", "#010101"], {}, "nearly black"),
        (TWO, {"tone_curve": [0, 0, 1.0]}, "through grays"),
        (["#000"], {}, "two inks"),
        ([*TWO, "#000"], {}, "each ink once"),
        (np.zeros((2, 4), int), {}, "inks must be"),
        (TWO, {"codes": [0, 0]}, "codes are equal"),
        (TWO, {"codes": [0, 256]}, "0 to 255"),
        (TWO, {"nominal": TWO[::-1]}, "same order"),
        (THREE, {"bits": 1}, "does not fit"),
        (THREE, {"bits": 3}, "1, 2, 4 or 8"),
        (THREE, {"planes": [(0, 1, 1)]}, "same bits"),
        (THREE, {"planes": [(0, 1, 1), (0, 1)]}, "one bit for each"),
        (THREE, {"planes": [(0, 1, 1), (0, 0, 1)], "bits": 2}, "Leave bits out"),
        (THREE, {"rho": 1.2}, "one ink"),
        (TWO, {"rho": 3}, "rho"),
        (TWO, {"rho": 1.2, "tone_curve": [0, 90, 255]}, "both"),
        (TWO, {"tone_curve": [255, 90, 0]}, "must rise"),
        (TWO, {"tone_curve": [0, 255]}, "3 or more"),
        (TWO, {"layout": "rgb565"}, "inks to None"),
        (TWO, {"layout": "columns"}, "Unknown layout"),
        (TWO, {"shape": "800x480"}, "rows, columns"),
        (TWO, {"shape": (0, 8)}, "side of shape"),
        (TWO, {"dpi": 0}, "dpi"),
    ],
)
def test_impossible_devices(inks, options, message):
    with pytest.raises(ValueError, match=message):
        Device(inks, **options)


@pytest.mark.parametrize(
    ("codes", "message"),
    [([[4, 0]], "no code 4"), ([[-1, 0]], "no code -1"), ([[True, False]], "integers")],
)
def test_foreign_codes_are_refused(codes, message):
    panel = devices.get("spectra6", shape=(1, 2))
    for step in (panel.pack, panel.preview):
        with pytest.raises(ValueError, match=message):
            step(codes)
    with pytest.raises(ValueError, match="shape"):
        panel.pack([[0], [0]])


@pytest.mark.parametrize("name", ["epaper", "bwr", "bwy", "bwry", "spectra6", "acep7"])
def test_nominal_colours_are_guessed_from_measured_inks_in_any_order(name):
    kind = devices.get(name)
    np.testing.assert_array_equal(Device(kind.inks[::-1])._nominal, kind.nominal[::-1])


def test_a_yellow_that_is_lighter_than_the_white_is_not_taken_for_it():
    panel = Device([(0, 0, 0), (208, 190, 71), (161, 164, 165), (156, 72, 75)])
    assert (panel.halftone(np.ones((8, 8))) == 2).all()


@given(st.sampled_from([1, 2, 4, 8]), st.integers(1, 20), st.booleans(), st.integers(0, 99))
def test_lowest_bits_first_reads_as_one_little_endian_number(bits, width, invert, seed):
    values = np.random.default_rng(seed).integers(1 << bits, size=(2, width))
    packed = io.pack(values, bits=bits, invert=invert, bitorder="little")
    for row, data in zip(values ^ ((1 << bits) - 1) * invert, packed, strict=True):
        expected = sum(int(value) << bits * place for place, value in enumerate(row))
        assert int.from_bytes(data.tobytes(), "little") == expected


def test_bit_orders_are_names_like_any_other():
    assert io.pack([[True]], bitorder="BIG").tolist() == [[128]]
    assert Device(None, layout="RGB565", bitorder="Big").pack([[1]]) == b"\0\1"
    with pytest.raises(ValueError, match="bitorder"):
        io.pack([[True]], bitorder="lsb")
