"""
Grays and palettes
==================

``levels`` gives more grays than black and white, and ``palette`` any colours. With inks that
cannot match the photo, its light and shade are kept.
"""

import matplotlib.pyplot as plt
from skimage import data

import skhalftone as skh

photo = data.astronaut()[40:340:2, 80:380:2]
greens = ["#0f380f", "#306230", "#8bac0f", "#9bbc0f"]

pictures = {
    "4 grays": skh.halftone(photo.mean(axis=-1) / 255, levels=4),
    "Black, white and red": skh.halftone(photo, palette="bwr"),
    "16 fitted colours": skh.halftone(photo, palette=skh.palettes.fit(photo, 16)),
    "Red ink on white": skh.halftone(photo, palette=["#f00", "#fff"]),
    "4 greens": skh.halftone(photo, palette=greens),
    "7 colours, linear light": skh.halftone(photo, palette="acep7", linear=True),
}
skh.plot.compare(pictures, zoom=2, columns=3)
plt.show()
