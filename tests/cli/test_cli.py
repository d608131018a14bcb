"""The command, as a user runs it."""

import io
import os
import re
import signal
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tifffile
from command_line import COMMAND, GRAY, PHOTO, pixels, run
from image_files import noise
from numpy.testing import assert_array_equal
from PIL import Image

import skhalftone as skh
from skhalftone import devices
from skhalftone._registry import METHODS


def test_main_job(capsys):
    assert run("in.png out.png") == 0
    assert_array_equal(pixels("out.png"), skh.halftone(GRAY), strict=True)
    assert skh.io.info("out.png").dpi == (300, 300)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("method", skh.methods())
def test_every_method(method):
    assert run(f"in.png out.png --method {method} --seed 3") == 0
    color = METHODS[method].color
    expected = skh.halftone(PHOTO if color else GRAY, method, rng=3)
    assert_array_equal(skh.io.read("out.png", color=color) > 0, expected > 0)


@pytest.mark.parametrize(
    ("flags", "image", "keywords"),
    [
        ("-O scan=serpentine -O threshold=0.4", GRAY, {"scan": "serpentine", "threshold": 0.4}),
        ("--linear --levels 4", GRAY, {"linear": True, "levels": 4}),
        ("--levels 255,0,90", GRAY, {"levels": [255, 0, 90]}),
        ("--palette spectra6", PHOTO, {"palette": "spectra6"}),
        ("--palette #fff,#f00,#000", PHOTO, {"palette": ["#fff", "#f00", "#000"]}),
        ("--palette white,rgb(255,0,0),000", PHOTO, {"palette": ["#fff", "#f00", "#000"]}),
        ("--strength 0.5", GRAY, {"strength": 0.5}),
        ("--palette colors.hex", PHOTO, {"palette": ["#fff", "#00f"]}),
        ("--palette fit:5", PHOTO, {"palette": skh.palettes.fit(PHOTO, 5)}),
    ],
)
def test_options(flags, image, keywords):
    Path("colors.hex").write_text("ffffff\n0000ff\n")
    assert run(f"in.png -m stucki {flags} out.png") == 0
    assert_array_equal(pixels("out.png"), skh.halftone(image, "stucki", output="index", **keywords))


@pytest.mark.parametrize("name", ["Floyd-Steinberg", "floyd steinberg", "my, filter.json"])
def test_a_method_in_any_spelling_or_from_a_file(name):
    skh.design.save("my, filter.json", skh.design.Filter(skh.kernels.get("floyd_steinberg")))
    assert run(["in.png", "out.png", "--method", name]) == 0
    assert_array_equal(pixels("out.png"), skh.halftone(GRAY, "floyd_steinberg"))


def test_each_listed_option_is_taken(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "999")
    assert run("--list-methods") == 0
    pattern = r"^  (\w+) +(?:[A-Z].*\n {9,})?([a-z(].*)$"
    listed = dict(re.findall(pattern, capsys.readouterr().out, re.MULTILINE))
    assert listed["bayer"] == "size=16"
    assert "rho=1.25" in listed["model_based"]
    for method, text in listed.items():
        options, _, missing = text.partition("(no ")
        flags = " ".join(
            f"-O {word if '=' in word else word + '=none'}" for word in options.split()
        )
        assert run(f"in.png out.png --width 8 -m {method} {flags}") == 0
        for flag, value in ("--levels", 3), ("--palette", "bwr"):
            assert run(f"in.png out.png --width 8 -m {method} {flag} {value}") == (flag in missing)


def test_color_planes():
    assert run("in.png out.png --color --levels 3") == 0
    expected = skh.halftone(PHOTO, levels=3, channel_axis=-1)
    assert_array_equal(skh.io.read("out.png", color=True), expected)


@pytest.mark.parametrize(
    ("flags", "shape", "dpi"),
    [("--width 43", (32, 43), 150), ("--width 500 --height 128", (128, 172), 600)],
)
def test_resizing(flags, shape, dpi):
    assert run(f"in.png out.tif {flags}") == 0
    assert skh.io.info("out.tif") == skh.io.Info(shape, (dpi, dpi), 1)
    assert skh.io.read("out.tif").mean() == pytest.approx(GRAY.mean() / 255, abs=0.01)


