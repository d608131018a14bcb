"""
Dot diffusion and Riemersma's method
====================================

:doc:`Two classic methods </papers/classics>` that do not scan the image row by row. Dot diffusion
has a regular texture, like a screen. Riemersma's is grainy, with no direction.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

methods = {
    "Floyd-Steinberg": skh.diffuse,
    "Dot diffusion": skh.diffuse_dot_diffusion,
    "Riemersma": skh.diffuse_riemersma,
    "Riemersma, corrected": partial(skh.diffuse_riemersma, corrected=True),
}
photo = data.camera()
crops = {name: method(photo)[60:210, 140:330] for name, method in methods.items()}
skh.plot.compare(crops, zoom=2, columns=2)
plt.show()

# %%
# Riemersma's own rule leaves the ends of a ramp empty. With ``corrected=True`` it keeps them, as
# ImageMagick does.

ramp = np.tile(np.linspace(0, 1, 384), (48, 1))
skh.plot.compare({name: method(ramp) for name, method in methods.items()}, zoom=2, columns=1)
plt.show()
