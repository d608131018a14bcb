"""The other ways to decode a picture: a draft, a background, and a printer's own channels."""

import io

import numpy as np
import pytest
from image_files import noise, png_bytes, saved, tiff_bytes
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms
from skimage import data

from skhalftone.io._read import MAX_PIXELS, Reading, Source


def picture(file):
    return Source(io.BytesIO(file), "file").picture(0)


def decoded(picture, color=False, **options):
    return picture.array(Reading(color, True, MAX_PIXELS, **options))


def test_the_gray_of_a_jpeg_is_exactly_that_of_its_colors():
    whole = picture(saved(Image.fromarray(noise((40, 48, 3))), "JPEG"))
    assert_array_equal(decoded(whole), Image.fromarray(decoded(whole, True)).convert("L"))


def test_luma_is_the_usual_gray():
    whole = picture(saved(Image.fromarray(data.astronaut()), "JPEG", quality=90))
    error = decoded(whole.draft(gray=True)) - decoded(whole).astype(int)
    assert error.any()  # so it was not decoded as colour
    assert np.abs(error).mean() < 0.1


def test_luma_is_not_used_under_another_profile():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"tXYZ").replace(b"bXYZ", b"rXYZ").replace(b"tXYZ", b"bXYZ")
    whole = picture(saved(Image.new("RGB", (8, 8), "red"), "JPEG", icc_profile=swapped))
    for each in whole, whole.draft(gray=True):
        assert_allclose(decoded(each), 0.114 * 255, atol=2)


@pytest.mark.parametrize(("side", "drafted"), [(200, 768), (128, 384), (64, 192), (32, 96)])
def test_a_draft_neither_aliases_nor_darkens(side, drafted):
    radius = np.hypot(*np.mgrid[:768, :768])
    rings = np.rint(127.5 + 100 * np.cos(np.pi * radius**2 / 1536)).astype(np.uint8)
    whole = picture(saved(Image.fromarray(rings), "JPEG", quality=98))
    draft = whole.draft(shape=(side, side))
    assert draft.shape == decoded(draft).shape == (drafted, drafted)
    quick, exact = (
        np.asarray(Image.fromarray(decoded(each)).resize((side, side), Image.LANCZOS), float)
        for each in (draft, whole)
    )
    assert abs(quick.mean() - exact.mean()) < 0.5
    assert (quick - exact).std() < 0.02 * 255


def test_a_draft_is_upright_and_prints_at_the_same_size():
    exif = Image.Exif()
    exif[274] = 6
    whole = picture(saved(Image.new("RGB", (120, 60)), "JPEG", exif=exif, dpi=(200, 100)))
    draft = whole.draft(gray=True, shape=(2, 1))  # 8 does not divide 60
    assert (draft.shape, draft.dpi, decoded(draft).shape) == ((30, 15), (25, 50), (30, 15))


@pytest.mark.parametrize(
    "file",
    [
        png_bytes([[[40, 255], [90, 0]]], 8, 4),
        png_bytes([[40, 90]], 8, 0, tRNS=b"\0\x5a"),
        png_bytes([[0, 1]], 1, 3, PLTE=bytes([40] * 3 + [90] * 3), tRNS=b"\xff\0"),
        tiff_bytes(np.uint8([[[40, 255], [90, 0]]]), extrasamples=["unassalpha"]),
    ],
)
def test_background(file):
    logo = picture(file)
    assert logo.has_alpha
    assert decoded(logo, background=None).tolist() == [[[40, 255], [90, 0]]]
    assert decoded(logo, True, background=None).tolist() == [[[40] * 3 + [255], [90] * 3 + [0]]]
    assert decoded(logo, True, background=(1, 0, 0)).tolist() == [[[40] * 3, [255, 0, 0]]]
    assert decoded(logo, background=(1, 0, 0)).tolist() == [[40, 76]]
    assert decoded(logo, background=(0, 0, 0)).tolist() == [[40, 0]]


def test_an_opaque_picture_has_full_opacity():
    plain = picture(png_bytes([[0, 1]], 1, 0))
    assert not plain.has_alpha
    assert decoded(plain, background=None).tolist() == [[[0, 255], [255, 255]]]


def test_cmyk_keeps_its_own_channels():
    inks = noise((4, 5, 4), "u2")
    page = picture(tiff_bytes(inks, photometric="separated"))
    assert page.is_cmyk
    assert_array_equal(decoded(page, plates=True), 65535 - inks)
    photo = picture(saved(Image.new("CMYK", (8, 8), (10, 60, 110, 160)), "JPEG", quality=99))
    assert_allclose(decoded(photo, plates=True)[0, 0], [245, 195, 145, 95], atol=1)
    with pytest.raises(ValueError, match="not CMYK"):
        decoded(picture(png_bytes([[0]], 8, 0)), plates=True)