def test_resizing_in_linear_light():
    Image.fromarray(np.indices((128, 128)).sum(axis=0) % 2 == 0).save("board.png")
    assert run("board.png out.png --width 64 --linear") == 0
    assert pixels("out.png").mean() == pytest.approx(0.5, abs=0.02)


def test_raw_for_a_printer():
    assert run("in.png out.raw --invert") == 0
    assert Path("out.raw").read_bytes() == np.packbits(~skh.halftone(GRAY), axis=1).tobytes()


def test_unknown_range(capsys):
    tifffile.imwrite("float.tif", np.full((64, 64), 1024, np.float32))
    assert run("float.tif out.png") == 1
    assert "--white" in capsys.readouterr().err
    assert run("float.tif out.png --white 4096") == 0
    assert pixels("out.png").mean() == pytest.approx(0.25, abs=0.01)


def test_white_leaves_alpha_alone():
    colors = np.full((64, 64, 4), (1024, 1024, 1024, 65535), np.uint16)
    colors[32:] = 0, 0, 0, 32768
    tifffile.imwrite("rgba.tif", colors, photometric="rgb", extrasamples=["unassalpha"])
    assert run("rgba.tif out.png --white 4096") == 0
    assert pixels("out.png").reshape(2, -1).mean(axis=1) == pytest.approx([0.25, 0.5], abs=0.02)


@pytest.mark.parametrize("mode", ["L", "P"])
def test_white_leaves_a_transparent_color_alone(mode):
    image = Image.fromarray(np.repeat(np.uint8([0, 25]), 2048).reshape(64, 64)).convert(mode)
    image.save("key.png", transparency=0)
    assert run("key.png out.png --white 100") == 0
    assert pixels("out.png").reshape(2, -1).mean(axis=1) == pytest.approx([1, 0.25], abs=0.02)


def test_black_and_white_as_a_list_is_one_bit():
    assert run("in.png out.pbm --levels 0,255") == 0
    assert_array_equal(pixels("out.pbm"), skh.halftone(GRAY))


@pytest.mark.parametrize("source", ["a.pgm", "strips.tif", "tiles.tif", "whole.tif"])
@pytest.mark.parametrize("suffix", ["pbm", "png", "tif"])
def test_streams_give_the_same_dots(monkeypatch, source, suffix):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 500)
    Image.fromarray(GRAY).save("a.pgm")
    tifffile.imwrite("strips.tif", GRAY, rowsperstrip=3, compression="zlib")
    tifffile.imwrite("tiles.tif", GRAY, tile=(16, 32))
    tifffile.imwrite("whole.tif", GRAY)
    # The limit is below the picture's size, and so proves that it is never held whole.
    assert run(f"{source} out.{suffix} --max-pixels 2000") == 0
    assert_array_equal(pixels(f"out.{suffix}"), skh.halftone(GRAY))


def test_memory_does_not_grow_with_the_height(monkeypatch):
    monkeypatch.setattr("skhalftone.io._frame.BAND_PIXELS", 1 << 16)
    Image.fromarray(noise((16384, 512))).save("tall.pgm")
    assert run("in.png out.png") == 0  # imports are not what is measured
    tracemalloc.start()
    try:
        assert run("tall.pgm out.png") == 0
        assert tracemalloc.get_traced_memory()[1] < 16384 * 512 / 4
    finally:
        tracemalloc.stop()


def test_pages(capsys):
    pages = np.stack([GRAY, ~GRAY])
    tifffile.imwrite("book.tif", pages, photometric="minisblack")
    assert run("book.tif out.png") == 1
    assert "2 pages" in capsys.readouterr().err
    assert run("book.tif out.tif") == run("book.tif out.png --frame 1") == run("book.tif d/") == 0
    for index, page in enumerate(pages):
        assert_array_equal(skh.io.read("out.tif", frame=index), skh.halftone(page))
        assert_array_equal(pixels(f"d/book-00{index}.png"), skh.halftone(page))
    assert_array_equal(pixels("out.png"), skh.halftone(pages[1]))


