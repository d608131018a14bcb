"""The command among signals, odd names and the habits of Windows."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import GRAY, pixels, run
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import skhalftone as skh
from skhalftone._cli._messages import printable

INTERRUPT_AT_IMPORT = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)

def interrupt(event, arguments):
    if event == "import" and arguments[0] == sys.argv[1]:
        signal.raise_signal(signal.SIGINT)

from skhalftone._cli import main
sys.addaudithook(interrupt)
sys.exit(main(["in.png", "out.png"]))
"""


@pytest.mark.parametrize("module", ["argparse", "datetime", "PIL.Image"])
def test_interrupt_during_start_up(module):
    """NumPy imports datetime from C, and would turn the interrupt into an ImportError."""
    line = [sys.executable, "-c", INTERRUPT_AT_IMPORT, module]
    result = subprocess.run(line, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (130, "skhalftone: interrupted\n")
    assert os.listdir() == ["in.png"]


@pytest.mark.parametrize("before", [[], ["-m"], ["-p"], ["-f"], ["--width"], ["-O"]])
def test_user_text_cannot_break_a_message(capsys, before):
    text = "a\nskhalftone: done\r\x1b[2J\u202e{0}%s.png"
    files = ["in.png", "out.png"] if before else ["out.png"]
    assert run([*before, text, *files]) in (1, 2)
    message = capsys.readouterr().err
    assert message[:-1].isprintable()
    assert message.endswith("\n")


@settings(derandomize=True, max_examples=50)
@given(st.text(st.characters(exclude_characters="\xa0\u3000")))
def test_printable(text):
    assert printable(text).isprintable()
    assert printable(text) == text or not text.isprintable()


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr("skhalftone._cli._paths.WINDOWS", True)


def test_wildcards_on_windows(windows, capsys):
    for name in "a[1].bmp", "a1.bmp", "b.bmp":
        Image.fromarray(GRAY).save(name)
    assert run("a[1]*.bmp ?.bmp done/") == 0
    assert sorted(os.listdir("done")) == ["a[1].png", "b.png"]
    assert run("*.jpg done/") == run("in.png *.bmp") == 1
    no_match, in_output = capsys.readouterr().err.splitlines()
    assert "No file matches *.jpg" in no_match
    assert "wildcard" in in_output


@pytest.mark.skipif(os.name == "nt", reason="such names cannot exist")
def test_elsewhere_a_star_is_a_letter():
    Image.fromarray(GRAY).save("*.png")
    assert run("*.png done/") == 0
    assert os.listdir("done") == ["*.png"]


def test_a_windows_pipe_that_pretends_to_seek(windows, monkeypatch):
    class Pipe(io.BytesIO):
        def seek(self, *_):
            return 0

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Pipe(Path("in.png").read_bytes())))
    assert run("- out.png") == 0
    assert (pixels("out.png") == skh.halftone(GRAY)).all()


def test_a_windows_pipe_whose_reader_has_left(windows, monkeypatch, capsys):
    class Pipe(io.FileIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Pipe("pipe", "w") as pipe:
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(pipe))
        assert run("in.png -") == 141
    assert capsys.readouterr().err == ""


def test_a_drive_that_numbers_no_files(monkeypatch):
    def unnumbered(*arguments, stat=os.stat, **keywords):
        mode, _, *rest = stat(*arguments, **keywords)
        return os.stat_result([mode, 0, *rest])

    assert run("in.png out.png") == 0
    monkeypatch.setattr(os, "stat", unnumbered)
    assert (run("in.png out.png"), run("in.png ./in.png")) == (0, 1)


@pytest.mark.parametrize(
    ("step", "line", "remedy"),
    [
        ("PIL.ImageFile.ImageFile.load", "in.png out.png", "Convert it to PGM"),
        ("PIL.ImageFile.ImageFile.load", "in.png out.png --width 9", "another program"),
        ("skhalftone._image._resize._resize", "in.png out.png --width 999", "smaller with --width"),
        (
            "skhalftone._cli._convert.halftone_layer",
            "in.png o.png -m dbs --vary-layers",
            "one-pass",
        ),
        ("PIL.GifImagePlugin.getdata", "in.png out.gif", "Write a PNG"),
        ("PIL.ImageFile.ImageFile.load", "in.png out.gif", "Convert it to PGM"),
    ],
)
def test_the_remedy_suits_the_step_that_runs_out_of_memory(monkeypatch, capsys, step, line, remedy):
    def fail(*_, **__):
        raise MemoryError

    monkeypatch.setattr(step, fail)
    assert run(line) == 1
    assert remedy in capsys.readouterr().err
    assert os.listdir() == ["in.png"]
