"""Each frame of an animation is the canvas as a browser shows it."""

import io
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from image_files import png_bytes, png_chunk, read, saved
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from skhalftone.io._read import MAX_PIXELS, Reading, open_image

SIDE = 5
KEEP, CLEAR, RESTORE = range(3)
WITH_ALPHA = Reading(True, True, MAX_PIXELS, background=None)


def gif(layers):
    """Return a GIF of (top, left, RGBA, disposal), in which each frame has its own palette."""
    data = b"GIF89a" + struct.pack("<HHBBB", SIDE, SIDE, 0x80, 1, 0) + b"\0\0\0\xff\0\xff"
    for top, left, pixels, disposal in layers:
        rows, columns = pixels.shape[:2]
        visible = pixels[..., 3].ravel() > 0
        data += b"!\xf9\4" + struct.pack("<BHBx", disposal + 1 << 2 | (not visible.all()), 7, 127)
        data += b"," + struct.pack("<4HB", left, top, columns, rows, 0x86)
        data += pixels[..., :3].tobytes().ljust(3 * 128, b"\0")
        # With 7 bits a pixel, so few codes are whole bytes: clear, the indices, end.
        codes = bytes([128, *np.where(visible, range(len(visible)), 127), 129])
        data += bytes([7, len(codes)]) + codes + b"\0"
    return data + b";"


def apng(layers, depth=8):
    """Return a PNG of those layers, behind a still picture that is not part of the animation."""
    count = struct.pack(">II", len(layers), 0)
    data = png_bytes(np.full((SIDE, SIDE, 4), 99), depth, 6, acTL=count)[:-12]
    for number, (top, left, pixels, disposal) in enumerate(layers):
        control = (2 * number, *pixels.shape[1::-1], left, top, 7, 100, disposal, 1)
        data += png_chunk(b"fcTL", struct.pack(">5I2H2B", *control))
        compressed = png_bytes(pixels.astype(int) * (2**depth // 255), depth, 6)[41:-16]
        data += png_chunk(b"fdAT", struct.pack(">I", 2 * number + 1) + compressed)
    return data + png_chunk(b"IEND", b"")


def played(layers):
    """Yield the frames on white, by a plain reading of the formats' rules."""
    canvas = Image.new("RGBA", (SIDE, SIDE))
    for top, left, pixels, disposal in layers:
        before = canvas.copy()
        canvas.alpha_composite(Image.fromarray(pixels), (left, top))
        yield np.asarray(Image.alpha_composite(Image.new("RGBA", canvas.size, "white"), canvas))
        if disposal == CLEAR:
            canvas.paste(0, (left, top, left + pixels.shape[1], top + pixels.shape[0]))
        elif disposal == RESTORE:
            canvas = before


def random_layers(seed, alphas):
    rng = np.random.default_rng(seed)
    layers = []
    for _ in range(5):
        top, left = rng.choice([0, 0, 1, 3], 2)
        shape = np.maximum([SIDE - top, SIDE - left] - rng.integers(2, size=2), 1)
        pixels = rng.integers(256, size=(*shape, 4), dtype=np.uint8)
        pixels[..., 3] = rng.choice(alphas, shape) if rng.random() < 0.6 else 255
        layers.append((top, left, pixels, int(rng.integers(3))))
    return layers


@given(st.integers(0, 10**6))
def test_gif_disposal(seed):
    layers = random_layers(seed, [0, 255])
    expected = list(played(layers))
    with open_image(io.BytesIO(gif(layers))) as source:
        for index in 0, 1, 2, 3, 4, 4, 1, 3:  # in order, again, and back
            picture = source.picture(index)
            shown = picture.array(Reading(True, True, MAX_PIXELS))
            assert_array_equal(shown, expected[index][..., :3])
            assert picture.has_alpha or picture.array(WITH_ALPHA)[..., 3].min() == 255


@given(st.integers(0, 10**6), st.sampled_from([8, 16]))
def test_png_disposal_and_blending(seed, depth):
    layers = random_layers(seed, [0, 90, 255])
    with open_image(io.BytesIO(apng(layers, depth))) as source:
        assert source.animation.frames == range(1, 6)
        for index, expected in enumerate(played(layers), 1):
            shown = source.picture(index).array(Reading(True, True, MAX_PIXELS))
            assert_allclose(shown / (2**depth // 255), expected[..., :3], atol=2)


@pytest.mark.parametrize(
    ("name", "stated", "loop"),
    [("GIF", None, None), ("GIF", 0, 0), ("GIF", 3, 3), ("PNG", 1, None), ("WEBP", 3, 2)],
)
def test_timing(name, stated, loop):
    first, second = (Image.new("L", (4, 3), level) for level in (0, 200))
    options = {} if stated is None else {"loop": stated}
    data = saved(first, name, save_all=True, append_images=[second], duration=[30, 70], **options)
    with open_image(io.BytesIO(data)) as source:
        assert source.animation.loop == loop
        assert [source.picture(i).duration for i in source.animation.frames] == [30, 70]


@pytest.mark.parametrize(("name", "pages"), [("TIFF", 1), ("GIF", 0), ("PNG", 0)])
def test_pages_and_stills_are_not_animations(name, pages):
    image = Image.new("L", (4, 3))
    data = saved(image, name, save_all=True, append_images=[image] * pages)
    with open_image(io.BytesIO(data)) as source:
        assert (source.animation, source.picture(0).duration) == (None, None)


def test_interlaced_gif():
    pixels = np.random.default_rng(0).integers(256, size=(40, 30), dtype=np.uint8)
    assert_array_equal(read(saved(Image.fromarray(pixels), "GIF", interlace=True)), pixels)


def test_lost_frames_are_noticed():
    data = apng(random_layers(0, [255]))
    with pytest.raises(ValueError, match="4 of 5 frames"):
        read(data[: data.rindex(b"fcTL") - 4], frame=0)
