"""
A dashboard on an e-paper panel
===============================

Text and charts should be solid, and only photos should have dots. Draw at the panel's own size, and
in pure colours such as ``#ff0000``. A device draws each of those in one ink.
"""

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import skhalftone as skh

board = Image.new("RGB", (200, 150), "white")
draw, font = ImageDraw.Draw(board), ImageFont.load_default
draw.rectangle((0, 0, 199, 25), fill="#0000ff")
draw.text((6, 2), "Tuesday, 21 °C", "white", font(18))
draw.text((6, 30), "Feed the cat at 18:00", "black", font(14))
draw.text((6, 48), "Rain from 15:45", "#ff0000", font(14))
for bar, color in enumerate(["#00ff00", "#ffff00", "#ff0000", "#0000ff"]):
    draw.rectangle((6 + 22 * bar, 120 - 15 * bar, 24 + 22 * bar, 143), fill=color)
board.paste(Image.fromarray(data.chelsea()).resize((98, 70)), (96, 74))

# %%
# Passing the measured inks as a plain palette mixes other inks into every colour, and loses the
# highlights of the photo.

panel = skh.devices.get("spectra6", shape=(150, 200))
plain = skh.halftone(np.asarray(board), "floyd_steinberg", palette=panel.inks)
skh.plot.compare(
    {"Before: a palette": plain, "After: the device": panel.preview(panel.halftone(board))},
    zoom=2,
)
plt.show()
