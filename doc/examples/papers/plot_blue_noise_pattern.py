"""
A blue-noise pattern and its analysis
=====================================

Figures 5 and 6 of :doc:`Hwang and others </papers/hwang>`. These flat grays are the targets of
their filters. They are made by swapping the pixels of white noise until its spectrum nears a model.
"""

import matplotlib.pyplot as plt

import skhalftone as skh

patterns = {
    level: skh.design.blue_noise_pattern(level / 255, rng=0) for level in (247, 227, 191, 128)
}
crops = {f"Gray {level}": dots[:64, :64] for level, dots in patterns.items()}
skh.plot.compare(crops, zoom=3, columns=2)
plt.show()

# %%
# Figure 5 analyses gray 227. Its black dots keep about 3 pixels apart, and favour no direction.
# :doc:`/measures` explains each panel.

skh.plot.analysis_sheet(patterns[227], title="Gray 227")
plt.show()

# %%
# Figure 6 is each pattern's power by frequency (RAPSD). Dashes mark the principal frequencies, and
# dotted curves are the model of figure 3. Except at mid-gray, a pattern's peak stays below the
# model's. The model fixes the power along a radius, but a pattern's power is fixed over the whole
# plane, where the high frequencies take more room.

_, axes = plt.subplots(figsize=(7, 4), layout="constrained")
for level, dots in patterns.items():
    frequency, power = skh.metrics.rapsd(dots, tile=64)
    (line,) = axes.plot(frequency, power, label=f"Gray {level}")
    style = {"color": line.get_color(), "linewidth": 0.8}
    axes.plot(frequency, skh.design.blue_noise_spectrum(frequency, level / 255), ":", **style)
    axes.axvline(skh.metrics.principal_frequency(level), linestyle="--", **style)
axes.set(xlabel="Cycles per pixel", ylabel="RAPSD")
axes.legend()
plt.show()
