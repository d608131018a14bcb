"""
Composing a new method
======================

A method is :doc:`a kernel, a threshold and an error model </composing>`, so a new one needs no
loop. This one is for a printer. It starts from Hwang's kernel and changes one part at a time.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

rho = 1.2
published = partial(skh.diffuse, kernel=skh.kernels.blue_noise(), scan="serpentine", rng=0)

# %%
# A printer model allows for the spread of the ink.

modelled = partial(published, error=skh.error_models.BiasReduced(rho))

# %%
# A threshold of our own draws the dots into clusters, which print more reliably. Its base is a
# little noise against regular patterns, strongest in the midtones.

tone = np.linspace(0, 1, 256)
noise = skh.thresholds.Random(0.3 * np.sin(np.pi * tone))
feedback = skh.thresholds.Feedback([[0, 0, 0], [0, 0, 0.52], [0, 0.4, 0]], base=noise)
clustered = partial(modelled, threshold=feedback)

methods = {"Hwang's kernel": published, "With a printer model": modelled, "And clusters": clustered}
photo = data.camera()[70:230, 150:310]
halftones = {name: method(photo) for name, method in methods.items()}
prints = {f"{name}, printed": skh.printer.simulate(dots, rho) for name, dots in halftones.items()}
skh.plot.compare(halftones | prints, zoom=2, columns=3)
plt.show()

# %%
# The measures take any function from an image to its dots. The threshold has changed the texture,
# but not the tone.

level = np.arange(0, 256, 5)
for name, method in methods.items():
    printed = skh.metrics.tone_response(method, level, rho=rho)
    print(f"{name}: worst error of a printed gray {np.abs(printed - level / 255).max():.3f}")
