"""
Zhuge and Nakano: overlapping dots
==================================

Figures 4 and 5 of :doc:`the paper </papers/zhuge_nakano>`, on another picture.

Figures 4a and 5a are the printed gray of each flat gray. Only the bias-reduced model keeps to the
diagonal. The paper's equations count ink as 1, but here 255 is white.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

dispersed = {
    "Floyd-Steinberg": skh.diffuse,
    "Model-based": skh.diffuse_model_based,
    "Bias-reduced": skh.diffuse_bias_reduced,
}
clustered = {
    "Feedback alone": partial(skh.diffuse_green_noise, scan="raster"),
    "Clustered": partial(skh.diffuse_clustered, scan="raster"),
}
level = np.arange(0, 256, 5)
_, both = plt.subplots(1, 2, figsize=(8, 4), sharey=True, layout="constrained")
for axes, methods in zip(both, [dispersed, clustered], strict=True):
    for name, method in methods.items():
        axes.plot(level, 255 * skh.metrics.tone_response(method, level, rho=1.25), label=name)
    axes.set_xlabel("Gray in the image")
    axes.legend()
both[0].set_ylabel("Gray in print")
plt.show()

# %%
# Figure 4, as simulated prints. The bias-reduced method also sharpens edges.

photo = data.camera()[70:230, 150:310]
prints = {name: skh.printer.simulate(method(photo)) for name, method in dispersed.items()}
skh.plot.compare(prints, zoom=2)
plt.show()

# %%
# Figure 5, likewise. The paper's raster order draws diagonal stripes, so our default is serpentine.

methods = {f"{name}, raster": method for name, method in clustered.items()}
methods["Clustered, serpentine"] = skh.diffuse_clustered
prints = {name: skh.printer.simulate(method(photo)) for name, method in methods.items()}
skh.plot.compare(prints, zoom=2)
plt.show()
