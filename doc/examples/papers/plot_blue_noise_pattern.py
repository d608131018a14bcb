"""
A blue-noise pattern and its analysis
=====================================

Figure 5 of :doc:`Hwang and others </papers/hwang>`: gray 227, made by binary pattern power spectrum
matching (BIPPSM). Its black dots keep about 3 pixels apart, and favour no direction.
"""

import matplotlib.pyplot as plt

import skhalftone as skh

gray = 227 / 255
dots = skh.design.blue_noise_pattern(gray, 256, rng=0)
skh.plot.analysis_sheet(dots, title="BIPPSM, gray 227")
plt.show()

# %%
# The pattern follows the paper's model at low frequencies, and stays below it from the peak on.
# The model conserves power along a radius, but a pattern's power is fixed over the whole plane,
# where the high frequencies take more room.

frequency, power = skh.metrics.rapsd(dots, tile=64)
_, axes = plt.subplots(figsize=(6, 3.5), layout="constrained")
axes.plot(frequency, skh.design.blue_noise_spectrum(frequency, gray), label="Model")
axes.plot(frequency, power, label="Pattern")
axes.set(xlabel="Cycles per pixel", ylabel="RAPSD")
axes.legend()
plt.show()
