"""
Marcu and Abe: back error compensation
======================================

Figures 2, 3, 4, 6 and 9 of :doc:`the paper </papers/marcu_abe>`, on another picture.

Figure 3 is a photo before and after the paper corrects its error term. Before, dark grays turn
black, light ones turn white, and the rest fall into a few patterns.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

methods = {
    "Uncorrected": partial(skh.diffuse_compensated, corrected=False),
    "Corrected": skh.diffuse_compensated,
}
photo = data.camera()[70:230, 150:310]
skh.plot.compare({name: method(photo) for name, method in methods.items()}, zoom=2)
plt.show()

# %%
# Figure 2 is the same for a wedge of all grays.

wedge = np.tile(np.linspace(0, 1, 384), (48, 1))
skh.plot.compare({name: method(wedge) for name, method in methods.items()}, zoom=2, columns=1)
plt.show()

# %%
# The corrected response is a straight line.

_, axes = plt.subplots(figsize=(5, 4), layout="constrained")
for name, method in methods.items():
    axes.plot(255 * skh.metrics.tone_response(method, size=128), label=name)
axes.set(xlabel="Gray in the image", ylabel="Mean of the halftone")
axes.legend()
plt.show()

# %%
# Figure 4 (above) and figure 6 (below): the choice of weights matters little.

names = "floyd_steinberg", "gaussian", "gaussian_packed", "gaussian_clipped"
skh.plot.compare({name: skh.diffuse_compensated(photo, name) for name in names}, zoom=2, columns=2)
plt.show()

# %%
# Figure 9 is the first two panels: a symmetric kernel in two orders. The paper's rule loses tone
# outside a scan, so by default we hand on each error whole, as in the lower row.

panels = {}
for rule, conserve in [("Paper's rule", False), ("Conserving", True)]:
    for order in ("raster", "gray", "random"):
        dots = skh.diffuse_symmetric(photo, order=order, conserve=conserve, rng=0)
        score = skh.metrics.tone_psnr(photo, dots)
        panels[f"{rule}, {order} order\ntone PSNR {score:.1f} dB"] = dots
skh.plot.compare(panels, zoom=2, columns=3)
plt.show()
