"""Each headline job takes its fast loop, on the widest instruction set. The dots would not tell."""

import numpy as np
import pytest
from skimage import data

import skhalftone as skh
from skhalftone import _ed

GRAY, RGB = data.camera()[:128], data.astronaut()[:128]
LANES = _ed.backends()[1:]


@pytest.fixture
def loops(monkeypatch):
    """Collect the instruction set and the loop of each call of the engine."""
    seen, causal = set(), _ed.causal

    def spy(plan, backend, *arguments):
        loop = causal(plan, backend, *arguments)
        seen.add((backend, loop))
        return loop

    monkeypatch.setattr(_ed, "causal", spy)
    monkeypatch.delenv("SKHALFTONE_SIMD", raising=False)
    return seen


@pytest.mark.skipif(not LANES, reason="This build has no vector loops.")
@pytest.mark.parametrize(
    ("loop", "image", "method", "options"),
    [
        ("compact_crisp", GRAY, "crisp", {}),
        ("compact_crisp", GRAY, "crisp", {"sharpness": 8, "strength": 0.5}),
        ("compact_crisp_floats", GRAY / 255, "crisp", {}),
        ("compact_crisp_linear", GRAY, "crisp", {"linear": True}),
        ("crisp_levels", GRAY, "crisp", {"levels": 16}),
        ("crisp_palette", RGB, "crisp", {"palette": "acep7", "linear": True}),
        ("compact_bytes", GRAY, "floyd_steinberg", {}),
        ("compact_floats", GRAY / 255, "floyd_steinberg", {}),
        ("compact_floats", GRAY * np.uint16(257), "floyd_steinberg", {"linear": True}),
        ("compact_levels", GRAY, "floyd_steinberg", {"levels": 16}),
        ("compact_gradient", GRAY, "gradient", {}),
        ("compact_tuned", GRAY, "tuned", {}),
        ("fixed", GRAY, "stucki", {}),
        ("dot_overlap", GRAY, "model_based", {}),
        ("bias_reduced", GRAY, "bias_reduced", {}),
        ("palette", RGB, "floyd_steinberg", {"palette": "acep7"}),
        ("tuned_palette", RGB, "tuned", {"palette": "acep7"}),
        ("four_taps", GRAY, "floyd_steinberg", {"scan": "serpentine"}),
        ("three_by_tone", GRAY, "blue_noise", {}),
        ("zhou_fang", GRAY, "zhou_fang", {}),
        ("green_noise", GRAY, "green_noise", {}),
        ("clustered", GRAY, "clustered", {}),
        # One feature more, and no short loop serves.
        ("any_gray", GRAY, "floyd_steinberg", {"error": skh.error_models.Uncorrected()}),
        ("any_color", RGB, "floyd_steinberg", {"palette": "bwr", "threshold": 0.4}),
    ],
)
def test_the_loop_that_runs(loops, loop, image, method, options):
    skh.halftone(image, method, **options)
    assert loops == {(LANES[-1], loop)}


def test_without_vectors_the_scalar_loop_runs(loops, monkeypatch):
    monkeypatch.setenv("SKHALFTONE_SIMD", "none")
    skh.halftone(GRAY, "floyd_steinberg")
    assert loops == {("none", "scalar")}
