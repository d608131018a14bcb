"""
Calibrating dot gain
====================

Ink spreads, so halftones print too dark. Print a test chart, measure the size of the dots from a
scan of it, and let the halftone allow for them.

First the chart. Print it unscaled, with one pixel to each of the printer's dots.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, transform

import skhalftone as skh

chart = skh.printer.chart(size=64)

# %%
# A simulation stands in for the printer and the scanner here: dots of size 1.18, grayish paper and
# ink, a lower resolution, noise and a gamma near sRGB's. Load your own scan instead, cropped to
# the chart's frame.

true_rho = 1.18
light = 0.05 + 0.8 * transform.downscale_local_mean(skh.printer.simulate(chart, true_rho), 2)
scan = light ** (1 / 2.2) + np.random.default_rng(0).normal(0, 0.01, light.shape)

rho = skh.printer.fit_rho(scan, linear=True)
print(f"Fitted rho: {rho}")

skh.plot.compare({"Chart": chart, "Scan": scan.repeat(2, 0).repeat(2, 1)})
plt.show()

# %%
# Now halftone a photo for that printer.

photo = data.camera()[40:296, 120:376]
plain = skh.halftone(photo, "floyd_steinberg")
calibrated = skh.diffuse_bias_reduced(photo, rho=rho)

skh.plot.compare(
    {
        "Photo": photo,
        "Floyd-Steinberg, printed": skh.printer.simulate(plain, true_rho),
        "Calibrated, printed": skh.printer.simulate(calibrated, true_rho),
        "Calibrated, as sent": calibrated,
        "Floyd-Steinberg, magnified": skh.printer.render(plain[:32, :32], true_rho),
        "Calibrated, magnified": skh.printer.render(calibrated[:32, :32], true_rho),
    },
    columns=3,
)
plt.show()

# %%
# Every gray now prints as it should.

level = np.arange(0, 256, 5)
methods = {
    "Floyd-Steinberg": "floyd_steinberg",
    "Calibrated": partial(skh.diffuse_bias_reduced, rho=rho),
}
_, axes = plt.subplots(figsize=(5, 4), layout="constrained")
for name, method in methods.items():
    axes.plot(level, 255 * skh.metrics.tone_response(method, level, rho=true_rho), label=name)
axes.axline((0, 0), slope=1, color="0.5", linestyle="--", linewidth=0.8, label="Ideal")
axes.set(xlabel="Gray in the image", ylabel="Gray in print")
axes.legend()
plt.show()
