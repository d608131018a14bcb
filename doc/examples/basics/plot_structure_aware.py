"""
A search that keeps texture
===========================

:doc:`Direct binary search </dbs>` gives the smoothest dots. With ``sharpness`` it also makes them
follow fine texture, as Kim and Chien's ``gradient`` method does, but with far less grain.

WSNR measures how little grain the eye sees, and SSIM how well the dots follow the detail. Higher is
better for both.
"""

import matplotlib.pyplot as plt
from skimage import color, data
from skimage.metrics import structural_similarity

import skhalftone as skh

photo = color.rgb2gray(data.chelsea())
halftones = {
    "Floyd-Steinberg": skh.diffuse(photo),
    "crisp": skh.halftone(photo, "crisp"),
    "gradient": skh.halftone(photo, "gradient", rng=0),
    "Search": skh.direct_binary_search(photo, rng=0),
    "Search, sharpness=2": skh.direct_binary_search(photo, sharpness=2, rng=0),
    "Search, sharpness=5": skh.direct_binary_search(photo, sharpness=5, rng=0),
}
panels = {}
for name, dots in halftones.items():
    wsnr = skh.metrics.wsnr(photo, dots)
    ssim = structural_similarity(photo, dots * 1.0, data_range=1, gaussian_weights=True)
    panels[f"{name}\nWSNR {wsnr:.1f} dB, SSIM {ssim:.3f}"] = dots[60:180, 130:270]
skh.plot.compare(panels, zoom=2, columns=3)
plt.show()
