"""
From the command line
=====================

The ``skhalftone`` command resizes a picture, adjusts its tones and halftones it in one step. Each
title is what follows ``skhalftone cat.png dots.png --size 240x200 --fit cover``.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image
from skimage import data

import skhalftone as skh

COMMAND = [sys.executable, "-m", "skhalftone", "cat.png", "dots.png"]
FLAGS = ["", "--gamma 1.5 --contrast 1.5", "--negative", "--levels 4", "--color", "--palette fit:6"]

results = {}
with tempfile.TemporaryDirectory() as folder:
    Image.fromarray(data.chelsea()).save(Path(folder, "cat.png"))
    for flags in FLAGS:
        line = [*COMMAND, "--size", "240x200", "--fit", "cover", *flags.split()]
        subprocess.run(line, cwd=folder, check=True)
        results[flags or "(nothing)"] = skh.io.read(Path(folder, "dots.png"), color=True)

skh.plot.compare(results, columns=3)
plt.show()
