"""Kernels, thresholds and error models combine freely, or the error says why not."""

from functools import partial

import numpy as np
import pytest
from paper_readings import SCANS

import skhalftone as skh
from skhalftone import error_models, kernels, thresholds

KERNELS = {
    "fixed": "stucki",
    "tone": kernels.blue_noise(),
    "gradient": kernels.Gradient(),
}
THRESHOLDS = {
    "number": 0.4,
    "tile": [[0.3, 0.7], [0.6, 0.4]],
    "tone": thresholds.ToneDependent(np.linspace(0.4, 0.6, 256), strength=0.1, pattern=[[1, -1]]),
    "random": thresholds.zhou_fang(),
    "sharpening": thresholds.Sharpening(-0.5),
    "feedback": thresholds.Feedback([[0, 0, 0.5]], base=thresholds.Random(0.3)),
}
MATRIX = kernels.Matrix(np.multiply.outer(kernels.get("floyd_steinberg").weights, np.eye(3)))
CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T * 255
GRAYS = np.array([0.1, 0.35, 0.5, 0.9])


def settled_means(method, show=np.asarray):
    """Return the mean of each of `GRAYS`, away from the borders where error is dropped."""
    stack = np.broadcast_to(GRAYS[:, None, None], (len(GRAYS), 160, 128))
    return [show(method(flat))[16:-1, 8:-8].mean() for flat in stack]


@pytest.mark.parametrize("threshold", THRESHOLDS)
@pytest.mark.parametrize("kernel", KERNELS)
def test_any_kernel_and_threshold_keep_tone_on_screen_and_in_print(kernel, threshold):
    for scan in SCANS:
        options = {"kernel": KERNELS[kernel], "threshold": THRESHOLDS[threshold], "scan": scan}
        method = partial(skh.diffuse, rng=0, **options)
        for target in ({}, {"levels": 4}, {"palette": CORNERS}):
            assert settled_means(partial(method, **target)) == pytest.approx(GRAYS, abs=0.006)
        printed = partial(method, error=error_models.BiasReduced())
        assert settled_means(printed, skh.printer.simulate) == pytest.approx(GRAYS, abs=0.006)


@pytest.mark.parametrize("threshold", [name for name in THRESHOLDS if name != "feedback"])
def test_thresholds_move_the_symmetric_methods_dots_but_not_its_tone(threshold):
    plain = partial(skh.diffuse_symmetric, order="hilbert", rng=0)
    method = partial(plain, threshold=THRESHOLDS[threshold])
    assert settled_means(method) == pytest.approx(GRAYS, abs=0.006)
    assert np.mean(method(np.full((64, 64), 0.3)) != plain(np.full((64, 64), 0.3))) > 0.05


def test_hwangs_kernel_with_the_bias_reduced_model_prints_the_right_tone():
    parts = {"kernel": kernels.blue_noise(), "error": error_models.BiasReduced()}
    method, levels = partial(skh.diffuse, scan="serpentine", **parts), np.arange(0, 256, 3)
    grays = skh.metrics.tone_response(method, levels, rho=1.25)
    assert grays == pytest.approx(levels / 255, abs=0.005)


def test_a_printer_model_in_linear_light_for_each_ink():
    image = np.broadcast_to(GRAYS, (128, 128, 4))
    dots = skh.diffuse_bias_reduced(image, linear=True, channel_axis=-1)
    printed = skh.printer.simulate(dots, channel_axis=-1).mean(axis=(0, 1), dtype=float)
    assert printed == pytest.approx(((GRAYS + 0.055) / 1.055) ** 2.4, abs=0.005)


@pytest.mark.parametrize("model", [error_models.DotOverlap(), error_models.BiasReduced()])
@pytest.mark.parametrize(
    "options", [{"levels": 3}, {"levels": [0.2, 1.0]}, {"palette": CORNERS}, {"kernel": MATRIX}]
)
def test_printer_models_know_only_ink_and_paper(model, options):
    with pytest.raises(ValueError, match="only ink and paper"):
        skh.diffuse(np.full((4, 4, 3), 0.5), error=model, channel_axis=-1, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernel": MATRIX, "threshold": THRESHOLDS["feedback"]}, "no meaning for a matrix"),
        ({"kernel": MATRIX, "threshold": 0.4, "levels": 3}, "Leave threshold out"),
        ({"error": "bias_reduced"}, "object from skhalftone.error_models"),
        ({"error": error_models.BiasReduced}, "object from skhalftone.error_models"),
        ({"error": thresholds.Random()}, "object from skhalftone.error_models"),
        ({"kernel": thresholds.Random()}, "kernel must be"),
        ({"threshold": kernels.get("stucki")}, "threshold must be"),
        ({"match": "rgb"}, "Pass palette"),
    ],
)
def test_meaningless_combinations(options, message):
    with pytest.raises(ValueError, match=message):
        skh.diffuse(np.full((4, 4, 3), 0.5), channel_axis=-1, **options)
