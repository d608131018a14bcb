"""What a release made, later ones make too: see doc/compatibility.rst.

The digests and fixtures come from the release that first had each call. Never make them again to
pass a test.
"""

import pickle
import shutil

import pytest
from numpy.testing import assert_array_equal
from pinned_jobs import DATA, GRAY, RGB, digest

import skhalftone as skh
from skhalftone import _ed

PINNED = {}
for path in sorted(DATA.glob("pinned_*.txt")):
    for method, variant, value in map(str.split, path.read_text().splitlines()):
        PINNED.setdefault(method, {})[variant] = value


@pytest.mark.parametrize("backend", _ed.backends())
@pytest.mark.parametrize("method", PINNED)
def test_the_dots_are_the_released_ones(method, backend, monkeypatch):
    monkeypatch.setenv("SKHALFTONE_SIMD", backend)
    assert {variant: digest(method, variant) for variant in PINNED[method]} == PINNED[method]


def test_every_method_but_the_search_is_pinned():
    assert set(skh.methods()) - set(PINNED) == {"dbs"}


def test_pickles_of_version_0_1_load_and_give_their_dots():
    for options, is_color, dots in pickle.loads((DATA / "parts_0.1.pickle").read_bytes()):
        image = (RGB if is_color else GRAY)[::8, ::8]
        assert_array_equal(skh.diffuse(image, rng=7, **options), dots)


def test_a_checkpoint_of_version_1_is_resumed_without_new_work(tmp_path):
    path = shutil.copy(DATA / "checkpoint_version_1.json", tmp_path)
    found = skh.design.train_blue_noise([40, 90], steps=12, progress=False, checkpoint=path)
    expected = skh.design.load(DATA / "checkpoint_version_1_result.json")
    assert_array_equal(found.kernel.weights, expected.kernel.weights)
