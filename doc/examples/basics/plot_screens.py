"""
Screens
=======

A screen compares each pixel with a tiled matrix of thresholds. The matrix sets the texture.
"""

import matplotlib.pyplot as plt
from skimage import data

import skhalftone as skh

image = data.camera()[60:316, 140:396]
skh.plot.compare(
    {
        "Bayer": skh.screen(image),
        "Void and cluster": skh.screen(image, "void_and_cluster"),
        "Clustered dots": skh.screen(image, "clustered_screen"),
    },
    zoom=1,
)

# %%
# Screens also take gray levels, a palette, or an angle for each channel as in print.

photo = data.astronaut()[:256, 100:356]
rosettes = skh.screen(photo, "clustered_screen", angle=(15, 75, 0), channel_axis=-1)
skh.plot.compare(
    {
        "Four grays": skh.screen(image, levels=4),
        "Seven colours": skh.screen(photo, "void_and_cluster", palette="acep7", linear=True),
        "Three angles": rosettes.astype(float),
    },
    zoom=1,
)
plt.show()
