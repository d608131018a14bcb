"""
An engraving
============

A laser burns marks that are wider than its steps, and they run together long before half of the
pixels are marked. Burn a strip of test patches, and give the device the grays that you measure:
see :doc:`/printer`. The grays here are made up, for a pale wood.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

burn, wood = "#30190c", "#e6c998"
grays = [30, 31, 36, 48, 68, 96, 130, 168, 204]  # from fully burnt to untouched
laser = skh.devices.Device([burn, wood], shape=(180, 180), dpi=254, tone_curve=grays)

face = data.astronaut()[30:210, 135:315]
codes = laser.halftone(face, sharpness=2)
plain = np.where(skh.halftone(face.mean(axis=2) / 255), 1, 0)

skh.plot.compare(
    {"Plain halftone": laser.preview(plain), "With the tone curve": laser.preview(codes)}, zoom=2
)
plt.show()

# %%
# On slate or black metal the marks are lighter than the material. The inks say so, and the marks
# then go to the highlights. ``codes`` makes 1 mean "fire".

slate = skh.devices.Device(["#d8d8d4", "#26282c"], codes=[1, 0], shape=(180, 180), dpi=254)
fire = slate.halftone(face)
skh.plot.compare({"Marks, in black": fire == 0, "On slate": slate.preview(fire)}, zoom=2)
plt.show()
