"""Any input gives a result or a ValueError. ``run.py`` searches for longer than these tests."""

import io
import json
import random
import struct
import warnings

import numpy as np
import pytest
import tifffile
from fuzz.parsers import PARSERS, check, with_an_odd_value, with_odd_bytes
from image_files import read, tiff_bytes

import skhalftone as skh
from skhalftone._shared import _json


@pytest.mark.parametrize("name", PARSERS)
def test_samples_are_read_and_their_damaged_copies_fail_cleanly(tmp_path, name):
    parser, path, rng = PARSERS[name], tmp_path / "input", random.Random(0)
    samples = parser.samples(path)
    for sample in samples:
        path.write_bytes(sample)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            parser.parse(path)
    for sample in rng.choices(samples, k=60):
        check(parser, with_an_odd_value(sample, rng) or with_odd_bytes(sample, rng), path)


def test_tiff_whose_pages_run_in_a_circle():
    data = bytearray(tiff_bytes(np.zeros((2, 2), np.uint8)))
    (tags,) = struct.unpack_from("<H", data, 8)
    struct.pack_into("<I", data, 10 + 12 * tags, 8)  # the next page is the first
    with pytest.raises(ValueError, match="list of pages"):
        read(data)


@pytest.mark.parametrize("tag", ["ImageLength", "TileLength"])
@pytest.mark.parametrize("kind", [2, 5], ids=["text", "fraction"])
def test_tiff_whose_size_is_not_a_count(tag, kind):
    data = bytearray(tiff_bytes(np.zeros((2, 2), np.uint8), tile=(16, 16), bigtiff=True))
    struct.pack_into(
        "<H", data, tifffile.TiffFile(io.BytesIO(data)).pages[0].tags[tag].offset + 2, kind
    )
    with pytest.raises(ValueError, match="damaged"):
        read(data)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_json_has_a_limit_on_nesting(encoding):
    deepest = "[" * 32 + '"[[\\"[["' + "]" * 32
    assert _json.parse(deepest.encode(encoding)) == json.loads(deepest)
    with pytest.raises(ValueError, match="more than 32 deep"):
        _json.parse(f"[{deepest}]".encode(encoding))


def test_json_has_limits_on_size(tmp_path, monkeypatch):
    (tmp_path / "a.json").write_text("[" + "[]," * 100 + "0]")
    monkeypatch.setattr(_json, "MAX_CONTAINERS", 100)
    with pytest.raises(ValueError, match="more than 100 lists"):
        skh.design.load(tmp_path / "a.json")
    monkeypatch.setattr(_json, "MAX_BYTES", 100)
    with pytest.raises(ValueError, match="larger than"):
        skh.design.load(tmp_path / "a.json")
