"""Data that does not fill its dtype gives a good picture in one step, which a warning names."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from image_files import npy_bytes, png_bytes, read, saved, tiff_bytes
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage import exposure

from skhalftone.io._read import MAX_PIXELS, Reading, open_image

RAMP = np.linspace(0, 1, 24 * 32).reshape(24, 32)
DATA = {
    "10 bits": (RAMP * 1023).round().astype("u2"),
    "12 bits": (RAMP * 4095).round().astype("u2"),
    "14 bits": (RAMP * 16383).round().astype("u2"),
    "CT": (RAMP * 4095 - 1024).round().astype("i2"),
    "CT on an offset": (RAMP * 4095 + 31744).round().astype("u2"),
    "counts": (RAMP * 70000).round().astype("u4"),
    "signed counts": (RAMP * 70000 - 5).round().astype("i4"),
    "long integers": (RAMP * 70000).round().astype("i8"),
    "kelvin": (RAMP * 40 + 270).astype("f4"),
    "nanoamperes": RAMP * 1e-9,
    "refractive index": RAMP * 0.07 + 1.33,
    "a ripple on a large value": RAMP + 1e9,
}


def max_sample_value(value):
    return {"extratags": [(281, "H", 1, value)]}


@pytest.mark.parametrize("store", [tiff_bytes, npy_bytes])
@pytest.mark.parametrize("name", DATA)
def test_warning_and_the_step_that_it_names(name, store):
    file = store(DATA[name])
    with pytest.warns(UserWarning, match=r'white="auto" \(--white auto') as caught:
        assert_array_equal(read(file), DATA[name], strict=True)
    assert len(caught) == 1
    image = read(file, white="auto")
    assert image.dtype == np.float32
    assert_allclose(image, RAMP, atol=1e-3)


def test_a_mask_and_an_imagej_display_range_warn():
    with pytest.warns(UserWarning, match="nearly all black"):
        read(png_bytes((RAMP > 0.5) * 1, 8, 0))
    with pytest.warns(UserWarning, match="--white"):
        read(tiff_bytes(DATA["12 bits"], imagej=True, metadata={"min": 0, "max": 4095}))


@pytest.mark.parametrize(
    "image",
    [
        (RAMP * 20).astype("u1"),
        (RAMP * 30000).astype("u2"),
        np.full((24, 32), 100, "u2"),
        np.r_[DATA["12 bits"], np.full((1, 32), 60000, "u2")],
        RAMP * 0.2,
    ],
)
def test_a_picture_that_is_merely_dark_is_read_quietly(monkeypatch, image):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 100)
    assert_array_equal(read(tiff_bytes(image)), image)


@given(st.integers(-2000, 3000), st.integers(1, 4000))
def test_a_window_is_that_of_scikit_image(black, width):
    window = black, black + width
    expected = exposure.rescale_intensity(DATA["CT"], window, (0, 1))
    assert_allclose(read(tiff_bytes(DATA["CT"]), black=black, white=window[1]), expected, atol=1e-6)


def test_one_end_alone():
    file = png_bytes([[10, 20, 30]], 8, 0)
    assert_allclose(read(file, white=40), [[0.25, 0.5, 0.75]])
    assert_allclose(read(file, black=0, white="auto"), [[1 / 3, 2 / 3, 1]])
    assert_allclose(read(file, black="auto", white=50), [[0, 0.25, 0.5]])
    assert_allclose(read(file, black=10), [[0, 10 / 245, 20 / 245]])


@pytest.mark.parametrize("bits", [10, 12, 14])
@pytest.mark.parametrize("kind", ["MaxSampleValue", "OME", "P5", "P2"])
def test_a_declared_depth_gives_the_true_tone(kind, bits):
    samples, top = DATA[f"{bits} bits"], 2**bits - 1
    file = {
        "MaxSampleValue": tiff_bytes(samples, **max_sample_value(top)),
        "OME": tiff_bytes(
            samples, metadata=None, description=f'<OME><Pixels SignificantBits="{bits}"/></OME>'
        ),
        "P5": b"P5 32 24 %d " % top + samples.astype(">u2").tobytes(),
        "P2": b"P2 32 24 %d " % top + b" ".join(b"%d" % value for value in samples.flat),
    }[kind]
    assert_allclose(read(file) / 65535, RAMP, atol=1e-3)
    assert_allclose(read(file, white=top / 2), (2 * RAMP).clip(0, 1), atol=1e-3)  # as stored


@pytest.mark.parametrize(("high", "declared"), [(65520, 4095), (65535, 255), (40000, 40000)])
def test_a_false_declaration_or_a_statistic_is_ignored(high, declared):
    samples = (RAMP * high).astype("u2")
    assert_array_equal(read(tiff_bytes(samples, **max_sample_value(declared))), samples)


def test_a_declared_depth_where_zero_is_white():
    file = tiff_bytes(DATA["12 bits"], photometric="miniswhite", **max_sample_value(4095))
    assert_allclose(read(file) / 65535, 1 - RAMP, atol=1e-3)


def test_a_float_map_keeps_its_units():
    file = saved(Image.fromarray(DATA["kelvin"]), "PPM")
    assert_allclose(read(file, black=270, white=310), RAMP, atol=1e-5)


@pytest.mark.parametrize("band_pixels", [1 << 22, 700])
def test_hot_pixels_do_not_dim_the_picture(monkeypatch, band_pixels):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", band_pixels)
    samples = np.tile(DATA["12 bits"], (4, 4))
    samples[5, 5:8] = 65535
    with pytest.warns(UserWarning, match="nearly all black"):
        read(tiff_bytes(samples))
    assert_allclose(read(tiff_bytes(samples), white="auto")[-24:, -32:], RAMP, atol=2e-3)


def test_auto_on_nearly_empty_and_flat_pictures():
    stars = np.full((100, 100), 7, "u2")
    stars[3, 4] = 900
    assert_array_equal(read(tiff_bytes(stars), white="auto"), stars == 900)
    for value, shown in (0, 0), (-5, 0), (900, 1):
        assert (read(tiff_bytes(np.full((2, 2), value, "i2")), white="auto") == shown).all()


def test_transparency_keeps_its_own_scale():
    file = png_bytes([[[1000, 65535], [3000, 65535], [1000, 0], [1000, 32768]]], 16, 4)
    assert_allclose(read(file, white="auto"), [[0, 1, 1, 0.5]], atol=1e-4)


def test_frames_can_share_a_range():
    stack = np.stack([DATA["12 bits"], DATA["12 bits"] // 2])
    with open_image(io.BytesIO(npy_bytes(stack))) as source:
        how = source.picture(0).settled(Reading(False, True, MAX_PIXELS, "auto"))
        assert_allclose(source.picture(1).array(how), RAMP / 2, atol=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"white": "Auto"}, "a number or 'auto'"),
        ({"black": np.nan}, "finite"),
        ({"black": 5, "white": 5}, "above black"),
        ({"black": 300}, r"white \(255\) must be above black \(300\)"),
    ],
)
def test_bad_limits(options, message):
    with pytest.raises(ValueError, match=message):
        read(png_bytes([[1]], 8, 0), **options)


def test_nan_is_refused():
    with pytest.raises(ValueError, match="NaN"):
        read(npy_bytes([[1, np.nan]]), white="auto")
