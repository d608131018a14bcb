"""
A scikit-image pipeline
=======================

Prepare the picture with scikit-image, and halftone it last. Any filter or resampling after that
would blur the dots into grays again.
"""

import matplotlib.pyplot as plt
from skimage import data, exposure, transform, util

import skhalftone as skh

# %%
# This picture of the Moon has little contrast, and dots hide small differences of tone. Equalising
# it first brings the craters out.

moon = transform.resize(data.moon(), (240, 240))
equalised = exposure.equalize_adapthist(moon, clip_limit=0.03)

skh.plot.compare({"As it is": skh.halftone(moon), "Equalised": skh.halftone(equalised)}, zoom=2)
plt.show()

# %%
# Resize before you halftone. In the other order, the dots turn into noise.

photo = data.camera()[60:380, 120:440]
first = skh.halftone(transform.resize(photo, (240, 240)))
last = transform.resize(skh.halftone(photo), (240, 240))

skh.plot.compare({"Resized, then halftoned": first, "Halftoned, then resized": last}, zoom=2)
plt.show()

# %%
# :func:`skimage.util.apply_parallel` treats each chunk by itself. A screen compares each pixel
# with a repeating tile of thresholds, so it gives the same dots if the chunks are whole tiles.

tiled = util.apply_parallel(skh.halftone, photo, chunks=64, extra_arguments=("bayer",), dtype=bool)
print("The same dots:", (tiled == skh.halftone(photo, "bayer")).all())
