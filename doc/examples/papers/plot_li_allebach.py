"""
Li and Allebach: tone-dependent diffusion
=========================================

Floyd-Steinberg, :doc:`tone-dependent diffusion </papers/li_allebach>` and the direct binary search
that it imitates, as in figure 2 of Monga's survey. The picture and the trained table are not the
authors'.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

methods = {
    "Floyd-Steinberg": skh.diffuse,
    "Tone-dependent": skh.diffuse_tone_dependent,
    "Direct binary search": partial(skh.direct_binary_search, rng=0),
}
image = data.camera()
faces = {"Original": image} | {name: method(image) for name, method in methods.items()}
skh.plot.compare({name: face[60:210, 140:330] for name, face in faces.items()}, zoom=2, columns=2)
plt.show()

# %%
# A ramp from mid-gray to white. Floyd-Steinberg locks into patterns at 1/2, 2/3 and 3/4. In the
# highlights its dots come late, and string into worms.

ramp = np.tile(np.linspace(0.5, 1, 552), (96, 1))
skh.plot.compare({name: method(ramp) for name, method in methods.items()}, zoom=2, columns=1)
plt.show()
