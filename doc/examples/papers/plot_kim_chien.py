"""
Kim and Chien: filters from the gradient
========================================

Figures 3 and 4 of :doc:`the paper </papers/kim_chien>`, on another picture and without the
edge-directed method that it also compares. Method 1 sharpens edges, and method 2 also stirs up flat
areas. The paper gives no edge threshold, so the 40 levels used here are our choice.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

methods = {
    "Floyd-Steinberg": skh.diffuse,
    "Jarvis, Judice and Ninke": partial(skh.diffuse, kernel="jarvis_judice_ninke"),
    "Method 1": partial(skh.diffuse_gradient, randomize=False),
    "Method 2": partial(skh.diffuse_gradient, rng=0),
}
photo, region = data.camera(), np.s_[70:220, 170:410]
halftones = {name: method(photo)[region] for name, method in methods.items()}
skh.plot.compare(halftones, zoom=2, columns=2)
plt.show()

# %%
# Flat grays at which fixed weights make worms or a lattice. Method 2 trades them for grain, a cost
# that the paper does not measure.

panels = {}
for name in ("Floyd-Steinberg", "Method 2"):
    for level in (8, 64, 85, 127):
        flat = np.full((256, 256), level, np.uint8)
        dots = methods[name](flat)
        title = f"{name}, gray {level}\nWSNR {skh.metrics.wsnr(flat, dots):.1f} dB"
        panels[title] = dots[128:208, 88:168]
skh.plot.compare(panels, zoom=3, columns=4)
plt.show()
