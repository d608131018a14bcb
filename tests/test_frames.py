"""Animations: still dots where the picture is still, and good ones where it is not."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image
from skimage import data

import skhalftone as skh

GRAY, RGB = data.coins()[:203, :301], data.chelsea()[:203, :301]


def noisy(frames):
    rng = np.random.default_rng(1)
    return [np.uint8((each + rng.normal(0, 1, each.shape)).round().clip(0, 255)) for each in frames]


@pytest.mark.parametrize(
    ("scene", "options"),
    [
        (GRAY, {}),
        (GRAY, {"levels": 4, "linear": True}),
        (GRAY, {"method": "blue_noise"}),
        (RGB, {"palette": "spectra6", "output": "index"}),
        (RGB, {"palette": "bwr", "linear": True}),
        (RGB, {"channel_axis": -1}),
    ],
)
def test_only_what_moves_gets_new_dots(scene, options):
    frames = [scene.copy() for _ in range(5)]
    for step, frame in enumerate(frames):
        frame[20:50, 20 * step : 20 * step + 30] = 0
    frames = noisy(frames)
    dots = np.stack(list(skh.halftone_frames(frames, **options)))
    assert_array_equal(dots[0], skh.halftone(frames[0], **options))
    assert np.mean(dots[1:, 72:] != dots[:-1, 72:]) < 0.002
    assert np.mean(dots[4, 20:50, :30] != dots[0, 20:50, :30]) > 0.1


def test_a_fade_and_a_cut_are_as_good_as_single_frames():
    frames = noisy([GRAY * (1 - step / 100) for step in range(12)] + [GRAY[::-1]])
    for frame, dots in zip(frames, skh.halftone_frames(frames), strict=True):
        assert skh.metrics.wsnr(frame, dots) > skh.metrics.wsnr(frame, skh.halftone(frame)) - 0.5


def test_a_fade_too_slow_for_any_one_frame_is_followed():
    *_, last = skh.halftone_frames(np.full((64, 64), 0.3 + step / 2000) for step in range(200))
    assert last.mean() == pytest.approx(0.4, abs=0.01)


@given(st.integers(0, 2**32), st.integers(1, 40), st.integers(1, 40))
def test_black_and_white_frames_come_out_as_they_are(seed, rows, columns):
    rng = np.random.default_rng(seed)
    frames = np.logical_xor.accumulate(rng.random((4, rows, columns)) < 0.01)
    assert_array_equal(list(skh.halftone_frames(frames)), frames)


def test_channels_may_come_first_and_frames_may_be_pillow_images():
    frames = [RGB, np.vstack([RGB[:9] // 2, RGB[9:]])]
    expected = list(skh.halftone_frames(frames, palette="bwr"))
    assert_array_equal(
        list(skh.halftone_frames(map(Image.fromarray, frames), palette="bwr")), expected
    )
    turned = skh.halftone_frames(np.moveaxis(frames, -1, 1), palette="bwr", channel_axis=0)
    assert_array_equal(np.moveaxis(list(turned), 1, -1), expected)


def test_the_caller_may_reuse_a_frame_and_change_a_result():
    def refilled():
        buffer = np.empty_like(GRAY)
        for frame in GRAY, GRAY, ~GRAY:
            buffer[:] = frame
            yield buffer

    for frame, dots in zip((GRAY, GRAY, ~GRAY), skh.halftone_frames(refilled()), strict=True):
        assert np.mean(dots != skh.halftone(frame)) < 0.01
        dots[:] = False


def test_memory_does_not_grow_with_the_frames():
    def peak(count):
        tracemalloc.start()
        for _ in skh.halftone_frames(np.roll(GRAY, step, 1) for step in range(count)):
            pass
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(4) * 1.1 > peak(60)


def test_bad_frames_are_refused():
    with pytest.raises(ValueError, match=r"Frame 1 is uint8 of shape \(202, 301\).*\(203, 301\)"):
        list(skh.halftone_frames([GRAY, GRAY[1:]]))
    with pytest.raises(ValueError, match="NaN"):
        list(skh.halftone_frames([GRAY / 255, GRAY * np.nan]))
    with pytest.raises(ValueError, match="a single one"):
        skh.halftone_frames(GRAY)
    assert list(skh.halftone_frames([])) == []
