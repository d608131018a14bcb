"""
A photo on an e-paper panel
===========================

A panel's inks are much duller than the pure colours that they are sold as. A halftone made for the
pure colours looks murky on the panel. A device knows the real inks, and mixes those.

Both halftones here are drawn in the inks of a six-colour panel, as an eye sees them once it has
adapted to the panel's white.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

import skhalftone as skh

face = data.astronaut()[40:200, 160:290]
panel = skh.devices.get("spectra6")


def as_seen(codes):
    """Stretch the preview from the panel's black to its white, as the eye does."""
    black, white = (np.array(panel.inks[:2]) / 255) ** 2.2
    light = (panel.preview(codes) / 255) ** 2.2
    return np.clip((light - black) / (white - black), 0, 1) ** (1 / 2.2)


before = skh.halftone(face, palette="spectra6", linear=True, output="index")
after = panel.halftone(face)
skh.plot.compare(
    {"Photo": face, "Before: for pure colours": as_seen(before), "After": as_seen(after)}, zoom=2
)
plt.show()

# %%
# ``preview`` itself shows the inks as they were measured, which look dark beside a white page.
# With a shape, the device also resizes the picture. ``fit="cover"`` crops it to fill the panel.

names = "epaper", "epaper4", "bwr", "bwry", "spectra6", "acep7"
panels = {name: skh.devices.get(name, shape=(180, 250)) for name in names}
skh.plot.compare(
    {
        name: panel.preview(panel.halftone(data.coffee(), fit="cover"))
        for name, panel in panels.items()
    },
    columns=3,
)
plt.show()

# %%
# ``pack`` returns the bytes for the panel's driver.

panel = skh.devices.get("spectra6", shape=(480, 800))
print(len(panel.pack(panel.halftone(data.coffee()))), "bytes")