def test_many_inputs(capsys):
    Path("bad.jpg").write_text("not a picture")
    Image.new("L", (4, 4), 255).save("IN.bmp")
    assert run("bad.jpg in.png missing.png IN.bmp done") == 1
    assert sorted(os.listdir("done")) == ["IN-2.png", "in.png"]
    assert pixels("done/IN-2.png").all()
    bad, missing, renamed = capsys.readouterr().err.splitlines()
    assert "bad.jpg: not a PNG" in bad
    assert "missing.png: No such file" in missing
    assert "IN-2.png" in renamed


def test_inputs_are_never_overwritten():
    before = Path("in.png").read_bytes()
    os.link("in.png", "alias.png")
    Image.fromarray(GRAY).save("in.jpg")
    assert run("in.png ./in.png") == run("in.png alias.png") == run("in.jpg alias.png in.png") == 1
    assert run("in.jpg in.png .") == 0
    assert Path("in.png").read_bytes() == before
    assert {"in-2.png", "in-3.png"} < set(os.listdir())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cut.png out.png", "cut.png: the file is damaged or cut off"),
        ("cut.pgm out.png", "cut.pgm: the file is cut off"),
        ("nan.tif out.png", "nan.tif: holds NaN or infinity"),
        ("nan.tif out.png --white 9", "nan.tif: holds NaN or infinity"),
        (". out.png", "is a folder"),
        ("in.png out.jpg", "lossy"),
        ("in.png out.png -m bayer -O period=3", "Choose from: size."),
        ("in.png nowhere/out.png", "nowhere/out.png: No such file"),
        ("in.png out.png -m stuki", "'stucki'"),
        ("in.png out.png -m stucki,burkes", "--compare"),
        ("in.png out.png -m stucki -O scna=raster", "'scan'"),
        ("in.png out.png -O levels=3", "--levels"),
        ("in.png out.png -O sharp", "NAME=VALUE"),
        ("in.png out.png -p spectra", "'spectra6'"),
        ("in.png out.png -p 100,100,100,255,255,255", "ambiguous"),
        ("in.png out.png -p bwr -l 3", "only one"),
        ("in.png out.png --color -l 7", "at most 6"),
        ("in.png out.png --invert", "raw"),
        ("in.png out.pbm -l 4", "black and white"),
        ("in.png out.png --width 0", "at least 1"),
        ("in.png out.png --width 1e6", "--max-pixels"),
        ("in.png out.png --max-pixels 100", "--max-pixels"),
        ("in.png out.png --size 80", "WIDTHxHEIGHT"),
        ("in.png out.png --size 80x40 --width 9", "only one"),
        ("in.png out.png --width 9 --fit cover", "--size"),
        ("in.png out.png --size 8x4 --fit crop", "cover"),
        ("in.png out.png --rotate auto", "--size"),
        ("in.png out.png --rotate 45", "multiple of 90"),
        ("in.png out.png --gamma 0", "from 0.01"),
        ("in.png out.png --contrast nan", "at least 0"),
        ("in.png out.png --black 9 --white 5", "above --black"),
        ("in.png out.png --dpi 1x2x3", "204x98"),
        ("in.png out.png --background mauvish", "colour"),
        ("in.png out.pbm --background none", "transparency"),
        ("in.png out.png --background none -d bwr", "transparency"),
        ("in.png out.png --bitorder little", "raw"),
        ("in.png out.png -m bayer --strength 0.5", "--strength"),
        ("in.png out.png -m nowhere.json", "nowhere.json"),
        ("in.png out.png -d spectra", "'spectra6'"),
        ("in.png out.png -d in.png", "in.png"),
        ("in.png out.png -d bwr -p bwr", "only one"),
        ("in.png out.pbm -d bwr", "black and white"),
        ("in.png out.gif -d rgb565", "256 colours"),
        ("in.png out.png --preview seen.png", "--device"),
        ("in.png out.png -d bwr --preview out.png", "preview"),
        ("in.png out.png -d bwr --preview in.png", "is an input"),
        ("in.png out.png -d bwr --preview nowhere/seen.png", "nowhere/seen.png: No such"),
        ("in.png done/ -d bwr --preview seen.png", "one picture"),
        ("in.png - --separate", "several files"),
        ("in.png", "OUTPUT"),
    ],
)
def test_errors_take_one_line_and_change_nothing(capsys, line, cause):
    Path("cut.png").write_bytes(Path("in.png").read_bytes()[:3000])
    Path("cut.pgm").write_bytes(b"P5 9 9 255 abc")
    tifffile.imwrite("nan.tif", np.float32([[0, np.inf]]))
    Path("out.png").write_bytes(b"old")
    before = sorted(os.listdir())
    assert run(line) in (1, 2)
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert Path("out.png").read_bytes() == b"old"
    assert sorted(os.listdir()) == before


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_interrupt_midway(monkeypatch, request, name):
    number = getattr(signal, name)
    usual = signal.default_int_handler if name == "SIGINT" else signal.SIG_DFL
    inherited = signal.signal(number, usual)
    request.addfinalizer(lambda: signal.signal(number, inherited))

    def interrupt(*_, **__):
        assert signal.getsignal(number) != signal.SIG_DFL  # which would end the tests
        signal.raise_signal(number)

    monkeypatch.setattr("skhalftone.io._encoders.pack", interrupt)
    Path("out.png").write_bytes(b"old")
    assert run("in.png out.png") == 128 + number
    assert Path("out.png").read_bytes() == b"old"
    assert sorted(os.listdir()) == ["in.png", "out.png"]


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file size")
@pytest.mark.parametrize("name", ["out.png", "out.tif", "out.bmp"])
def test_disk_fills_midway(capsys, name):
    import resource

    assert run(f"in.png {name}") == 0
    before, limits = Path(name).read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        status = run(f"in.png {name} --width 400")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1
    assert capsys.readouterr().err == f"skhalftone: error: {name}: File too large\n"
    assert Path(name).read_bytes() == before
    assert sorted(os.listdir()) == ["in.png", name]


