"""
Monga: colour diffusion under a model of the eye
================================================

:doc:`The paper </papers/monga>` proposes two colour methods but shows no result for them. Here they
are beside Floyd-Steinberg on each plane, with the colour error of the whole photo. Lower is better.
Floyd-Steinberg sharpens edges, which counts as error, so it is also shown with that undone. The
paper's one figure of results is in :doc:`plot_li_allebach`.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

planes = partial(skh.diffuse, channel_axis=-1)
methods = {
    "Floyd-Steinberg": planes,
    "Floyd-Steinberg, unsharpened": partial(planes, threshold=skh.thresholds.Sharpening(-0.5)),
    "Tone-dependent": skh.diffuse_tone_dependent_color,
    "Vector": skh.diffuse_vector,
}
photo = data.astronaut()
crops = {}
for name, method in methods.items():
    dots = method(photo)
    crops[f"{name}: {skh.metrics.color_error(photo, dots):.2f}"] = dots[70:180, 150:300]
skh.plot.compare(crops, zoom=2, columns=2)
plt.show()

# %%
# A gray ramp shows what the design is for. Floyd-Steinberg puts the three planes' dots on top of
# each other, which gives the most noise in luminance. The trained filters set them apart, and the
# eye averages the coloured dots to gray. Step back from the screen to compare them.

ramp = np.tile(np.linspace(0, 1, 384)[:, None], (48, 1, 3))
skh.plot.compare({name: method(ramp) for name, method in methods.items()}, zoom=2, columns=1)
plt.show()

# %%
# The same in figures: the WSNR of the luminance alone, on flat grays. Higher is quieter.

del methods["Floyd-Steinberg, unsharpened"]  # on a flat gray it is much like Floyd-Steinberg
methods["The gray method on each plane"] = partial(skh.diffuse_tone_dependent, channel_axis=-1)
grays = np.arange(4, 255, 6)
_, axes = plt.subplots(figsize=(7, 4), layout="constrained")
for name, method in methods.items():
    scores = []
    for gray in grays:
        flat = np.full((192, 128, 3), gray, np.uint8)
        luminance = method(flat)[64:] @ [0.2126, 0.7152, 0.0722]
        scores.append(skh.metrics.wsnr(flat[64:, :, 0], luminance))
    axes.plot(grays, scores, label=name)
axes.set(xlabel="Gray", ylabel="WSNR of luminance (dB)")
axes.legend()
plt.show()
