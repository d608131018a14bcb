"""Time the command on a 24 MP JPEG, from start to exit, beside Pillow, ImageMagick and netpbm.

Programs that are not installed are left out. With ``--cpu``, processor time is compared in place
of the time that passes, which is steadier on a busy machine; no table is stored.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time

import numpy as np
from PIL import Image
from skimage import data
from timing import write_table

import skhalftone as skh

ROUNDS = 5
COMMAND = [sys.executable, "-m", "skhalftone", "photo.jpg"]
MAGICK = shutil.which("magick") or shutil.which("convert")

PILLOW_PBM = """
from PIL import Image
Image.open("photo.jpg").convert("1").save("pillow.pbm")
"""
PILLOW_PANEL = """
from PIL import Image
photo = Image.open("photo.jpg").resize((800, 533), Image.Resampling.LANCZOS)
photo.quantize(palette=Image.open("inks.png")).save("pillow.png")
"""
TO_PBM = {
    "Pillow script": [sys.executable, "-c", PILLOW_PBM],
    "skhalftone": [*COMMAND, "ours.pbm"],
    "ImageMagick": [MAGICK, "photo.jpg", "-dither", "FloydSteinberg", "-monochrome", "magick.pbm"],
    "netpbm": "jpegtopnm photo.jpg | ppmtopgm | pamditherbw | pamtopnm > netpbm.pbm",
}
TO_PANEL = {
    "Pillow script": [sys.executable, "-c", PILLOW_PANEL],
    "skhalftone": [*COMMAND, "ours.png", "--width", "800", "--palette", "spectra6", "--linear"],
    "skhalftone, not linear": [*COMMAND, "ours.png", "--width", "800", "--palette", "spectra6"],
    "skhalftone, as a device": [*COMMAND, "ours.png", "--width", "800", "--device", "spectra6"],
    "ImageMagick, not linear": [
        *(MAGICK, "photo.jpg", "-resize", "800", "-dither", "FloydSteinberg"),
        *("-remap", "inks.png", "magick.png"),
    ],
    "netpbm": (
        "jpegtopnm photo.jpg | pamscale -width 800 | pnmremap -floyd -mapfile inks.ppm > netpbm.ppm"
    ),
}


def make_files(folder: str) -> None:
    """Save a photo with the grain of a camera's, which takes longer to decode than a smooth one."""
    photo = np.asarray(Image.fromarray(data.coffee()).resize((6000, 4000)), np.int16)
    grain = np.random.default_rng(0).integers(-4, 5, (4000, 6000, 1), np.int8)
    grainy = Image.fromarray((photo + grain).clip(0, 255).astype(np.uint8))
    grainy.save(f"{folder}/photo.jpg", quality=90)
    colors = skh.palettes.get("spectra6")
    Image.fromarray(colors[None]).save(f"{folder}/inks.ppm")
    inks = Image.frombytes("P", (len(colors), 1), bytes(range(len(colors))))
    inks.putpalette(colors.tobytes())
    inks.save(f"{folder}/inks.png")


def clock() -> float:
    return sum(os.times()[2:4]) if "--cpu" in sys.argv else time.perf_counter()


def seconds(line: list[str] | str, folder: str) -> float:
    # An installed package has its bytecode ready, so let the first round store it.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
    start = clock()
    subprocess.run(
        line,
        shell=isinstance(line, str),
        cwd=folder,
        env=environment,
        check=True,
        capture_output=True,
    )
    return clock() - start


def measure(title: str, lines: dict, folder: str) -> list[list[str]]:
    """Return a row for each program. They take turns, and a slow one runs only once."""
    best = {
        name: seconds(line, folder)
        for name, line in lines.items()
        if (shutil.which(line.split()[0]) if isinstance(line, str) else line[0])
    }
    for _ in range(ROUNDS):
        for name in best:
            if sys.executable in lines[name]:
                best[name] = min(best[name], seconds(lines[name], folder))
    return [
        [title, name, f"{value:.2f}", f"{best['Pillow script'] / value:.2f}"]
        for name, value in best.items()
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        make_files(folder)
        rows = measure("To PBM", TO_PBM, folder) + measure("To a panel, 800 wide", TO_PANEL, folder)
    if "--cpu" in sys.argv:
        print(*map("  ".join, rows), sep="\n")
    else:
        write_table("command", ["24 MP JPEG", "Program", "Seconds", "Speed, x Pillow"], rows)
