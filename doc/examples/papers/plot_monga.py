"""
Monga: colour diffusion under a model of the eye
================================================

Figure 2 of :doc:`the paper </papers/monga>` compares three methods on a gray photo.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

gray = data.camera()[60:316, 140:396]
skh.plot.compare(
    {
        "Floyd-Steinberg": skh.diffuse(gray),
        "Tone-dependent": skh.diffuse_tone_dependent(gray),
        "Direct binary search": skh.direct_binary_search(gray),
    },
    zoom=1,
)
plt.show()

# %%
# The paper proposes the colour methods but shows no result for them. Here they are beside
# Floyd-Steinberg on each channel, with the colour error of the whole photo. Lower is better.

methods = {
    "Floyd-Steinberg": lambda image: skh.diffuse(image, channel_axis=-1),
    "Tone-dependent": skh.diffuse_tone_dependent_color,
    "Vector": skh.diffuse_vector,
}
photo = data.astronaut()
crops = {}
for name, method in methods.items():
    dots = method(photo)
    crops[f"{name}: {skh.metrics.color_error(photo, dots):.2f}"] = dots[60:200, 160:288]
skh.plot.compare(crops, zoom=2)
plt.show()

# %%
# A gray ramp shows where the gain comes from. Floyd-Steinberg puts the three planes' dots on top
# of each other, which gives the most noise in lightness. The trained filters set them apart, and
# the eye averages the coloured dots to gray. Step back from the screen to compare them.

ramp = np.tile(np.linspace(0, 1, 384)[:, None], (48, 1, 3))
skh.plot.compare({name: method(ramp) for name, method in methods.items()}, zoom=2, columns=1)
plt.show()
