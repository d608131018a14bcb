"""What pictures look like on devices."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import color, data, util

import skhalftone as skh
from skhalftone import devices
from skhalftone._models._color import linear_to_srgb, srgb_to_linear

MEASURED = devices.Device(devices.get("spectra6").inks)  # with no nominal colours to go by


def adapted(device, codes):
    """Return the light that an eye sees once it has adapted to the device's black and white."""
    ends = device.preview(device.halftone(np.uint8([[0, 255]]))) if not device.rho else [[0], [255]]
    black, white = srgb_to_linear(np.divide(ends, 255).reshape(2, -1))
    return (srgb_to_linear(device.preview(codes) / 255) - black) / (white - black)


def text(ink="black", paper="white"):
    page = Image.new("RGB", (260, 64), paper)
    for row, size in enumerate((11, 14, 18)):
        font = ImageFont.load_default(size)
        ImageDraw.Draw(page).text((4, 20 * row), "Parcel 7731 leaves at 09:45", ink, font)
    return np.asarray(page)


def test_photos_keep_their_colours_on_a_measured_panel():
    def seen(light):
        blurred = ndimage.gaussian_filter(light, (2, 2, 0))[::2, ::2].clip(0)
        return color.rgb2lab(linear_to_srgb(blurred))

    errors = []
    for photo in (data.astronaut(), data.coffee(), data.chelsea(), data.rocket()):
        shown = seen(adapted(MEASURED, MEASURED.halftone(photo)))
        errors.append(color.deltaE_ciede2000(seen(srgb_to_linear(photo / 255)), shown).mean())
    assert np.mean(errors) <= 2.1


@pytest.mark.parametrize("name", [name for name in devices.names() if name != "oled"])
def test_grays_come_out_as_light_as_they_are(name):
    device = devices.get(name)
    for gray in (0, 60, 128, 200, 255):
        light = adapted(device, device.halftone(np.full((96, 96), gray, np.uint8)))[16:-8, 8:-8]
        np.testing.assert_allclose(light.mean((0, 1)), srgb_to_linear(gray / 255), atol=0.015)


def test_rgb565_tells_apart_the_tones_between_its_levels():
    screen = devices.get("rgb565")
    flats = (np.full((64, 64), gray, np.uint8) for gray in range(244, 256))
    means = np.array([screen.preview(screen.halftone(flat)).mean((0, 1)) for flat in flats])
    np.testing.assert_allclose(means.T, [range(244, 256)] * 3, atol=0.4)


def test_every_highlight_is_told_apart_on_a_dim_white():
    flats = (np.full((128, 128), gray, np.uint8) for gray in range(236, 256))
    light = [adapted(MEASURED, MEASURED.halftone(flat)).mean() for flat in flats]
    assert (np.diff(light) > 0).all() and light[-1] == 1


@pytest.mark.parametrize("device", [MEASURED, devices.get("acep7"), devices.get("bwry")])
def test_pure_colours_are_solid_even_inside_a_photo(device):
    for code, pure in zip(device._codes, device._nominal, strict=True):
        picture = data.astronaut()[:64, :64]
        picture[20:50, 20:50] = pure
        assert (device.halftone(picture)[20:50, 20:50] == code).all()


def test_colours_that_jpeg_has_disturbed_are_still_solid():
    picture = np.uint8([250, 6, 4]) + np.random.default_rng(0).integers(-4, 5, (32, 32, 3))
    assert (MEASURED.halftone(picture.astype(np.uint8)) == 3).all()


def test_a_fade_from_a_pure_colour_has_no_step():
    fade = np.uint8([(255, tint, tint) for tint in range(0, 256, 15)])
    flats = (np.broadcast_to(tint, (64, 64, 3)) for tint in fade)
    steps = np.diff([adapted(MEASURED, MEASURED.halftone(flat)).mean() for flat in flats])
    assert steps.min() > -0.005 and steps.max() < 0.15


