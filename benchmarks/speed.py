"""Speed beside Pillow, the dithering package and the memory limit, all in one run.

    python benchmarks/speed.py [WORD ...]

Words choose the rows whose names hold them. Every time is that of the whole Python call, on
4096 x 4096 photos and one thread unless the row says otherwise.
"""

import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import dithering
import numpy as np
from PIL import Image
from skimage import data
from timing import COLOR, GRAY, Job, best_times, ours, pillow, print_machine, tiled

import skhalftone as skh
from skhalftone._shared._threads import run_together


class Row(NamedTuple):
    name: str
    job: Job
    target: float | None = None  #: the least ratio to Pillow that is wanted
    dithering: Job | None = None
    pillow: Job = pillow()
    pixels: int = GRAY.size


def quantize(image: np.ndarray, palette: np.ndarray) -> Job:
    holder = Image.new("P", (1, 1))
    holder.putpalette(palette.tobytes())
    return partial(Image.fromarray(image).convert("RGB").quantize, palette=holder)


def peer(image: np.ndarray = GRAY, method: str = "floyd_steinberg", **options) -> Job:
    return partial(dithering.dither, image, method, **options)


def rows() -> Iterator[Row]:
    yield Row("Memory limit: image > 127", lambda: GRAY > 127)
    yield Row("Floyd-Steinberg", ours(GRAY), 8, peer())
    yield Row("Floyd-Steinberg, 2 threads", ours(GRAY, workers=2), 13)
    yield Row("Floyd-Steinberg, uint16", ours(GRAY * np.uint16(257)), 5)
    yield Row("Floyd-Steinberg, float32", ours(GRAY / np.float32(255)), 5)
    small = data.camera()
    yield Row("Floyd-Steinberg, 512 x 512", ours(small), 5, peer(small), pillow(small), small.size)
    for name in "jarvis_judice_ninke", "stucki":
        yield Row(name, ours(GRAY, name), 4, peer(GRAY, name))
    yield Row("tuned", ours(GRAY, "tuned"), 4)
    for name in "gradient", "bias_reduced", "model_based":
        yield Row(name, ours(GRAY, name), 2)
    yield Row(
        "Serpentine Floyd-Steinberg", ours(GRAY, scan="serpentine"), 1.2, peer(serpentine=True)
    )
    for name in "blue_noise", "ostromoukhov":
        yield Row(name, ours(GRAY, name), 1.2)
    for name in "tone_dependent", "zhou_fang", "green_noise", "clustered":
        yield Row(name, ours(GRAY, name), 0.7)
    yield Row("symmetric, gray order", ours(GRAY, "symmetric", order="gray"), 0.05)
    yield Row("bayer", ours(GRAY, "bayer"), 20, peer(GRAY, "bayer8x8"))
    for name in "void_and_cluster", "clustered_screen":
        yield Row(name, ours(GRAY, name), 20)
    yield from palette_rows()


def palette_rows() -> Iterator[Row]:
    """Here Pillow's call is `quantize`, which finds a near colour rather than the nearest."""
    grays = quantize(GRAY, np.repeat(np.arange(0, 256, 17, np.uint8), 3))
    yield Row("16 grays", ours(GRAY, levels=16), 10, peer(levels=16), grays)
    yield Row("16 grays, tuned", ours(GRAY, "tuned", levels=16), None, None, grays)
    fitted = Image.fromarray(data.astronaut()).quantize(256).getpalette()
    for palette, target in (skh.palettes.get("acep7"), 4), (np.uint8(fitted).reshape(-1, 3), 1):
        name, theirs = f"{len(palette)} colours", quantize(COLOR, palette)
        options = {"palette": palette, "output": "index"}  # as Pillow returns them
        other = (
            peer(COLOR, palette=list(map(tuple, palette.tolist()))) if len(palette) < 9 else None
        )
        yield Row(name, ours(COLOR, **options), target, other, theirs)
        yield Row(f"{name}, tuned", ours(COLOR, "tuned", **options), None, None, theirs)


def working_megabytes(job: Job) -> float:
    """Return the most that Python and NumPy held during the job, less its result."""
    tracemalloc.start()
    result = job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - result.nbytes) / 1e6


def print_speeds(chosen: list[Row]) -> None:
    print(f"\n{'':28}  Mpx/s Pillow dithering  x Pillow  Target  Extra MB")
    # All take turns, since a shared machine can be slow for many seconds on end.
    jobs = {job for row in chosen for job in (row.job, row.pillow, row.dithering) if job}
    times = dict(zip(jobs, best_times(*jobs, seconds=8 * len(chosen)), strict=True))
    for row in chosen:
        own = (job for job in (row.job, row.pillow, row.dithering) if job)
        speed, theirs, *other = (row.pixels / times[job] / 1e6 for job in own)
        missed = row.target and speed / theirs < row.target
        print(
            f"{row.name:28}{speed:7.0f}{theirs:7.0f}{f'{other[0]:.0f}' if other else '':>10}"
            f"{speed / theirs:10.2f}{row.target or '':8}{working_megabytes(row.job):10.1f}"
            + ("  missed" if missed else ""),
            flush=True,
        )


def print_threads() -> None:
    print("\nTwo threads against one (target 1.6), and the limit: two separate calls at once")
    planes = np.stack([GRAY, GRAY[::-1]])
    cases = {name: (GRAY, name, {}) for name in ("floyd_steinberg", "stucki", "tuned", "gradient")}
    cases |= {name: (GRAY, name, {}) for name in ("bias_reduced", "model_based")}
    cases["7 colours"] = (COLOR, "floyd_steinberg", {"palette": "acep7"})
    cases["blue_noise, RGB"] = (COLOR, "blue_noise", {"channel_axis": -1})
    cases["tone_dependent, 2 frames"] = (planes, "tone_dependent", {"channel_axis": 0})
    cases["floyd_steinberg, workers=64"] = cases["floyd_steinberg"]
    jobs = []
    for name, (image, method, options) in cases.items():
        alone = ours(image, method, **options)
        shared = ours(image, method, 64 if "workers" in name else 2, **options)
        jobs += [alone, shared, partial(run_together, alone, 2)]
    times = np.reshape(best_times(*jobs, seconds=90), (-1, 3))
    for name, (one, two, twice) in zip(cases, times, strict=True):
        print(f"{name:28}{one / two:7.2f}{2 * one / twice:7.2f}", flush=True)


def print_shapes() -> None:
    methods = "floyd_steinberg", "tuned", "blue_noise"
    print(f"\nTime per pixel against the 4096 x 4096 photo (target 1.3): {', '.join(methods)}")
    page = np.zeros_like(GRAY)
    page[::256] = GRAY[::256]
    shapes = (12_649, 12_649), (16_384, 16_384), (256, 262_144), (65_536, 1024), (262_144, 256)
    for shape in None, *shapes:
        image = tiled(data.camera(), *shape) if shape else page
        times = (best_times(ours(image, name), ours(GRAY, name)) for name in methods)
        ratios = "".join(f"{this / image.size / usual * GRAY.size:7.2f}" for this, usual in times)
        name = f"{shape[0]} x {shape[1]}" if shape else "A mostly black page"
        print(f"{name:28}{ratios}", flush=True)


def main(words: list[str]) -> None:
    def is_chosen(name: str) -> bool:
        return not words or any(word in name for word in words)

    print_machine()
    print_speeds([row for row in rows() if is_chosen(row.name)])
    if is_chosen("threads"):
        print_threads()
    if is_chosen("shapes"):
        print_shapes()


if __name__ == "__main__":
    main(sys.argv[1:])
