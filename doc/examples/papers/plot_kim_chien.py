"""
Kim and Chien: filters from the gradient
========================================

Figures 3 to 5 of :doc:`the paper </papers/kim_chien>`, on other pictures. Each sets the original
beside five methods. The paper's method 1 sharpens edges, and its method 2 also stirs up flat areas.

First figure 4, an enlarged part of a portrait. Compare the strands of hair, and the wall.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data

import skhalftone as skh

methods = {
    "Original": np.asarray,
    "Floyd-Steinberg": skh.diffuse,
    "Jarvis, Judice and Ninke": partial(skh.diffuse, kernel="jarvis_judice_ninke"),
    "Edge-directed": skh.diffuse_edge_directed,
    "Method 1": partial(skh.diffuse_gradient, randomize=False),
    "Method 2": partial(skh.diffuse_gradient, rng=0),
}


def show(photo, region, zoom):
    crops = {name: method(photo)[region] for name, method in methods.items()}
    skh.plot.compare(crops, zoom=zoom, columns=3)
    plt.show()


portrait = color.rgb2gray(data.astronaut())
show(portrait, np.s_[30:158, 170:310], zoom=2)

# %%
# Figure 3 is the whole portrait.

show(portrait, np.s_[:384, 60:400], zoom=1)

# %%
# Figure 5 enlarges a relief and a brick wall. Ours are coins and bricks. The weak edges of the
# reliefs gain most.

show(data.coins(), np.s_[160:296, 10:150], zoom=2)
show(data.brick(), np.s_[100:200, 100:240], zoom=2)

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
