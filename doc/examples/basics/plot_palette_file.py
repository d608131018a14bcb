"""
Colours from a file
===================

:func:`skhalftone.palettes.load` reads a paint program's palette, a spreadsheet or a typed list.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from skimage import data

import skhalftone as skh

SPREADSHEET = """\
sku,name,hex
100200,Ink,#101018
100201,Paper,#fffaf5
100202,Brick,#c81e14
100203,Mustard,#f0c828
"""

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "inks.csv")
    path.write_text(SPREADSHEET)
    inks = skh.palettes.load(path)

photo = data.astronaut()[40:360:2, 80:400:2]
skh.plot.compare({"Photo": photo, "Four inks": skh.halftone(photo, palette=inks)}, zoom=2)
plt.show()