def test_closed_standard_streams(monkeypatch):
    for name in "stdin", "stdout", "stderr":
        monkeypatch.setattr(sys, name, None)
    assert (run("in.png out.png"), run("- out.png"), run("in.png -")) == (0, 1, 1)


def test_pipes():
    given = Path("in.png").read_bytes()
    result = subprocess.run([*COMMAND, "-", "-", "-f", "tiff"], input=given, capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")
    assert_array_equal(pixels(io.BytesIO(result.stdout)), skh.halftone(GRAY))


def test_main_job_stays_light():
    code = "import sys, skhalftone._cli as c; c.main(['in.png', 'out.png']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert os.path.exists("out.png")
    assert not {"scipy", "matplotlib", "dask", "tifffile", "tqdm"} & set(loaded)


def test_sheet_holds_each_halftone_dot_for_dot():
    assert run("in.png out.png --compare -m stucki,bayer") == 0
    sheet = pixels("out.png")
    windows = np.lib.stride_tricks.sliding_window_view(sheet, GRAY.shape)
    for method in "stucki", "bayer":
        (place,) = np.argwhere((windows == skh.halftone(GRAY, method)).all(axis=(2, 3)))
        assert not sheet[: place[0], place[1] : place[1] + 40].all()  # the label
    assert run("in.png out.png --compare -p bwr") == 0


@pytest.mark.parametrize("flags", ["", "--quiet"])
def test_quiet_reaches_the_search(monkeypatch, flags):
    asked = set()

    def halftone(image, method, *, progress, **_):
        asked.add(progress)
        return image > 127

    monkeypatch.setattr(skh, "halftone", halftone)
    assert run(f"in.png out.png -m dbs {flags}") == 0
    assert asked == {not flags}


def test_progress_only_at_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr("skhalftone._cli._convert._PROGRESS_DELAY", 0)
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 0)
    assert run("in.png out.png") == 0
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert run("in.png out.png --quiet") == 0
    assert capsys.readouterr().err == ""
    assert run("in.png out.png") == 0
    assert "/64" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flag", "words"),
    [
        ("--list-methods", skh.methods()),
        ("--list-palettes", skh.palettes.names()),
        ("--list-devices", devices.names()),
        ("--version", [skh.__version__]),
        ("--help", ["examples:"]),
    ],
)
def test_information(capsys, flag, words):
    assert run(flag) == 0
    assert set(words) <= set(capsys.readouterr().out.split())
