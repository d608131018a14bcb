"""The flags that change tones, and what they do to transparent parts."""

import numpy as np
import pytest
import tifffile
from command_line import GRAY, PHOTO, pixels, run
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image, ImageEnhance, ImageOps

from skhalftone._cli._adjust import Curve
from skhalftone._cli._colors import gray_areas

EXACT = "-m threshold -l 256"  # the output is the picture that would be halftoned


@pytest.mark.parametrize("source", ["in.pgm", "deep.tif", "float.tif"])
@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--negative", ImageOps.invert(Image.fromarray(GRAY))),
        ("--brightness 1.4", ImageEnhance.Brightness(Image.fromarray(GRAY)).enhance(1.4)),
        ("--contrast 2", np.clip(2.0 * GRAY - 127.5, 0, 255)),
        ("--gamma 2", np.sqrt(255.0 * GRAY)),
        ("--negative --gamma 2", np.sqrt(255.0 * ~GRAY)),
    ],
)
def test_curves(source, flags, expected):
    Image.fromarray(GRAY).save("in.pgm")
    tifffile.imwrite("deep.tif", GRAY * np.uint16(257))
    tifffile.imwrite("float.tif", GRAY / 255)
    assert run(f"{source} out.png {EXACT} {flags}") == 0
    assert np.abs(pixels("out.png").astype(float) - expected).max() <= 1


@settings(derandomize=True, max_examples=50)
@given(st.booleans(), st.floats(0, 1e6), st.floats(0, 1e6), st.floats(0.01, 100))
def test_a_curve_keeps_the_order_of_tones(negative, brightness, contrast, gamma):
    tones = Curve(negative, brightness, contrast, gamma).apply(np.linspace(0, 1, 99))
    assert (np.diff(tones[:: -1 if negative else 1]) >= 0).all()
    assert 0 <= tones.min() <= tones.max() <= 1


def save_logo(kind="RGBA"):
    """A dark red square in a transparent frame, under which black is stored."""
    logo = np.zeros((48, 48, 4), np.uint8)
    logo[12:36, 12:36] = 120, 0, 0, 255
    if kind == "key":
        Image.fromarray(logo[..., :3]).save("logo.png", transparency=(0, 0, 0))
    else:
        Image.fromarray(logo).convert(kind).save("logo.png")
    return logo[..., 3] == 0


@pytest.mark.parametrize("kind", ["RGBA", "LA", "P", "key"])
@pytest.mark.parametrize(
    "flags", ["--negative", "--brightness 0.5", "--contrast 0.3 -p bwr", "--negative -d epaper"]
)
def test_a_transparent_part_takes_no_ink(kind, flags):
    clear = save_logo(kind)
    assert run(f"logo.png out.png {flags}") == 0
    assert (pixels("out.png", "RGB")[clear] == 255).all()
    assert 0 < pixels("out.png", "L")[~clear].mean() < 250


def test_padding_takes_no_ink_in_a_negative():
    assert run("in.png out.png --negative --size 86x86") == 0
    assert pixels("out.png")[:11].all()


@pytest.mark.parametrize("flags", ["", "--negative", "--size 60x48"])
@pytest.mark.parametrize(("color", "rgb"), [("black", (0, 0, 0)), ("0000ff", (0, 0, 255))])
def test_background_color(flags, color, rgb):
    save_logo()
    assert run(f"logo.png out.png --color --background {color} {flags}") == 0
    assert (pixels("out.png", "RGB")[:, :10] == rgb).all()


@pytest.mark.parametrize("name", ["out.png", "out.gif"])
@pytest.mark.parametrize("flags", ["", "-p bwr", "--negative", "-l 4 --gamma 2"])
def test_no_background(name, flags):
    clear = save_logo()
    assert run(f"logo.png {name} --background none {flags}") == 0
    assert_array_equal(pixels(name, "RGBA")[..., 3], np.where(clear, 0, 255))


def test_hidden_colors_do_not_bleed_when_resized():
    logo = np.zeros((90, 90, 2), np.uint8)
    logo[20:71, 20:71] = 255
    Image.fromarray(logo).save("logo.png")
    assert run("logo.png out.png --background none --size 40x28 -m threshold -l 255") == 0
    gray, alpha = np.moveaxis(pixels("out.png", "LA"), -1, 0)
    assert not alpha[:, :8].any()
    assert 14**2 < np.count_nonzero(alpha) < 17**2
    assert gray[alpha > 0].min() >= 254


@pytest.mark.filterwarnings("default::UserWarning")
def test_black_and_white_of_data(capsys):
    scan = np.tile(np.int16([-1000, -1000, -500, 1000]).repeat(16), (64, 1))
    tifffile.imwrite("ct.tif", scan)
    assert run("ct.tif out.png") == 0
    assert "--white" in capsys.readouterr().err
    for flags in "--black -1000 --white 1000", "--white auto":
        assert run(f"ct.tif out.png {EXACT} {flags}") == 0
        assert pixels("out.png")[0, ::16].tolist() == [0, 0, 64, 255]
    assert capsys.readouterr().err == ""


def test_pages_share_their_automatic_range():
    ramp = np.tile(np.linspace(0, 1, 64, dtype=np.float32), (8, 1))
    tifffile.imwrite("stack.tif", np.stack([100 * ramp, 400 * ramp]), photometric="minisblack")
    assert run(f"stack.tif done/ --white auto {EXACT}") == 0
    assert [pixels(f"done/stack-00{page}.png").max() for page in (0, 1)] == [64, 255]


@pytest.mark.parametrize("flags", ["", "-m floyd_steinberg", "-m gradient", "-l 3", "-m symmetric"])
def test_gray_round_a_colored_patch_stays_gray(monkeypatch, flags):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 700)
    image = np.full((96, 96, 3), 100, np.uint8)
    image[10:26, 40:56] = 200, 60, 30
    Image.fromarray(image).save("patch.ppm")
    assert run(f"patch.ppm out.png --color {flags}") == 0
    dots, gray = pixels("out.png", "RGB"), image[..., 0] == 100
    assert not np.ptp(dots[gray], axis=-1).any()
    assert dots[gray].mean() == pytest.approx(100, abs=3)
    assert dots[~gray].mean(axis=0) == pytest.approx([200, 60, 30], abs=20)


@settings(derandomize=True, max_examples=100)
@given(st.lists(st.integers(0, 12), min_size=1, max_size=6))
def test_gray_areas_are_the_long_runs(lengths):
    row = [pixel for n in lengths for pixel in [*[(7, 7, 7)] * n, PHOTO[30, 20]]][:-1]
    expected = [flag for n in lengths for flag in [*[n >= 8] * n, False]][:-1]
    assert gray_areas(np.reshape(row, (1, -1, 3))).tolist() == [expected]
