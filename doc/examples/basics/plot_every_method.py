"""
One crop by every method
========================

The same part of a photo, by every method for gray pictures, enlarged twice. The methods for
printers look too light here, since their dots are meant to spread. :doc:`/choosing` says which to
use when.
"""

import matplotlib.pyplot as plt
from skimage import data

import skhalftone as skh

photo, crop = data.camera(), (slice(96, 176), slice(200, 280))
names = [name for name in skh.methods() if name not in ("tone_dependent_color", "vector")]
panels = {name: skh.halftone(photo, name, rng=0)[crop] for name in names}
skh.plot.compare({"The photo": photo[crop]} | panels, zoom=2, columns=5)
plt.show()
