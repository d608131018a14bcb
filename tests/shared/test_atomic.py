"""Replacing a file, with Windows' refusals acted out."""

import errno
import os
import time

import pytest

from skhalftone._shared._atomic import _WINDOWS_DEVICE, atomic_file


@pytest.fixture
def old_file(tmp_path):
    (tmp_path / "a.png").write_bytes(b"old")
    yield tmp_path / "a.png"
    assert os.listdir(tmp_path) == ["a.png"]


def hold_open(monkeypatch, codes):
    """Make os.replace fail once with each of these Windows errors."""
    replace, codes = os.replace, list(codes)

    def refusing(source, target):
        if codes:
            error = PermissionError(errno.EACCES, "Access is denied", source)
            error.winerror = codes.pop()
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr(time, "sleep", lambda _: None)


def test_waits_for_a_virus_scanner(old_file, monkeypatch):
    hold_open(monkeypatch, [5, 32, 32])
    with atomic_file(old_file) as file:
        file.write(b"new")
    assert old_file.read_bytes() == b"new"


@pytest.mark.parametrize(("codes", "message"), [([32] * 99, "has it open"), ([None], "denied")])
def test_file_that_cannot_be_replaced_is_kept(old_file, monkeypatch, codes, message):
    hold_open(monkeypatch, codes)
    with pytest.raises(PermissionError, match=rf"{message}.*a\.png"), atomic_file(old_file) as file:
        file.write(b"new")
    assert old_file.read_bytes() == b"old"


def test_draft_is_closed_before_it_is_moved(old_file, monkeypatch):
    closed = []
    with atomic_file(old_file) as file:
        monkeypatch.setattr(os, "replace", lambda *_: closed.append(file.closed))
    assert closed == [True]


def test_error_in_another_file_keeps_its_name(old_file):
    with pytest.raises(FileNotFoundError, match="frame7"), atomic_file(old_file):
        old_file.with_name("frame7.png").read_bytes()


def test_windows_devices():
    paths = [r"\\.\COM3", r"\\.\nul", r"\\.\pipe\printer", r"\\.\C:\a.png", r"C:\a", r"\\host\a\b"]
    assert [bool(_WINDOWS_DEVICE.match(path)) for path in paths] == [True] * 3 + [False] * 3
