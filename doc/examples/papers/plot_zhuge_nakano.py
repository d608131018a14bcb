"""
Zhuge and Nakano: overlapping dots
==================================

Figures 1, 4 and 5 of :doc:`the paper </papers/zhuge_nakano>`, on another picture.

First figure 4, as simulated prints. Floyd-Steinberg prints much too dark. The bias-reduced method
has the right tone, and also sharpens edges.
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
photo = data.camera()[70:230, 150:310]
prints = {name: skh.printer.simulate(method(photo)) for name, method in dispersed.items()}
skh.plot.compare({"Original": photo} | prints, zoom=2, columns=2)
plt.show()

# %%
# Figure 5, likewise. The paper's raster order draws diagonal stripes, so our default is serpentine.

methods = {f"{name}, raster": method for name, method in clustered.items()}
methods["Clustered, serpentine"] = skh.diffuse_clustered
prints = {name: skh.printer.simulate(method(photo)) for name, method in methods.items()}
skh.plot.compare(prints, zoom=2)
plt.show()

# %%
# Figures 4a and 5a are the printed gray of each flat gray. Only the bias-reduced methods keep to
# the diagonal. The paper counts ink as 1, but here 255 is white.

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
# Figure 1 shows the cause: round dots spill over their square pixels.

dots = skh.diffuse(np.full((24, 24), 0.7))[16:, 8:16]
squares = dots.repeat(32, axis=0).repeat(32, axis=1)
skh.plot.compare({"Pixels": squares, "Printed": skh.printer.render(dots, 1.25, zoom=32)})
plt.show()
