"""
A vortex beam
=============

Mirrors that are only on or off can set the phase of light too, as a grating with bent bars. Here
:func:`~skhalftone.optics.hologram` makes a ring whose phase turns once around its dark centre. All
figures are simulated: see :doc:`/optics`.
"""

import matplotlib.pyplot as plt
import numpy as np

import skhalftone as skh

y, x = np.ogrid[-128:128, -128:128]
vortex = (x + 1j * y) * np.exp(-(x**2 + y**2) / 40**2)
vortex /= abs(vortex).max()
pinhole = {"carrier": (23 / 256, 35 / 256), "cutoff": 1 / 16}

holograms = {
    "Lee's hologram": skh.optics.hologram(vortex, method="lee", **pinhole),
    "Searched hologram": skh.optics.hologram(vortex, **pinhole),
}
skh.plot.compare({name: each[64:192, 64:192] for name, each in holograms.items()}, zoom=3)
plt.show()

# %%
# Both make the vortex. Lee's bars are rounded to whole mirrors, and some of that error passes the
# pinhole. The search moves it to spatial frequencies that the pinhole blocks.

figure, rows = plt.subplots(2, 3, figsize=(9, 5.4), layout="constrained")
for (name, mirrors), axes in zip(holograms.items(), rows, strict=True):
    field = np.pi * skh.optics.simulate(mirrors, **pinhole)
    overlap = abs(np.vdot(vortex, field)) / np.linalg.norm(vortex) / np.linalg.norm(field)
    views = {
        f"{name}: intensity": (abs(field) ** 2, "inferno", 0, 1),
        "Phase": (np.where(abs(vortex) > 0.05, np.angle(field), np.nan), "twilight", -np.pi, np.pi),
        f"Error; 1 - fidelity = {1 - overlap**2:.1e}": (abs(field - vortex), "viridis", 0, 0.1),
    }
    for each, (title, (values, colors, low, high)) in zip(axes, views.items(), strict=True):
        figure.colorbar(each.imshow(values[32:-32, 32:-32], colors, vmin=low, vmax=high))
        each.set_title(title, fontsize=10)
        each.set_axis_off()
plt.show()
