"""An original is never overwritten, and an earlier halftone leaves no backup behind."""

import errno
import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
from command_line import GRAY, PHOTO, pixels, run
from PIL import Image, ImageDraw

from skhalftone.io._encoders import FORMATS

SUFFIXES = [known.suffixes[0] for known in FORMATS.values()]


def scan():
    page = Image.new("1", (200, 120), 1)
    ImageDraw.Draw(page).text((10, 10), "The only copy\nof a contract", fill=0)
    return page


def sprite():
    return Image.fromarray(PHOTO[:32, :32]).quantize(8)


ORIGINALS = {
    "photo.png": Image.fromarray(PHOTO[::-1]).save,
    "gray.png": Image.fromarray(GRAY).save,
    "deep.png": Image.fromarray(GRAY * np.uint16(257)).save,
    "indexed.png": lambda name: Image.fromarray(PHOTO).quantize().save(name),
    "sprite.png": lambda name: sprite().save(name),
    "scan.png": lambda name: scan().save(name),
    "scan.tif": lambda name: scan().save(name, compression="group4"),
    "data.tif": lambda name: tifffile.imwrite(name, GRAY / 7),
    "photo.gif": Image.fromarray(PHOTO).save,
    "photo.bmp": Image.fromarray(PHOTO).save,
    "misnamed.raw": lambda name: Image.fromarray(PHOTO).save(name, "JPEG"),
    "damaged.png": lambda name: Path(name).write_bytes(Path("in.png").read_bytes()[:3000]),
    "notes.raw": lambda name: Path(name).write_text("Buy paper.\nBuy ink.\n"),
}


@pytest.mark.parametrize("name", ORIGINALS)
def test_an_original_is_kept(capsys, name):
    ORIGINALS[name](name)
    before, backup = Path(name).read_bytes(), name.replace(".", ".backup.")
    assert run(f"in.png {name}") == 0
    assert Path(backup).read_bytes() == before != Path(name).read_bytes()
    assert backup in capsys.readouterr().err


@pytest.mark.parametrize("suffix", ["pbm", "gif", "bmp"])
def test_a_wildcard_that_matches_two_scans(suffix):
    scan().save(f"a.{suffix}")
    scan().rotate(180).save(f"b.{suffix}")
    before = Path(f"b.{suffix}").read_bytes()
    assert run(f"a.{suffix} b.{suffix}") == 0
    assert Path(f"b.backup.{suffix}").read_bytes() == before


def test_a_namesake_in_the_output_folder_is_kept():
    before = Path("in.png").read_bytes()
    Image.fromarray(GRAY).save("in.jpg")
    assert run("in.jpg ./") == run("in.jpg ./") == 0
    assert sorted(os.listdir()) == ["in.backup.png", "in.jpg", "in.png"]
    assert Path("in.backup.png").read_bytes() == before


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("flags", ["", "-m threshold", "-l 4", "-p bwr", "--color -l 5"])
def test_an_earlier_halftone_is_replaced(suffix, flags):
    if run(f"in.png out{suffix} {flags}") != 0:
        assert flags.startswith(("-l", "-p", "--color"))  # which not every format holds
        flags = ""
    assert run(f"in.png out{suffix} {flags} --width 50") == 0
    assert sorted(os.listdir()) == ["in.png", f"out{suffix}"]


def test_a_halftone_by_another_program_and_an_empty_file_are_replaced():
    Image.fromarray(GRAY).convert("1").save("pillow.png")
    Path("empty.png").touch()
    assert run("in.png pillow.png") == run("in.png empty.png") == 0
    assert len(os.listdir()) == 3


@pytest.mark.parametrize("has_links", [True, False])
def test_a_backup_overwrites_nothing(monkeypatch, has_links):
    def refuse(*_):
        raise OSError(errno.EPERM, "no links here")

    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    Path("out.backup.png").write_text("first")
    os.mkdir("out.backup-2.png")
    Image.fromarray(GRAY).save("out.png")
    assert run("in.png out.png") == 0
    assert Path("out.backup.png").read_text() == "first"
    assert (pixels("out.backup-3.png") == GRAY).all()


def test_without_room_for_a_backup_the_original_stays(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Image.fromarray(GRAY).save("out.png")
    monkeypatch.setattr(os, "link", full)
    monkeypatch.setattr("shutil.copyfileobj", full)
    assert run("in.png out.png") == 1
    assert (pixels("out.png") == GRAY).all()
    assert sorted(os.listdir()) == ["in.png", "out.png"]
