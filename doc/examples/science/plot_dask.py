"""
A Dask array, without seams
===========================

Given a Dask array, :func:`~skhalftone.halftone` returns a lazy one. The error is carried from
chunk to chunk, so the dots are those of the whole image.
"""

import dask.array as da
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

moon = data.moon()[:192, :192] // 8  # a faint exposure, in which seams show most
image = da.from_array(moon, chunks=48)

dots = skh.halftone(image, "floyd_steinberg")
print(dots)
print("The same dots:", np.array_equal(dots.compute(), skh.halftone(moon, "floyd_steinberg")))

# %%
# With ``map_blocks``, each chunk would start without error, and the chunks would show.

apart = image.map_blocks(skh.halftone, "floyd_steinberg", meta=np.empty((0, 0), bool))
skh.plot.compare({"map_blocks": apart.compute(), "halftone": dots.compute()}, zoom=2)
plt.show()

# %%
# The frames of a stack do not depend on each other, so they run in parallel. Only what is asked
# for is computed: here the top half of three exposures out of a thousand.

exposures = da.linspace(0, 1, 1000, chunks=10)[:, None, None]
stack = exposures * da.from_array(data.camera()[::2, ::2] / 255, chunks=128)
frames = skh.halftone(stack, channel_axis=0, workers=1)
chosen = [250, 500, 999]
tops = frames[chosen, :128].compute()
skh.plot.compare({f"Frame {n}": top for n, top in zip(chosen, tops, strict=True)})
plt.show()
