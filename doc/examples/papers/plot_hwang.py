"""
Hwang and others: blue noise at every gray
==========================================

Figures 4, 7 to 10 and A-1 of :doc:`the paper </papers/hwang>`, on other pictures. It does not state
its viewing conditions, so our WSNR, at 300 dpi from 12 inches, is on another scale.

First the top row of figure 8: part of a portrait by three methods.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

methods = {
    "Floyd-Steinberg": skh.diffuse,
    "Ostromoukhov": skh.diffuse_ostromoukhov,
    "Hwang": skh.diffuse_blue_noise,
}
LUMA = np.array([0.299, 0.587, 0.114]) / 255


def show(image, region, columns):
    crops = {}
    for name, method in methods.items():
        dots = method(image)
        crops[f"{name}: WSNR {skh.metrics.wsnr(image, dots):.2f} dB"] = dots[region]
    skh.plot.compare(crops, zoom=2, columns=columns)
    plt.show()


portrait = data.astronaut() @ LUMA
show(portrait, np.s_[20:220, 170:310], columns=3)

# %%
# The rest of figure 8: power spectra, their averages round each ring (RAPSD), and the pair
# correlation. Dashes mark the picture's mean principal frequency, and the wavelength that goes
# with it. The spectra are those of the dots less the picture. The pair correlation counts black
# dots in light areas and white ones in dark areas. It levels off above 1, since those are denser in
# some parts of the picture than in others.


def analyse(image):
    principal = skh.metrics.principal_frequency(image.clip(0, 1)).mean()
    guide = {"color": "0.5", "linestyle": "--", "linewidth": 0.8}
    _, grid = plt.subplots(3, 3, figsize=(8, 7.5), sharey="row", layout="constrained")
    for (top, middle, bottom), (name, method) in zip(grid.T, methods.items(), strict=True):
        dots = method(image)
        error = (dots - image + 1) / 2  # scaled to run from 0 to 1
        decibels = 10 * np.log10(skh.metrics.power_spectrum(error))
        top.imshow(decibels, "gray", vmin=-15, vmax=8, extent=(-0.5, 0.5, 0.5, -0.5))
        top.set_title(name)
        middle.plot(*skh.metrics.rapsd(error, tile=64))
        middle.axvline(principal, **guide)
        middle.set(xlabel="Cycles per pixel", ylim=(0, 4))
        bottom.plot(*skh.metrics.pair_correlation(dots ^ (image > 0.5), max_radius=8, step=0.25))
        bottom.axvline(1 / principal, **guide)
        bottom.set_xlabel("Pixels")
    for axes, label in zip(
        grid[:, 0], ["Cycles per pixel", "RAPSD", "Pair correlation"], strict=True
    ):
        axes.set_ylabel(label)
    plt.show()


analyse(portrait)

# %%
# Figure 7 is the same for a ramp. As the paper reports, Floyd-Steinberg is biased in one direction
# and grows at high frequencies, and Ostromoukhov has two vertical streaks. Hwang's filters weaken
# both faults, but do not remove them.

ramp = np.tile(np.linspace(0, 1, 512), (512, 1))
show(ramp, np.s_[64:144], columns=1)
analyse(ramp)

# %%
# Figures 9 and 10: the WSNR of gray photos, and its mean over the planes of colour ones.

colors = {name: getattr(data, name)() for name in ("astronaut", "coffee", "chelsea", "rocket")}
grays = {name: getattr(data, name)() for name in ("camera", "coins", "moon", "brick")}
grays |= {name: photo @ LUMA for name, photo in colors.items()}

_, both = plt.subplots(1, 2, figsize=(9, 4), width_ratios=(2, 1), sharey=True, layout="constrained")
for (name, method), marker in zip(methods.items(), "os^", strict=True):
    scores = [skh.metrics.wsnr(photo, method(photo)) for photo in grays.values()]
    both[0].plot(list(grays), scores, marker, label=name)
    planes = [np.moveaxis(photo, -1, 0) for photo in colors.values()]
    scores = [np.mean([skh.metrics.wsnr(one, method(one)) for one in each]) for each in planes]
    both[1].plot(list(colors), scores, marker)
both[0].set(title="Gray", ylabel="WSNR (dB)")
both[1].set(title="Colour")
both[0].legend()
plt.show()

# %%
# Figure 4: how much noise the two filters for gray 80 let through at each frequency.

figure, both = plt.subplots(1, 2, figsize=(8, 3.5), sharey=True, layout="constrained")
filters = {"Ostromoukhov": skh.kernels.ostromoukhov(), "Hwang": skh.kernels.blue_noise()}
for axes, (name, kernel) in zip(both, filters.items(), strict=True):
    gain = skh.metrics.kernel_response(kernel, 80)
    shown = axes.imshow(gain, vmin=0, vmax=2, extent=(-0.5, 0.5, 0.5, -0.5))
    axes.set(title=name, xlabel="Cycles per pixel")
figure.colorbar(shown, label="Gain")
plt.show()

# %%
# Figure A-1: the weights of each gray. Those of the lighter half mirror them.

weights = skh.kernels.blue_noise().weights[:128]
_, axes = plt.subplots(figsize=(6, 3.5), layout="constrained")
for name, (row, column) in {"East": (1, 2), "Southwest": (2, 0), "South": (2, 1)}.items():
    axes.plot(weights[:, row, column], label=name)
axes.set(xlabel="Gray", ylabel="Weight", ylim=(0, 0.9))
axes.legend(ncols=3, loc="upper center")
plt.show()
