"""
E-paper displays
================

A named palette has a panel's nominal colours, in the order of its colour codes.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

photo = data.astronaut()[:300, 80:336]
skh.plot.compare(
    {name: skh.halftone(photo, palette=name, linear=True) for name in ("bwr", "bwry", "spectra6")},
    zoom=1,
)

# %%
# Real inks are duller. These are the colours that Pimoroni's ``inky`` library gives for a
# seven-colour panel. Both halftones below are drawn in them, as the panel would show them.

inks = ["#393039", "#ffffff", "#3a5b46", "#3d3b5e", "#9c484b", "#d0be47", "#b16a49"]
shown = np.array([list(bytes.fromhex(ink[1:])) for ink in inks], np.uint8)

nominal = skh.halftone(photo, palette="acep7", linear=True, output="index")
measured = skh.halftone(photo, palette=inks, linear=True, output="index")
skh.plot.compare(
    {"Photo": photo, "Nominal colours": shown[nominal], "Measured colours": shown[measured]},
    zoom=1,
)

# %%
# The indices are the controller's codes. This panel takes two to a byte.

frame = skh.io.pack(measured, bits=4).tobytes()
print(len(frame), "bytes")
plt.show()
