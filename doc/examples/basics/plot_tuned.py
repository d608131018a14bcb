"""
The default method
==================

:doc:`The default method </tuned>` makes one raster pass, as Floyd-Steinberg does, but its dots
are close to those of direct binary search.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

methods = {
    "Floyd-Steinberg": skh.diffuse,
    "Tuned": skh.halftone,
    "Direct binary search": partial(skh.direct_binary_search, rng=0),
}
photo, region = data.camera(), np.s_[60:220, 170:330]
panels = {}
for name, method in methods.items():
    dots = method(photo)
    panels[f"{name}\nWSNR {skh.metrics.wsnr(photo, dots):.1f} dB"] = dots[region]
skh.plot.compare(panels, zoom=2)
plt.show()

# %%
# On a ramp, Floyd-Steinberg starts late, draws worms at both ends, and locks into lattices at a
# quarter, a third and a half.

ramp = np.tile(np.linspace(0, 1, 480), (64, 1))
skh.plot.compare({name: method(ramp) for name, method in methods.items()}, zoom=2, columns=1)
plt.show()

# %%
# ``sharpness`` trades faithfulness for crisper detail. Floyd-Steinberg's own is about 1.

panels = {f"sharpness={n}": skh.halftone(photo, sharpness=n)[region] for n in (0, 1, 4)}
skh.plot.compare(panels, zoom=2)
plt.show()
