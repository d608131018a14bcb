"""A stream gives the whole image's dots, however it is split."""

import itertools
import tracemalloc

import numpy as np
import pytest
from chunking import CASES, CAUSAL, PHOTO, WHOLE_IMAGE, photo_for, sizes, split
from hypothesis import example, given, settings
from numpy.testing import assert_array_equal
from PIL import Image
from skimage import data, util

import skhalftone as skh

GRAY = PHOTO[..., 1]
ROWS = len(PHOTO)
LARGE = np.tile(data.camera(), (2, 3))[:900, :1501]


def streamed(blocks, *arguments, axis=0, **options):
    return np.concatenate(list(skh.halftone_stream(blocks, *arguments, **options)), axis)


@pytest.mark.parametrize("method", CAUSAL)
@settings(max_examples=8)
@given(heights=sizes(ROWS))
@example(heights=(1,) * ROWS)
def test_any_split(method, heights):
    image = photo_for(method)
    dots = streamed(split(image, heights), method, rng=5)
    assert_array_equal(dots, skh.halftone(image, method, rng=5), strict=True)


@pytest.mark.parametrize("method", CAUSAL)
def test_large_photo(method):
    """Small images hide a different rounding, and reach neither full lanes nor threads."""
    image = np.tile(data.astronaut()[:300], (1, 2, 1)) if photo_for(method).ndim == 3 else LARGE
    dots = streamed(split(image, (3, 130, 1, 70, 0)), method, rng=5)
    assert np.array_equal(dots, skh.halftone(image, method, rng=5))


@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("case", CASES)
@settings(max_examples=5)
@given(heights=sizes(ROWS))
def test_channels_on_any_axis(case, axis, heights):
    method, options = CASES[case]
    image, row_axis = np.moveaxis(PHOTO, 2, axis), int(axis == 0)
    whole = skh.halftone(image, method, channel_axis=axis, **options)
    blocks = split(image, heights, row_axis)
    joint = row_axis if whole.ndim == 3 else 0
    dots = streamed(blocks, method, axis=joint, channel_axis=axis, **options)
    assert_array_equal(dots, whole, strict=True)


@pytest.mark.parametrize("dtype", ["bool", "i2", ">u2", "f2", "f4", "f8"])
@pytest.mark.parametrize("case", ["far", "random", "colors", "screened colors"])
def test_dtypes(case, dtype):
    method, options = CASES[case]
    convert = {"b": util.img_as_bool, "i": util.img_as_int, "u": util.img_as_uint}
    image = convert.get(np.dtype(dtype).kind, util.img_as_float)(GRAY).astype(dtype)
    dots = streamed(np.array_split(image, 9), method, **options)
    assert_array_equal(dots, skh.halftone(image, method, **options), strict=True)


def test_highlight_in_strips():
    image = np.full((64, 64), 250, np.uint8)
    dots = streamed(np.split(image, 8))
    assert_array_equal(dots, skh.halftone(image))
    assert not dots.all()


@pytest.mark.parametrize("case", ["far", "random", "index"])
@pytest.mark.parametrize("height", [1, 2, 7])
def test_both_sides_may_reuse_their_buffers(case, height):
    method, options = CASES[case]

    def camera():
        buffer = np.empty_like(GRAY[:height])
        for block in np.split(GRAY, ROWS // height):
            buffer[:] = block
            yield buffer

    copies = []
    for rows in skh.halftone_stream(camera(), method, **options):
        copies.append(rows.copy())
        rows[:] = 0
    assert_array_equal(np.concatenate(copies), skh.halftone(GRAY, method, **options))


def test_pillow_blocks():
    blocks = map(Image.fromarray, np.array_split(PHOTO, 4))
    assert_array_equal(streamed(blocks), skh.halftone(Image.fromarray(PHOTO)))


@pytest.mark.parametrize(("method", "heights"), [("stucki", [4, 4, 4]), ("gradient", [3, 4, 4, 1])])
def test_rows_come_as_soon_as_they_can(method, heights):
    blocks = iter([GRAY[:4]] * 3)
    stream = skh.halftone_stream(blocks, method)
    assert blocks.__length_hint__() == 3
    first = next(stream)
    assert blocks.__length_hint__() == 2
    assert [len(rows) for rows in (first, *stream)] == heights


def test_endless_stream_holds_only_a_few_rows():
    stream = skh.halftone_stream(itertools.repeat(LARGE[:8]), "bias_reduced")
    next(stream)
    tracemalloc.start()
    try:
        rows = sum(map(len, itertools.islice(stream, 200)))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert rows == 1600
    assert peak < 200 * LARGE.shape[1]


@pytest.mark.parametrize("blocks", [[], [GRAY[:0]] * 2])
def test_no_rows(blocks):
    assert list(skh.halftone_stream(blocks, "gradient")) == []


@pytest.mark.parametrize("method", WHOLE_IMAGE)
def test_whole_image_methods_say_so_at_once(method):
    with pytest.raises(ValueError, match=f"{method} method needs the whole image"):
        skh.halftone_stream([GRAY], method)


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([GRAY, GRAY[:, 1:]], "only in their number of rows"),
        ([GRAY, GRAY / 255], "float64 of shape"),
        ([GRAY, PHOTO], "only in their number of rows"),
        ([GRAY / 255, GRAY * np.nan], "NaN"),
        (GRAY, "whole image"),
        (iter(GRAY), "must be 2-D"),
    ],
)
def test_bad_blocks(blocks, message):
    with pytest.raises(ValueError, match=message):
        streamed(blocks)
