"""Devices, plates, layers and the further formats."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
import tifffile
from command_line import GRAY, PHOTO, pixels, run
from numpy.testing import assert_array_equal
from PIL import Image

import skhalftone as skh
from skhalftone import devices


@pytest.mark.parametrize("name", devices.names())
def test_a_device_gets_the_bytes_of_the_library(name):
    device = devices.get(name, shape=(40, 48))
    codes = device.halftone(PHOTO, fit="cover", rotate=90)
    flags = f"--device {name} --size 48x40 --fit cover --rotate 90"
    for _ in range(2):
        assert run(f"in.png out.bin {flags} --preview seen.png") == 0
    assert sorted(os.listdir()) == ["in.png", "out.bin", "seen.png"]
    assert Path("out.bin").read_bytes() == device.pack(codes)
    assert_array_equal(pixels("seen.png"), device.preview(codes))


@pytest.mark.parametrize("flags", ["", "--fit cover", "--fit stretch", "--rotate auto"])
def test_a_square_photo_fills_a_panel(flags):
    Image.fromarray(PHOTO[:, :64]).save("square.png")
    assert run(f"square.png out.bin --device spectra6 --size 800x480 -m bayer {flags}") == 0
    assert os.path.getsize("out.bin") == 192_000


def test_a_picture_for_a_device_holds_nominal_colors_at_its_codes():
    assert run("in.png out.png --device spectra6") == 0
    codes = pixels("out.png")
    assert_array_equal(codes, devices.get("spectra6").halftone(PHOTO))
    assert (pixels("out.png", "RGB")[codes == 3] == (255, 0, 0)).all()


def test_a_roll_of_paper():
    assert run("in.png out.bin -d thermal --width 48") == 0
    assert run("in.png out.pbm -d thermal --width 48") == 0
    assert Path("out.pbm").read_bytes() == b"P4\n48 36\n" + Path("out.bin").read_bytes()


def test_a_device_file_and_flags_that_change_it():
    devices.get("thermal", shape=(None, 48)).save("mine.json")
    assert run("in.png out.h -d mine.json -O rho=1.8 --bitorder little --no-linear") == 0
    device = devices.get("thermal", shape=(None, 48), rho=1.8, bitorder="little")
    data = bytes.fromhex("".join(re.findall("0x(..)", Path("out.h").read_text())))
    assert data == device.pack(device.halftone(PHOTO, linear=False))


def test_lowest_bit_first():
    assert run("in.png out.bin --bitorder little") == 0
    expected = np.packbits(skh.halftone(GRAY), axis=1, bitorder="little")
    assert Path("out.bin").read_bytes() == expected.tobytes()


@pytest.mark.parametrize(
    ("flags", "warns"),
    [("-p spectra6", True), ("-d spectra6", True), ("-l 4", False), ("-d epaper", False)],
)
def test_flipped_codes(capsys, flags, warns):
    assert run(f"in.png out.bin --size 16x8 {flags}") == 0
    assert run(f"in.png flipped.bin --size 16x8 {flags} --invert") == 0
    assert_array_equal(np.fromfile("flipped.bin", np.uint8), ~np.fromfile("out.bin", np.uint8))
    assert ("does not have" in capsys.readouterr().err) == warns


@pytest.mark.parametrize("name", ["a.xbm", "a.pgm", "a.ppm", "a.bmp --bits 4", "a.bmp --bits 24"])
def test_formats_that_pillow_reads_back(name):
    assert run(f"in.png {name}") == 0
    expected = skh.halftone(GRAY) ^ name.endswith("xbm")  # Pillow takes a set bit for white
    assert_array_equal(pixels(name.split()[0], "L") > 0, expected)


def test_pages_go_into_one_pdf():
    tifffile.imwrite("book.tif", np.stack([GRAY, ~GRAY]), photometric="minisblack")
    assert run("book.tif out.pdf") == 0
    assert b"/Count 2" in Path("out.pdf").read_bytes()


def test_a_plate_for_each_ink():
    assert run("in.png all.png -p spectra6") == run("in.png ink.pbm -p spectra6 --separate") == 0
    dots = pixels("all.png", "RGB")
    plates = sorted(Path().glob("ink*"))
    assert len(plates) == 5
    for plate in plates:
        color = list(bytes.fromhex(plate.stem[4:]))
        assert_array_equal(~pixels(plate), (dots == color).all(axis=-1))


INKS = ("cyan", "magenta", "yellow", "black")


@pytest.mark.parametrize("name", ["cmyk.tif", "cmyk.jpg"])
def test_a_cmyk_file_keeps_its_channels(name):
    Image.new("CMYK", (96, 96), (200, 150, 100, 50)).save(name)
    assert run(f"{name} out.tif --separate --width 128") == 0
    coverage = [255 * (1 - pixels(f"out-{ink}.tif").mean()) for ink in INKS]
    assert coverage == pytest.approx([200, 150, 100, 50], abs=3)


def test_rgb_is_separated_as_a_viewer_would_put_it_together():
    assert run("in.png out.png --separate -m threshold -l 256") == 0
    inks = np.dstack([~pixels(f"out-{ink}.png") for ink in INKS])
    shown = Image.frombytes("CMYK", GRAY.shape[::-1], inks.tobytes()).convert("RGB")
    assert np.abs(np.asarray(shown, int) - PHOTO).max() <= 1


def test_screens_get_their_usual_angles():
    Image.new("CMYK", (256, 256), (100,) * 4).save("flat.tif")
    assert run("flat.tif out.png --separate -m clustered_screen") == 0
    for ink, angle in zip(INKS, (15, 75, 0, 45), strict=True):
        dots = pixels(f"out-{ink}.png")
        peak = np.abs(np.fft.fft2(dots - dots.mean())).argmax()
        down, across = np.fft.fftfreq(256)[list(divmod(peak, 256))]
        assert np.degrees(np.arctan2(-down, across)) % 90 == pytest.approx(angle, abs=2)


def test_no_plate_is_written_if_one_fails():
    os.mkdir("out-yellow.png")
    assert run("in.png out.png --separate") == 1
    assert sorted(os.listdir()) == ["in.png", "out-yellow.png"]


@pytest.mark.parametrize("gray", [128, 200])
@pytest.mark.parametrize(
    "flags", ["", "-m floyd_steinberg", "-m bayer", "-m void_and_cluster", "-m clustered_screen"]
)
def test_layers_vary(flags, gray):
    layer = np.pad(np.full((64, 64), gray, np.uint8), 8)
    tifffile.imwrite("stack.tif", np.stack([layer] * 12), photometric="minisblack")
    assert run(f"stack.tif out.tif --vary-layers {flags}") == 0
    dots = np.stack([skh.io.read("out.tif", frame=page) for page in range(12)])
    inside = dots[:, 8:-8, 8:-8]
    assert inside.sum() == dots.sum()
    assert inside.mean(axis=(1, 2)) == pytest.approx(gray / 255, abs=0.02)
    assert (inside[1:] != inside[:-1]).mean(axis=(1, 2)).min() > 0.05
    assert (~inside).all(axis=0).mean() < 0.01  # holes right through the stack
    assert run(f"stack.tif one.png --vary-layers {flags} --frame 5") == 0
    assert_array_equal(pixels("one.png"), dots[5])


def test_layers_in_separate_files_vary():
    Image.fromarray(PHOTO).save("same.png")
    assert run("in.png same.png done/ --vary-layers") == 0
    assert (pixels("done/in.png") != pixels("done/same.png")).mean() > 0.1