@pytest.mark.parametrize(
    ("name", "ink", "paper"),
    [
        ("thermal", "black", "white"),
        ("thermal", "white", "black"),
        ("spectra6", "black", "white"),
        ("spectra6", "red", "white"),
        ("spectra6", "white", "blue"),
        ("bwy", "black", "yellow"),
        ("acep7", "white", "black"),
    ],
)
def test_text_is_as_clean_as_a_threshold_leaves_it(name, ink, paper):
    device, is_ink = devices.get(name), text()[..., 0] < 128
    ink_code, paper_code = (device.halftone(Image.new("RGB", (1, 1), c)) for c in (ink, paper))
    wrong = device.halftone(text(ink, paper)) != np.where(is_ink, ink_code, paper_code)
    assert wrong.sum() <= 0.02 * is_ink.sum()


@pytest.mark.parametrize(
    ("device", "ink", "paper"),
    [
        (devices.get("acep7"), "blue", "white"),
        (devices.Device(["#000000", "#d9f2ff", "#ffff44"]), "white", "black"),
    ],
)
def test_thin_lines_keep_a_dull_ink(device, ink, paper):
    line = Image.new("RGB", (9, 9), paper)
    line.paste(ink, (4, 0, 5, 9))
    assert (device.halftone(line)[:, 4] == device.halftone(Image.new("RGB", (1, 1), ink))).all()


def test_gray_boxes_get_no_outline_and_faint_lines_stay():
    page = np.full((120, 120), 255, np.uint8)
    page[10:110, 10:60], page[:, 90] = 90, 190
    ink = devices.get("thermal").halftone(page)
    assert ink[10:110, 10].mean() < 0.8 and ink[10, 10:60].mean() < 0.8
    assert 0.05 < ink[:, 90].mean() < 0.6


def test_a_shrunken_barcode_prints_in_solid_columns():
    bars = np.tile(np.random.default_rng(0).random(100).repeat(3) < 0.5, (60, 1))
    codes = devices.get("thermal", shape=(None, 203)).halftone(bars * np.uint8(255))
    assert (codes == codes[0]).all()
    assert np.count_nonzero(np.diff(codes[0])) == np.count_nonzero(np.diff(bars[0]))


