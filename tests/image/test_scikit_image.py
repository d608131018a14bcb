"""Our rules for dtypes are scikit-image's, and the library works inside its pipelines."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage import data, exposure, io, util

import skhalftone as skh
from skhalftone._image._images import as_float, as_whole_image

PHOTO = data.camera()[100:164, 200:280]


@given(arrays(st.sampled_from(["?", "u1", "u2", "u4", "i1", "i2"]), (3, 4)))
def test_integers_scale_as_in_img_as_float(image):
    # scikit-image centres signed integers, which moves them by up to half a step.
    step = 1 / np.iinfo(image.dtype).max if image.dtype.kind == "i" else 0
    assert_allclose(as_float(image), util.img_as_float64(image).clip(0, 1), atol=step / 2 + 1e-15)


@pytest.mark.parametrize("convert", [util.img_as_float32, util.img_as_uint, util.img_as_int])
def test_its_conversions_keep_the_tone(convert):
    assert skh.halftone(convert(PHOTO)).mean() == pytest.approx(PHOTO.mean() / 255, abs=0.005)


@pytest.mark.parametrize("dtype", ["u2", "i2", "u4"])
def test_deep_data_in_an_array_is_told_the_one_step(dtype):
    camera = PHOTO.astype(dtype) * 16
    with pytest.warns(UserWarning, match=r"rescale_intensity\(image, out_range=\(0, 1\)\)"):
        as_whole_image(camera)
    dots = skh.halftone(exposure.rescale_intensity(camera, out_range=(0, 1)))
    assert dots.mean() == pytest.approx((PHOTO.mean() - PHOTO.min()) / np.ptp(PHOTO), abs=0.005)


def test_other_dark_arrays_are_taken_quietly():
    one_light = PHOTO.astype("u2")
    one_light[1, 1] = 60000
    for image in one_light, PHOTO // 50, PHOTO / 1e5, np.full((64, 64), 100, "u2"):
        assert as_whole_image(image) is image


def test_apply_parallel_gives_a_screens_dots_if_chunks_fit_its_tile():
    pytest.importorskip("dask.array")
    options = {"chunks": (32, 32), "dtype": bool, "extra_arguments": ("bayer",)}
    dots = util.apply_parallel(skh.halftone, PHOTO, **options)
    assert_array_equal(dots, skh.halftone(PHOTO, "bayer"))


def test_image_collection_reads_through_us(tmp_path):
    Image.fromarray(PHOTO.astype("u2") * 16).save(tmp_path / "a.png")
    frames = io.ImageCollection(str(tmp_path / "*.png"), load_func=skh.io.read, white=4080)
    assert_allclose(frames[0], PHOTO / 255, atol=1e-6)
