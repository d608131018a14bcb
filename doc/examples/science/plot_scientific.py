"""
Camera data, CT scans and physical units
========================================

Scientific data seldom fills its dtype. A 12-bit camera stores values up to 4095 in ``uint16``,
whose white is 65535, so the halftone of such a file is nearly black. The arguments ``black`` and
``white`` of :func:`skhalftone.io.read` say which values you mean.
"""

import io

import matplotlib.pyplot as plt
import numpy as np
import tifffile
from skimage import data, segmentation, transform

import skhalftone as skh


def as_tiff(array):
    """Stand in for a file from an instrument."""
    file = io.BytesIO()
    tifffile.imwrite(file, array)
    return file


# %%
# A 12-bit camera
# ---------------
# ``white="auto"`` takes the range from the data. Give ``white=4095`` instead if several pictures
# must share one scale.

counts = data.cell()[270:470, 330:530].astype(np.uint16) * 16
image = skh.io.read(as_tiff(counts), white="auto")

skh.plot.compare(
    {"As stored": skh.halftone(counts / 65535), 'white="auto"': skh.halftone(image)}, zoom=2
)
plt.show()

# %%
# A CT scan
# ---------
# Hounsfield units are signed: air is -1000, water is 0 and bone reaches 1000 or more. Soft tissues
# differ by a few tens, so they show only in a narrow window.

phantom = transform.resize(data.shepp_logan_phantom(), (256, 256))
hounsfield = np.interp(phantom, [0, 0.2, 0.4, 1], [0, 35, 70, 1000]).astype(np.int16)
hounsfield[segmentation.flood(hounsfield, (0, 0))] = -1000
scan = as_tiff(hounsfield)

skh.plot.compare(
    {
        "-1000 to 1000": skh.halftone(skh.io.read(scan, black=-1000, white=1000)),
        "0 to 80": skh.halftone(skh.io.read(scan, black=0, white=80)),
    },
    zoom=2,
)
plt.show()

# %%
# Floats in physical units
# ------------------------
# In this map of temperatures, the share of white dots is proportional to the temperature between
# the two limits. So the halftone still holds the mean, to within a small part of a kelvin.

rows, columns = np.mgrid[-1:1:200j, -2:2:400j]
kelvin = 293 + 60 * np.exp(-3 * (rows**2 + (columns - 0.6) ** 2)) - 4 * columns
dots = skh.halftone(skh.io.read(as_tiff(kelvin), black=280, white=360))

print(f"Mean of the data: {kelvin.mean():.1f} K. From the dots: {280 + 80 * dots.mean():.1f} K.")
skh.plot.compare({"280 K to 360 K": dots}, zoom=2)
plt.show()
