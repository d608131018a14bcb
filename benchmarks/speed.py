"""Speed by input, instruction set, threads and shape: the tables of doc/performance.rst.

    python benchmarks/speed.py [inputs | instructions | threads | shapes]

Every time is that of the whole Python call, on a 4096 x 4096 photo and one thread unless the row
says otherwise. methods.py times each method, and color.py palettes.
"""

import argparse
import os
from collections import deque
from functools import partial
from unittest import mock

import numpy as np
from skimage import data
from timing import COLOR, GRAY, Job, best_times, ours, pillow, quantize, tiled, write_table

import skhalftone as skh
from skhalftone import _ed
from skhalftone._shared._threads import run_together

METHODS = ("crisp", "tuned", "floyd_steinberg")
HEADINGS = [f"``{name}``" for name in METHODS]


def ratios(peer: Job, *jobs: Job) -> list[str]:
    theirs, *times = best_times(peer, *jobs, seconds=6)
    return [f"{theirs / time:.2f}" for time in times]


def frames(method: str, photo: np.ndarray, count: int) -> Job:
    """Return a job that halftones a noisy scene, with a square that moves through it."""
    noise = np.random.default_rng(0).normal(0, 2, (count, *photo.shape))
    scene = (photo + noise).clip(0, 255).astype(np.uint8)
    for number, frame in enumerate(scene):
        frame[100:164, 8 * number : 8 * number + 64] = 200
    return lambda: deque(skh.halftone_frames(scene, method, workers=1), maxlen=0)


def compare_inputs() -> None:
    panel, small = tiled(data.camera(), 480, 800), data.camera()[200:264, 200:328].copy()
    sixteen_grays = quantize(GRAY, np.repeat(np.arange(0, 256, 17, np.uint8), 3))
    cases = {
        "``uint16``": (GRAY * np.uint16(257), {}, pillow()),
        "``float32``": (GRAY / np.float32(255), {}, pillow()),
        "``float64``": (GRAY / 255, {}, pillow()),
        "``linear=True``": (GRAY, {"linear": True}, pillow()),
        "``levels=16``": (GRAY, {"levels": 16}, sixteen_grays),
        "800 x 480": (panel, {}, pillow(panel)),
        "128 x 64": (small, {}, pillow(small)),
    }
    rows = [
        [title, *ratios(peer, *(ours(image, name, **options) for name in METHODS))]
        for title, (image, options, peer) in cases.items()
    ]
    count, one_frame = 30, pillow(panel)
    animations = (frames(name, panel, count) for name in METHODS)
    each_frame = ratios(lambda: deque((one_frame() for _ in range(count)), maxlen=0), *animations)
    rows.append(["``halftone_frames``, 800 x 480", *each_frame])
    write_table("speed_inputs", ["Speed, x Pillow's", *HEADINGS], rows)


def compare_instructions() -> None:
    rows = []
    for backend in reversed(_ed.backends()[:-1]):
        with mock.patch.dict(os.environ, SKHALFTONE_SIMD=backend):
            speeds = ratios(pillow(), *(ours(GRAY, name) for name in METHODS))
        rows.append([f"``{backend}``", *speeds])
    write_table("speed_instructions", ["Speed, x Pillow's", *HEADINGS], rows)


def compare_threads() -> None:
    cases = {f"``{name}``": (GRAY, name, {}) for name in (*METHODS, "gradient", "bias_reduced")}
    cases["``crisp``, 7 colours"] = (COLOR, "crisp", {"palette": "acep7"})
    cases["``blue_noise``, 3 planes"] = (COLOR, "blue_noise", {"channel_axis": -1})
    rows = []
    for title, (image, method, options) in cases.items():
        alone, shared = (ours(image, method, workers, **options) for workers in (1, 2))
        one, two, twice = best_times(alone, shared, partial(run_together, alone, 2), seconds=8)
        rows.append([title, f"{one / two:.2f}", f"{2 * one / twice:.2f}"])
    write_table("speed_threads", ["Job", "Two threads", "Two calls at once"], rows)


def compare_shapes() -> None:
    methods = "crisp", "floyd_steinberg", "blue_noise"
    page = np.zeros_like(GRAY)
    page[::256] = GRAY[::256]
    rows = []
    for shape in None, (16_384, 16_384), (256, 262_144), (65_536, 1024), (262_144, 256):
        image = tiled(data.camera(), *shape) if shape else page
        times = (best_times(ours(image, name), ours(GRAY, name)) for name in methods)
        per_pixel = [f"{this / image.size / usual * GRAY.size:.1f}" for this, usual in times]
        rows.append([f"{shape[0]} x {shape[1]}" if shape else "A mostly black page", *per_pixel])
    write_table("speed_shapes", ["Rows x columns", *(f"``{name}``" for name in methods)], rows)


TABLES = {
    "inputs": compare_inputs,
    "instructions": compare_instructions,
    "threads": compare_threads,
    "shapes": compare_shapes,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", nargs="?", choices=TABLES, help="make only this one")
    chosen = parser.parse_args().table
    for compare in [TABLES[chosen]] if chosen else TABLES.values():
        compare()
