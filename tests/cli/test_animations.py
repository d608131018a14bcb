"""An animation becomes an animated GIF."""

import os

import numpy as np
import pytest
from command_line import PHOTO, pixels, run
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence

DURATIONS = [40, 200, 70, 1000]


def save_film(name, mode="RGB", **options):
    """A square that moves along the top of a still photo, and is green only at the end."""
    frames = []
    for number in range(len(DURATIONS)):
        frame = np.dstack([PHOTO // 64 * 80, np.full(PHOTO.shape[:2], 255, np.uint8)])
        frame[:12, 20 * number :][:, :12] = (0, 255, 0, 255) if number == 3 else (255, 0, 0, 255)
        frame[-8:, 20 * number :][:, :8, 3] = 0
        frames.append(Image.fromarray(frame).convert(mode))
    frames[0].save(name, save_all=True, append_images=frames[1:], duration=DURATIONS, **options)


def played(name):
    with Image.open(name) as gif:
        frames = [
            (np.asarray(f.convert("RGBA")), f.info["duration"]) for f in ImageSequence.Iterator(gif)
        ]
        return (
            np.stack([frame for frame, _ in frames]),
            [time for _, time in frames],
            gif.info.get("loop"),
        )


@pytest.mark.parametrize("name", ["film.gif", "film.png"])
@pytest.mark.parametrize(
    "flags", ["", "-l 4 --linear", "-p bwr", "--color", "-d spectra6", "-d thermal", "-m bayer"]
)
def test_timing_is_kept_and_still_parts_stand_still(name, flags):
    save_film(name, loop=0)
    assert run(f"{name} out.gif {flags}") == run(f"{name} out.gif {flags} --width 100") == 0
    assert len(os.listdir()) == 3
    frames, durations, loop = played("out.gif")
    assert (durations, loop) == (DURATIONS, 0)
    assert (frames[:, 32:] == frames[0, 32:]).all()
    assert (frames[0, :12, :12] != frames[1, :12, :12]).any()


@pytest.mark.parametrize("options", [{}, {"loop": 3}])
def test_repeats_are_kept(options):
    save_film("film.gif", **options)
    assert run("film.gif done/ -f gif") == 0
    assert played("done/film.gif")[2] == options.get("loop")


def test_one_palette_is_fitted_to_all_frames():
    save_film("film.png")
    assert run("film.png out.gif -p fit:16") == 0
    frames = played("out.gif")[0]
    assert len(np.unique(frames.reshape(-1, 4), axis=0)) <= 16
    assert frames[3, 2:10, 62:70, :3].mean(axis=(0, 1)) == pytest.approx([0, 255, 0], abs=20)


@pytest.mark.parametrize("flags", ["", "--white 200", "--background none", "--color --gamma 2"])
def test_a_blank_frame_among_photos(flags):
    blank, photo = Image.new("RGB", (86, 64), "white"), Image.fromarray(PHOTO)
    blank.save("film.png", save_all=True, append_images=[photo, blank], duration=50)
    assert run(f"film.png out.gif --width 50 {flags}") == 0
    assert [frame.min() for frame in played("out.gif")[0]] == [255, 0, 255]


def test_transparency_moves():
    save_film("film.png", "RGBA")
    assert run("film.png out.gif --background none") == 0
    for number, frame in enumerate(played("out.gif")[0]):
        assert_array_equal(np.flatnonzero(frame[-1, :, 3] == 0), 20 * number + np.arange(8))


def test_frames_can_still_be_had_one_by_one(capsys):
    save_film("film.gif")
    assert run("film.gif out.png") == 1
    assert "write a GIF" in capsys.readouterr().err
    assert run("film.gif done/") == run("film.gif out.gif --frame 2") == 0
    assert_array_equal(pixels("out.gif", "L"), pixels("done/film-002.png", "L"))
