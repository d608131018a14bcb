"""
A photo for a thermal printer
=============================

A 58 mm receipt printer takes rows of 384 dots, packed eight to a byte, with a set bit for ink.
Its dots spread, so an ordinary halftone prints too dark. A method that models the spread keeps
the tone.
"""

import matplotlib.pyplot as plt
from skimage import data, transform

import skhalftone as skh

photo = transform.resize(data.camera(), (384, 384))
plain = skh.halftone(photo)
dots = skh.halftone(photo, "bias_reduced", rho=1.25)

skh.plot.compare(
    {
        "Photo": photo,
        "Default, simulated print": skh.printer.simulate(plain, rho=1.25),
        "Bias-reduced, simulated print": skh.printer.simulate(dots, rho=1.25),
    },
    zoom=1,
)
plt.show()

# %%
# True is white in a halftone, so the printer needs the bits inverted. In ESC/POS, the raster
# command ``GS v 0`` is followed by a mode, the bytes in a row and the number of rows.

rows = skh.io.pack(dots, invert=True)
height, row_bytes = rows.shape
header = b"\x1dv0\x00" + row_bytes.to_bytes(2, "little") + height.to_bytes(2, "little")
job = header + rows.tobytes()
print(f"{height} rows of {row_bytes} bytes, {len(job)} bytes to send")

# %%
# The command makes such rows, without the header:
#
# .. code-block:: sh
#
#    skhalftone photo.jpg receipt.raw --width 384 --method bias_reduced --invert
