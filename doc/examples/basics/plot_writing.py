"""
Saving a halftone
=================

:func:`skhalftone.io.write` keeps every dot. Where the halftone is masked, a PNG or GIF is
transparent, so the dots can lie on any background.
"""

import io

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from skimage import data

import skhalftone as skh

dots = skh.halftone(data.camera()[70:230, 160:320])


def saved(halftone, format):
    file = io.BytesIO()  # in place of a path
    skh.io.write(file, halftone, format=format)
    return file


plain = Image.open(saved(dots, "png")).convert("RGB")
ink = Image.open(saved(np.ma.masked_array(dots, mask=dots), "png")).convert("RGBA")
poster = Image.alpha_composite(Image.new("RGBA", ink.size, "gold"), ink).convert("RGB")
skh.plot.compare({"A 1-bit PNG": np.asarray(plain), "Only the ink": np.asarray(poster)}, zoom=2)
plt.show()

# %%
# Dots are close to noise, so compression gains little over one bit for each pixel.
# The fax compression of a TIFF is made for text, and makes dots larger.

for format in "raw", "png", "pdf", "gif", "tiff":
    print(f"{format:>4}: {len(saved(dots, format).getvalue())} bytes")
