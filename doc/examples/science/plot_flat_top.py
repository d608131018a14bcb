"""
A flat-top beam
===============

A laser beam is brightest in the middle. :func:`~skhalftone.optics.shape_beam` turns off just
enough mirrors of a micromirror device to make it even, once a pinhole has blurred them. All
figures here are simulated: see :doc:`/optics`.
"""

import matplotlib.pyplot as plt
import numpy as np

import skhalftone as skh

radius = np.hypot(*np.ogrid[-128:128, -128:128])
beam = np.exp(-((radius / 120) ** 2))
target = np.sqrt(0.3) * np.exp(-((radius / 80) ** 16))
cutoff = 1 / 16

mirrors = skh.optics.shape_beam(target, beam, cutoff=cutoff)
intensity = abs(skh.optics.simulate(mirrors, beam, cutoff=cutoff)) ** 2

crop = np.s_[32:224, 32:224]
panels = {"Mirrors": mirrors[crop], "Intensity behind the pinhole": 3 * intensity[crop]}
skh.plot.compare(panels, zoom=2)
plt.show()

# %%
# Floyd-Steinberg's dots, which are made for the eye, leave about ten times the ripple.

wanted = abs(skh.optics.simulate(target, cutoff=cutoff)) ** 2
usual = abs(skh.optics.simulate(skh.diffuse(target / beam), beam, cutoff=cutoff)) ** 2

figure, (whole, top) = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
whole.plot(beam[128] ** 2, "--", color="gray", label="Beam")
whole.plot(intensity[128], color="C1", label="Shaped")
whole.set(xlabel="Mirror", ylabel="Intensity")
whole.legend()
for name, got in ("Floyd-Steinberg", usual), ("shape_beam", intensity):
    error = 100 * (got / wanted - 1)
    rms = np.sqrt(np.mean(error[radius < 50] ** 2))
    top.plot(range(78, 179), error[128, 78:179], label=f"{name}, {rms:.2f}% RMS")
top.set(xlabel="Mirror", ylabel="Error of intensity (%)")
top.legend()
plt.show()
