"""
Calibrating dot gain
====================

Ink spreads, so halftones print too dark. Here is a ramp from black to white under a magnifying
glass, printed with dots of size ``rho=1.3``. A plain halftone loses its whole darker half.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import transform

import skhalftone as skh

true_rho = 1.3
ramp = np.tile(np.linspace(0, 1, 96), (24, 1))
halftones = {
    "Plain": skh.halftone(ramp, "floyd_steinberg"),
    "Allowing for the dots": skh.halftone(ramp, "bias_reduced", rho=true_rho),
}
skh.plot.compare(
    {name: skh.printer.render(dots, true_rho, zoom=6) for name, dots in halftones.items()},
    columns=1,
)
plt.show()

# %%
# To find your printer's ``rho``, print the test chart unscaled, and scan it. A simulation stands in
# for both machines here, with grayish paper and ink, a lower resolution, noise, and a gamma near
# sRGB's. Load your own scan instead, cropped to the chart's frame.

chart = skh.printer.chart(size=64)
light = 0.05 + 0.8 * transform.downscale_local_mean(skh.printer.simulate(chart, true_rho), 2)
scan = light ** (1 / 2.2) + np.random.default_rng(0).normal(0, 0.01, light.shape)

rho = skh.printer.fit_rho(scan, linear=True)
print(f"Fitted rho: {rho}")

skh.plot.compare({"Chart": chart, "Scan": scan.repeat(2, 0).repeat(2, 1)})
plt.show()

# %%
# With the fitted size, every gray prints as it should. ``linear=False`` asks for a print whose
# reflectance equals the image's values, so that the ideal is a straight line.

printer = skh.devices.Device(["#000", "#fff"], rho=rho)
methods = {
    "Plain": "floyd_steinberg",
    "Calibrated device": lambda image: printer.halftone(image, linear=False) == 1,
}
level = np.arange(0, 256, 15)
_, axes = plt.subplots(figsize=(5, 4), layout="constrained")
for name, method in methods.items():
    axes.plot(level, 255 * skh.metrics.tone_response(method, level, rho=true_rho), label=name)
axes.axline((0, 0), slope=1, color="0.5", linestyle="--", linewidth=0.8, label="Ideal")
axes.set(xlabel="Gray in the image", ylabel="Gray in print")
axes.legend()
plt.show()
