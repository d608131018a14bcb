"""Size, rotation and resolution, without a device."""

import numpy as np
import pytest
from command_line import GRAY, PHOTO, pixels, run
from numpy.testing import assert_array_equal
from PIL import Image
from skimage import data

import skhalftone as skh
from skhalftone._cli._choose import choose_recipes
from skhalftone._cli._parser import parse
from skhalftone._cli._prepare import Prepared, choose_preparation
from skhalftone.io._read import open_image

EXACT = "-m threshold -l 256"


def prepared(line):
    """Return the picture that the command would halftone."""
    arguments = parse([*line.split(), "out.png"])
    (recipe,) = choose_recipes(arguments, None)
    with open_image(arguments.files[0]) as source:
        picture = Prepared(source.picture(0), choose_preparation(arguments, recipe, None))
        return picture.whole()[0].astype(int)


def test_fits():
    assert run(f"in.png pad.png --size 100x64 {EXACT}") == 0
    assert_array_equal(pixels("pad.png"), np.pad(GRAY, [(0, 0), (7, 7)], constant_values=255))
    assert run(f"in.png crop.png --width 40 --height 64 --fit cover {EXACT}") == 0
    assert_array_equal(pixels("crop.png"), GRAY[:, 23:63])
    assert run(f"in.png wide.png --size 172x32 --fit stretch {EXACT}") == 0
    expected = np.asarray(Image.fromarray(GRAY).resize((172, 32), Image.LANCZOS), int)
    assert np.abs(pixels("wide.png") - expected).mean() < 1
    assert skh.io.info("wide.png").dpi == (600, 150)


@pytest.mark.parametrize(
    ("flags", "turns"),
    [("90", 1), ("-90", 3), ("180", 2), ("auto --size 64x86", 1), ("auto --size 86x64", 0)],
)
def test_rotation(flags, turns):
    assert run(f"in.png out.png {EXACT} --rotate {flags}") == 0
    assert_array_equal(pixels("out.png"), np.rot90(GRAY, turns))


def test_a_grid_is_enlarged_exactly():
    grid = np.random.default_rng(0).random((25, 25)) < 0.5
    Image.fromarray(grid).convert("RGB").save("grid.png")
    assert run("grid.png out.png --width 200") == 0
    assert_array_equal(pixels("out.png"), np.kron(grid, np.ones((8, 8), bool)))


def test_a_barcode_keeps_solid_columns():
    bars = (np.arange(120) % 2 == 0).repeat(np.random.default_rng(0).integers(2, 7, 120))[:300]
    Image.fromarray(np.tile(bars, (90, 1))).convert("L").save("bars.png")
    assert run("bars.png out.png --width 203") == 0
    dots = pixels("out.png")
    assert (dots == dots[0]).all()
    assert np.count_nonzero(np.diff(dots[0])) == np.count_nonzero(np.diff(bars))


def test_two_resolutions(capsys):
    assert run("in.png fax.tif --dpi 204x98 --width 172") == 0
    assert skh.io.info("fax.tif") == skh.io.Info((round(128 * 98 / 204), 172), (204, 98), 1)
    assert run("fax.tif again.tif --dpi 204x98") == 0
    assert capsys.readouterr().err == ""
    assert run("in.png fax.tif --dpi 204x98") == 0
    assert skh.io.info("fax.tif") == skh.io.Info(GRAY.shape, (204, 98), 1)
    assert "--width 86" in capsys.readouterr().err


def test_a_named_method_gets_the_pixels_that_read_returns():
    Image.fromarray(PHOTO).save("in.jpg")
    assert run("in.jpg out.png -m stucki") == 0
    assert_array_equal(pixels("out.png"), skh.halftone(skh.io.read("in.jpg"), "stucki"))


@pytest.mark.parametrize(
    ("flags", "gray"),
    [("", 128), ("--linear", 188), ("--gamma 2", 128), ("--color", 128), ("--color --linear", 188)],
)
@pytest.mark.parametrize("period", [2, 2.1, 7.7, 8.4])
def test_fine_stripes_in_a_large_jpeg_neither_alias_nor_darken(flags, gray, period):
    stripes = np.arange(1600) % period < period / 2
    Image.fromarray(np.tile(stripes, (160, 1))).convert("RGB").save("in.jpg", quality=98)
    expected = Image.fromarray(stripes[None] * np.float32(1)).resize((40, 1), Image.LANCZOS)
    expected = np.asarray(expected)[0] ** (np.log(gray / 255) / np.log(0.5)) * 255
    assert np.abs(prepared(f"in.jpg --width 40 {flags}").T[..., 0] - expected).max() <= 4


@pytest.mark.parametrize("subsampling", ["4:4:4", "4:2:2", "4:2:0"])
@pytest.mark.parametrize("linear", ["", "--linear"])
def test_a_large_jpeg_shrinks_as_its_pixels_would(subsampling, linear):
    photo = data.astronaut()[:384].copy()
    photo[:64:2], photo[1:64:2] = (255, 0, 0), (0, 130, 0)
    Image.fromarray(photo).save("in.jpg", quality=95, subsampling=subsampling)
    Image.fromarray(pixels("in.jpg")).save("in.ppm")
    flags = f"--color --size 60x50 --rotate 90 --background navy {linear}"
    quick, exact = (prepared(f"in.{suffix} {flags}") / 255 for suffix in ("jpg", "ppm"))
    difference = quick**2.2 - exact**2.2 if linear else quick - exact
    assert np.abs(difference).mean() < 0.5 / 255
    assert np.abs(difference).max() <= 6 / 255
    assert difference.any() == (subsampling == "4:2:0")  # the quick way was taken