@pytest.mark.parametrize("width", [150, 384, 700])
def test_a_resized_label_with_soft_text_keeps_solid_bars_and_its_weight(width):
    label = np.full((200, 520), 255, np.uint8)
    label[:64, :260] = text()[..., 0]
    label[100:, 20:500] = 255 * (np.random.default_rng(0).random(80).repeat(6) < 0.5)
    codes = devices.get("thermal", shape=(None, width)).halftone(label)
    bars, letters = codes[len(codes) * 6 // 10 :], codes[: len(codes) * 4 // 10]
    assert (bars == bars[0]).all()
    assert np.count_nonzero(np.diff(bars[0])) == np.count_nonzero(np.diff(label[-1]))
    if width > 300:
        assert letters.mean() == pytest.approx(1 - label[:80].mean() / 255, rel=0.25)


@pytest.mark.parametrize(
    ("rho", "method"),
    [(1.1, "stucki"), (1.4, "bias_reduced"), (1.3, "bayer"), (2, "clustered_screen"), (1.8, None)],
)
def test_any_method_allows_for_the_spread_of_dots(rho, method):
    printer = devices.get("thermal", rho=rho)
    for gray in (70, 150, 220):
        ink = printer.halftone(np.full((80, 80), gray, np.uint8), *[method] if method else [])
        printed = skh.printer.simulate(ink == 0, rho)[8:-8, 8:-8].mean()
        assert printed == pytest.approx(srgb_to_linear(gray / 255), abs=0.02)


def test_a_measured_tone_curve_calibrates_a_printer():
    def print_and_measure(white):
        return 0.04 + 0.8 * skh.printer.simulate(white, 1.7)[8:-8, 8:-8].mean()

    patches = [skh.halftone(np.full((80, 80), share)) for share in np.linspace(0, 1, 17)]
    curve = linear_to_srgb([print_and_measure(patch) for patch in patches])
    printer = devices.get("thermal", tone_curve=curve)
    for gray in (0.3, 0.6, 0.9):
        codes = printer.halftone(np.full((80, 80), gray))
        light = srgb_to_linear(gray)
        assert print_and_measure(codes == 0) == pytest.approx(0.04 + 0.8 * light, abs=0.02)
        assert srgb_to_linear(printer.preview(codes) / 255).mean() == pytest.approx(light, abs=0.04)


@pytest.mark.parametrize("fit", ["contain", "cover", "stretch"])
def test_a_square_photo_fills_a_wide_panel(fit):
    panel = devices.get("spectra6", shape=(480, 800))
    codes = panel.halftone(np.zeros((100, 100)), fit=fit)
    assert len(panel.pack(codes)) == 192_000
    assert np.sum(codes == 1) == (480 * 320 if fit == "contain" else 0)


def test_a_fax_keeps_proportions_on_paper():
    fax = devices.Device([0, 255], shape=(None, 1728), dpi=(204, 98))
    assert fax.halftone(np.zeros((50, 50), bool)).shape == (round(1728 / 204 * 98), 1728)


@pytest.mark.parametrize("name", ["thermal", "epaper4", "bwr", "rgb565"])
def test_every_form_of_an_image_gives_the_same_picture(name):
    device, photo = devices.get(name, shape=(20, 30)), data.astronaut()[:64, 200:264]
    expected = device.halftone(photo)
    np.testing.assert_array_equal(device.halftone(Image.fromarray(photo)), expected)
    planes = np.moveaxis(photo, 2, 0)
    np.testing.assert_array_equal(device.halftone(planes, channel_axis=0), expected)
    for convert in (util.img_as_float32, util.img_as_uint, util.img_as_int):
        shown = device.preview(device.halftone(convert(photo)))
        assert shown.mean() == pytest.approx(device.preview(expected).mean(), abs=4)


@settings(max_examples=15)
@given(st.integers(2, 8), st.integers(0, 999))
def test_any_inks_show_black_darker_than_white(count, seed):
    device = devices.Device(np.random.default_rng(seed).integers(0, 256, (count, 3)))
    codes = device.halftone(np.repeat([0.0, 1.0], 64).reshape(16, 8))
    black, white = (np.unique(half) for half in np.split(codes, 2))
    assert len(black) == len(white) == 1
    assert np.subtract(device.inks[white[0]], device.inks[black[0]]) @ [0.299, 0.587, 0.114] > 0


def test_twelve_bit_data_gets_a_warning():
    with pytest.warns(UserWarning, match="nearly all black"):
        MEASURED.halftone(data.camera()[::8, ::8].astype(np.uint16) * 16)


def test_frames_take_the_steps_of_a_device():
    job, photo = MEASURED._job(), data.astronaut()[:64, :64]
    frames = skh.halftone_frames([job.tones(photo)] * 2, job.method, **job.options)
    np.testing.assert_array_equal([*map(job.codes, frames)], [MEASURED.halftone(photo)] * 2)


def test_the_search_works_on_a_panel():
    codes = devices.get("spectra6").halftone(data.coffee()[:48, :48], "dbs", rng=0)
    assert {0, 3} <= set(codes.flat) <= {0, 1, 2, 3, 5, 6}


def test_options_reach_the_method():
    panel, photo = devices.get("epaper"), data.camera()[100:164, 200:264]
    for options in ({"sharpness": 3, "linear": True}, {"strength": 0.5, "linear": False}):
        expected = skh.halftone(photo, **options)
        np.testing.assert_array_equal(panel.halftone(photo, **options), expected)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"palette": "bwr"}, "sets palette"),
        ({}, {"rho": 1.3}, "on the device"),
        ({}, {"fit": "cover"}, "shape"),
        ({}, {"rotate": 45}, "multiple of 90"),
        ({}, {"sharpnes": 1}, "sharpnes"),
        ({"rho": 2}, {"method": "bias_reduced"}, "only up to"),
    ],
)
def test_options_that_cannot_apply_are_refused(changes, options, message):
    with pytest.raises(ValueError, match=message):
        devices.get("thermal", **changes).halftone(np.zeros((4, 4)), **options)


def test_devices_load_no_heavy_library(tmp_path):
    program = """
import sys, numpy as np
from skhalftone import devices
for name in "spectra6", "thermal":
    devices.get(name, shape=(4, 4)).halftone(np.full((9, 9, 3), 0.5))
print(*{"scipy", "skimage", "matplotlib"} & set(sys.modules), end="")
"""
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == ""
