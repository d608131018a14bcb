"""
A Dask array, without seams
===========================

Given a Dask array, :func:`~skhalftone.halftone` returns a lazy one, whose dots are those of the
whole image. Halftoning each chunk by itself, as ``map_blocks`` does, leaves seams between them.
"""

import dask.array as da
import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

moon = data.moon()[:192, :192] // 8  # a faint exposure, in which seams show most
image = da.from_array(moon, chunks=48)

dots = skh.halftone(image, "floyd_steinberg")
apart = image.map_blocks(skh.halftone, "floyd_steinberg", meta=np.empty((0, 0), bool))
skh.plot.compare({"Chunk by chunk": apart.compute(), "As one Dask array": dots.compute()}, zoom=2)
plt.show()

# %%
# Error diffusion passes each pixel's rounding error on to its neighbours. skhalftone carries that
# error across the chunks' borders, so the chunks make no difference.

print(dots)
print("The same dots:", np.array_equal(dots.compute(), skh.halftone(moon, "floyd_steinberg")))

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
