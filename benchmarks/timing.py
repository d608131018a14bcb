"""What the speed benchmarks share."""

import csv
import io
import os
import platform
import re
import sys
import textwrap
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import PIL
from PIL import Image
from skimage import data

import skhalftone as skh
from skhalftone._engine._backends import current_backend

Job = Callable[[], object]
TABLES = Path(__file__).parents[1] / "doc" / "tables"


def tiled(photo: np.ndarray, rows: int = 4096, columns: int = 4096) -> np.ndarray:
    repeats = (-(-rows // len(photo)), -(-columns // photo.shape[1]), 1)[: photo.ndim]
    return np.ascontiguousarray(np.tile(photo, repeats)[:rows, :columns])


GRAY, COLOR = tiled(data.camera()), tiled(data.astronaut())


def ours(image: np.ndarray, method: str = "floyd_steinberg", workers: int = 1, **options) -> Job:
    return partial(skh.halftone, image, method, rng=0, workers=workers, **options)


def pillow(image: np.ndarray = GRAY) -> Job:
    return partial(Image.fromarray(image).convert, "1")


def quantize(image: np.ndarray, palette: np.ndarray) -> Job:
    holder = Image.new("P", (1, 1))
    holder.putpalette(palette.tobytes())
    return partial(Image.fromarray(image).convert("RGB").quantize, palette=holder)


def best_times(*jobs: Job, seconds: float = 2) -> list[float]:
    """Return each job's shortest time. They take turns, so a noisy machine treats them alike."""
    best, rounds, end = [float("inf")] * len(jobs), 0, time.perf_counter() + seconds
    while rounds < 3 or time.perf_counter() < end:
        for number, job in enumerate(jobs):
            turn_end = time.perf_counter() + 0.05
            while (start := time.perf_counter()) < turn_end:
                job()
                best[number] = min(best[number], time.perf_counter() - start)
        rounds += 1
    return best


def machine() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = name[1] if name else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {current_backend()}, Pillow {PIL.__version__}"


def print_machine() -> None:
    print(machine())


def write_table(name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a table, and store it for the manual.

    ``doc/tables/NAME.rst`` holds it with the command and the machine, so a page needs only
    ``.. include:: /tables/NAME.rst``.
    """
    lines = [[str(cell) for cell in line] for line in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    command = " ".join(["python", f"benchmarks/{Path(sys.argv[0]).name}", *sys.argv[1:]])
    (TABLES / f"{name}.rst").write_text(
        f".. csv-table::\n   :header-rows: 1\n\n{textwrap.indent(text.getvalue(), '   ')}\n"
        f"Measured by ``{command}`` on {machine()}.\n",
        encoding="utf-8",
    )
