"""
Shaping a laser beam with micromirrors
======================================

Each mirror of a digital micromirror device is on or off. A pinhole behind it passes only low
spatial frequencies, so the density of the mirrors that are on sets the light's amplitude. Here a
halftone turns a Gaussian beam, as a 16-bit camera sees it, into a flat top.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage
from skimage import filters, util

import skhalftone as skh

rows, columns = np.mgrid[-128:128, -128:128]
radius = np.hypot(rows, columns)
beam = 0.9 * np.exp(-2 * (radius / 120) ** 2) * (1 + 0.05 * np.sin((rows + 2 * columns) / 25))
frame = np.random.default_rng(0).poisson(beam * 65535).astype(np.uint16)

# %%
# The mirrors must pass the wanted amplitude over the measured one. That share is kept in 16 bits,
# all of which the halftone uses. It is linear already, so it needs no ``linear=True``.

measured = filters.gaussian(frame, sigma=2)
wanted = 0.3 * np.exp(-2 * (radius / 80) ** 16)
share = util.img_as_uint(np.sqrt(wanted / measured).clip(0, 1))
mirrors = skh.halftone(share)


def behind_pinhole(pattern):
    """Return the intensity once the field has been low-pass filtered."""
    return ndimage.gaussian_filter(np.sqrt(beam) * pattern, sigma=3) ** 2


skh.plot.compare({"Camera": frame, "Mirrors": mirrors, "Result": behind_pinhole(mirrors) / 0.4})
plt.show()

# %%
# Error diffusion moves the error to high frequencies, which the pinhole removes. Random dots of
# the same density leave far more ripple.

patterns = {
    "random": np.random.default_rng(1).random(share.shape) < util.img_as_float(share),
    "bayer": skh.halftone(share, "bayer"),
    "default": mirrors,
}
figure, axes = plt.subplots(layout="constrained")
axes.plot(columns[128], beam[128], color="gray", label="incoming")
for name, pattern in patterns.items():
    intensity = behind_pinhole(pattern)
    top = intensity[radius < 50]
    axes.plot(columns[128], intensity[128], label=f"{name}: {top.std() / top.mean():.2%} rms")
axes.set(xlabel="Mirror", ylabel="Intensity")
axes.legend()
plt.show()

# %%
# The device takes one bit for each mirror.

print(skh.io.pack(mirrors).nbytes, "bytes")
