"""The ways to say which method to use."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

import skhalftone as skh

IMAGE = data.camera()[100:170, 200:290]
MINE = skh.design.Filter("sierra_lite", threshold=0.4, scan="serpentine")


@pytest.mark.parametrize("name", ["Floyd-Steinberg", "floyd steinberg", " FLOYD_STEINBERG "])
def test_names_ignore_case_hyphens_and_spaces(name):
    expected = skh.diffuse(IMAGE, "floyd_steinberg", scan="serpentine", levels=3, output="index")
    for function in skh.halftone, skh.diffuse:
        dots = function(IMAGE, name, scan="Serpentine", levels=3, output="INDEX")
        assert_array_equal(dots, expected)


def test_a_filter_or_its_file_is_a_method(tmp_path):
    skh.design.save(path := tmp_path / "mine.json", MINE)
    expected = skh.diffuse(IMAGE, "sierra_lite", threshold=0.4, scan="serpentine", levels=3)
    for method in MINE, path, str(path):
        assert_array_equal(skh.halftone(IMAGE, method, levels=3), expected)
        rows = skh.halftone_stream(np.array_split(IMAGE, 5), method, levels=3)
        assert_array_equal(np.vstack(list(rows)), expected)


def test_a_file_with_only_a_threshold_is_refused(tmp_path):
    skh.design.save(path := tmp_path / "soft.json", skh.thresholds.Sharpening(-0.5))
    with pytest.raises(ValueError, match="only a threshold"):
        skh.halftone(IMAGE, path)


def test_arguments_replace_a_filters_own_even_if_they_are_the_usual_ones():
    plain = skh.diffuse(IMAGE, MINE, threshold=0.5, scan="raster")
    assert_array_equal(plain, skh.diffuse(IMAGE, "sierra_lite"))


def test_a_method_given_as_a_kernel_points_to_halftone():
    with pytest.raises(ValueError, match=r"'blue_noise'\. If that .* skhalftone\.halftone"):
        skh.diffuse(IMAGE, "blue_noise")
    with pytest.raises(ValueError, match="Did you mean 'stucki'"):
        skh.diffuse(IMAGE, "stuki")


def test_the_printer_methods_take_a_scan_and_a_kernel():
    models = skh.error_models
    for name, error in (
        ("model_based", models.DotOverlap()),
        ("bias_reduced", models.BiasReduced(edge_weight=3)),
    ):
        expected = skh.diffuse(IMAGE, error=error, scan="serpentine")
        assert_array_equal(skh.halftone(IMAGE, name, scan="serpentine"), expected)
    assert_array_equal(
        skh.halftone(IMAGE, "clustered", kernel="stucki", feedback=0, scan="raster"),
        skh.halftone(IMAGE, "bias_reduced", kernel="stucki"),
    )
