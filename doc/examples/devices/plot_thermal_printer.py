"""
A receipt
=========

A 58 mm receipt printer takes rows of 384 dots. The dots spread, so an ordinary halftone prints too
dark. The ``thermal`` device allows for that, and keeps text and barcodes solid.
"""

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import skhalftone as skh

receipt = Image.new("L", (384, 330), 255)
receipt.paste(Image.fromarray(data.camera()[60:260, 80:464]))
lines = "1 portrait, 9 x 13 cm    4.50\nThank you, and come again!"
ImageDraw.Draw(receipt).text((60, 210), lines, 0, ImageFont.load_default(20))
bars = np.random.default_rng(0).random(95).repeat(3) < 0.5
receipt.paste(Image.fromarray(np.tile(bars, (50, 1))), (50, 270))

printer = skh.devices.get("thermal", shape=(None, 384))
codes = printer.halftone(receipt)

plain = np.where(skh.halftone(receipt, "floyd_steinberg"), 0, 1)  # code 1 is a black dot
skh.plot.compare(
    {"Floyd-Steinberg in print": printer.preview(plain), "The device's": printer.preview(codes)}
)
plt.show()

# %%
# ``pack`` returns the rows. In the printer language ESC/POS they follow the command ``GS v 0``, a
# mode of 0, the bytes in a row and the number of rows.

header = b"\x1dv0\x00" + (384 // 8).to_bytes(2, "little") + len(codes).to_bytes(2, "little")
job = header + printer.pack(codes)
print(len(job), "bytes to send")

# %%
# The command makes the rows too, without the header:
#
# .. code-block:: sh
#
#    skhalftone photo.jpg receipt.bin --device thermal --width 384
