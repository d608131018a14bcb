"""Running the command in the tests."""

import sys

import numpy as np
from PIL import Image
from skimage import data

from skhalftone._cli import main

PHOTO = data.astronaut()[::8, ::6]
GRAY = np.asarray(Image.fromarray(PHOTO).convert("L"))
COMMAND = [sys.executable, "-m", "skhalftone"]


def run(line):
    """Return the exit status of a command line, given as text or as a list of words."""
    try:
        return main(line.split() if isinstance(line, str) else line)
    except SystemExit as stop:
        return stop.code


def pixels(path, mode=None):
    with Image.open(path) as image:
        return np.asarray(image.convert(mode) if mode else image)
