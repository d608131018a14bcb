"""
A photo on an e-paper panel
===========================

A panel's inks are much duller than the pure colours that they are sold as. A halftone made for the
pure colours looks murky on the panel. A device knows the real inks, and mixes those.

Both halftones here are drawn in the inks of a six-colour panel.
"""

import matplotlib.pyplot as plt
from skimage import data

import skhalftone as skh

face = data.astronaut()[40:200, 160:290]
panel = skh.devices.get("spectra6")

for_pure_colors = skh.halftone(face, palette="spectra6", output="index")
skh.plot.compare(
    {
        "Photo": face,
        "Before: for pure colours": panel.preview(for_pure_colors),
        "After: for the device": panel.preview(panel.halftone(face)),
    },
    zoom=2,
)
plt.show()

# %%
# The preview looks dark beside the white of this page. In front of the panel, the eye adapts to the
# panel's own white.
#
# With a shape, the device also resizes the picture. ``fit="cover"`` crops it to fill the panel.

names = "epaper", "epaper4", "bwr", "bwry", "spectra6", "acep7"
panels = {name: skh.devices.get(name, shape=(200, 280)) for name in names}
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
