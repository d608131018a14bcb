"""Written files, as other programs read them."""

import errno
import io
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from image_files import noise, read_with_netpbm, tool
from numpy.testing import assert_array_equal
from PIL import Image

import skhalftone as skh

DOTS = noise((23, 37)) > 100


@pytest.fixture(autouse=True)
def several_strips(monkeypatch):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 200)
    monkeypatch.setattr("skhalftone.io._write_tiff._STRIP_PIXELS", 200)


@pytest.mark.parametrize("suffix", [".png", ".pbm", ".bmp", ".tif", ".gif"])
@pytest.mark.parametrize("dots", [DOTS, DOTS.T, DOTS[:1, :1], np.ones((3, 8), bool)])
def test_black_and_white(tmp_path, suffix, dots):
    path = tmp_path / f"dots{suffix}"
    skh.io.write(path, dots)
    assert_array_equal(skh.io.read(path) > 0, dots)
    with Image.open(path) as image:
        assert image.mode == "1" or suffix == ".gif"
    assert_array_equal(read_with_netpbm(path), np.dstack([dots * 255] * 3))


def test_tiff_is_group_4(tmp_path):
    skh.io.write(tmp_path / "a.TIFF", DOTS, dpi=(204, 196))
    report = tool("tiffinfo", "-D", tmp_path / "a.TIFF").decode()
    for line in "CCITT Group 4", "Bits/Sample: 1", "min-is-white", "204, 196 pixels/inch":
        assert line in report


@pytest.mark.parametrize("suffix", [".png", ".gif", ".bmp", ".tif"])
@pytest.mark.parametrize("count", [2, 3, 7, 17, 256])
def test_palette_keeps_its_order(tmp_path, suffix, count):
    palette = noise((count, 3))
    indices = np.maximum(noise((23, 37)) % np.uint16(count), 1)  # the first colour is not used
    path = tmp_path / f"dots{suffix}"
    for dots in indices, palette[indices]:
        skh.io.write(path, dots, palette=palette)
        with Image.open(path) as image:
            assert_array_equal(np.asarray(image), indices)
            assert image.getpalette()[: 3 * count] == palette.ravel().tolist()
        assert_array_equal(read_with_netpbm(path), palette[indices])


def test_levels_and_plain_values(tmp_path):
    path = tmp_path / "a.png"
    for dots, options in [
        ([[0, 1, 2]], {"levels": 3}),
        ([[2, 0, 1]], {"levels": [128, 255, 0]}),
        ([[0.0, 0.5, 1.0]], {}),
        (np.array([[0, 128 * 257, 65535]], np.uint16), {}),
    ]:
        skh.io.write(path, dots, **options)
        assert skh.io.read(path).tolist() == [[0, 128, 255]]
    planes = noise((5, 6, 3)) > 128
    skh.io.write(path, planes)
    assert_array_equal(skh.io.read(path, color=True), planes * 255)


@pytest.mark.parametrize("name", ["png", "tiff", "bmp"])
@pytest.mark.parametrize("dpi", [None, (300, 300), (203, 96)])
def test_dpi(name, dpi):
    file = io.BytesIO()
    skh.io.write(file, DOTS, format=name, dpi=dpi)
    assert skh.io.info(file).dpi == dpi
    if dpi:
        assert Image.open(file).info["dpi"] == pytest.approx(dpi, abs=0.02)


def test_rows_are_padded(tmp_path):
    skh.io.write(tmp_path / "a.raw", np.ones((2, 10), bool))
    skh.io.write(tmp_path / "b.bin", np.zeros((2, 10), bool), invert=True)
    assert (tmp_path / "a.raw").read_bytes() == (tmp_path / "b.bin").read_bytes() == b"\xff\xc0" * 2


@given(st.sampled_from([1, 2, 4, 8]), st.integers(1, 20), st.booleans())
def test_pack_against_strings_of_digits(bits, width, invert):
    values = noise((3, width)) >> 8 - bits
    for row, packed in zip(values, skh.io.pack(values, bits=bits, invert=invert), strict=True):
        digits = "".join(f"{2**bits - 1 - v if invert else v:0{bits}b}" for v in row.tolist())
        assert "".join(f"{byte:08b}" for byte in packed) == digits + "0" * (-len(digits) % 8)


@pytest.mark.parametrize(
    ("name", "dots", "options", "message"),
    [
        ("a.jpg", DOTS, {}, "lossy"),
        ("a", DOTS, {}, "no format"),
        ("a.pbm", DOTS, {"dpi": 300}, "cannot state dpi"),
        ("a.png", DOTS, {"dpi": 0}, "dpi"),
        ("a.png", DOTS, {"invert": True}, "raw files only"),
        ("a.png", DOTS[:0], {}, "at least one pixel"),
        ("a.pbm", [[0, 2]], {"levels": 3}, "only plain black and white"),
        ("a.png", noise((4, 4)), {"levels": 4}, "output='index'"),
        ("a.png", noise((4, 4)) % 4, {}, "look like indices"),
        ("a.png", noise((40, 40, 3)), {}, "holds 256"),
        ("a.png", noise((2, 2, 3)), {"palette": "bwr"}, "not in the palette"),
        ("a.raw", noise((4, 4)), {}, "holds indices"),
        ("a.raw", [[0, 1]], {"levels": 5, "bits": 2}, "do not fit"),
    ],
)
def test_refusals_leave_no_file(tmp_path, name, dots, options, message):
    with pytest.raises(ValueError, match=message):
        skh.io.write(tmp_path / name, dots, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space")])
def test_failure_leaves_the_old_file(tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    path = tmp_path / "a.png"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(failure)):
        skh.io.write(path, DOTS)
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_links_and_permissions_stay(tmp_path):
    real, link = tmp_path / "real.png", tmp_path / "link.png"
    real.touch(0o600)
    link.symlink_to(real)
    skh.io.write(link, DOTS)
    assert link.is_symlink()
    assert real.stat().st_mode & 0o777 == 0o600
    assert_array_equal(skh.io.read(real), DOTS)


def test_error_names_the_users_path(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"a\.png"):
        skh.io.write(tmp_path / "missing" / "a.png", DOTS)
