"""
Hwang and others: blue noise at every gray
==========================================

Figures 7 and A-1 of :doc:`the paper </papers/hwang>`.

Figure 7 compares three methods on a ramp. The paper does not state its viewing conditions, so our
WSNR, at 300 dpi from 12 inches, is on another scale.
"""

import matplotlib.pyplot as plt
import numpy as np

import skhalftone as skh

ramp = np.tile(np.linspace(0, 1, 512), (512, 1))
halftones = {
    "Floyd-Steinberg": skh.diffuse(ramp),
    "Ostromoukhov": skh.diffuse_ostromoukhov(ramp),
    "Hwang": skh.diffuse_blue_noise(ramp),
}
strips = {
    f"{name}: WSNR {skh.metrics.wsnr(ramp, dots):.2f} dB": dots[64:144]
    for name, dots in halftones.items()
}
skh.plot.compare(strips, zoom=2, columns=1)
plt.show()

# %%
# The rest of figure 7: power spectra, and their radial averages. Dashes mark the ramp's mean
# principal frequency. We average the spectra of 16 windowed tiles, and leave out the pair
# correlation, which is defined for a flat gray.
#
# As the paper reports, Floyd-Steinberg is biased in one direction and grows at high frequencies,
# and Ostromoukhov has two vertical streaks and a peak near 0.59. Hwang's filters weaken both of
# those, but do not remove them.

principal = np.mean([skh.metrics.principal_frequency(gray) for gray in ramp[0]])
_, grid = plt.subplots(2, 3, figsize=(8, 5.4), sharey="row", layout="constrained")
for (above, below), (name, dots) in zip(grid.T, halftones.items(), strict=True):
    decibels = 10 * np.log10(skh.metrics.power_spectrum(dots))
    above.imshow(decibels, "gray", vmin=-15, vmax=8, extent=(-0.5, 0.5, 0.5, -0.5))
    above.set_title(name)
    below.semilogy(*skh.metrics.rapsd(dots))
    below.axvline(principal, color="0.5", linestyle="--", linewidth=0.8)
    below.set(xlabel="Cycles per pixel", ylim=(0.005, 50))
grid[0, 0].set_ylabel("Cycles per pixel")
grid[1, 0].set_ylabel("RAPSD")
plt.show()

# %%
# Figure A-1: the weights of each gray. Those of the lighter half mirror them.

weights = skh.kernels.blue_noise().weights[:128]
_, axes = plt.subplots(figsize=(6, 3.5), layout="constrained")
for name, (row, column) in {"East": (1, 2), "Southwest": (2, 0), "South": (2, 1)}.items():
    axes.plot(weights[:, row, column], label=name)
axes.set(xlabel="Gray", ylabel="Weight", ylim=(0, 0.9))
axes.legend(ncols=3, loc="upper center")
plt.show()
