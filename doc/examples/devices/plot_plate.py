"""
A printing plate
================

Ink on a press or a silk screen cannot hold single pixels, so plates use round dots on a regular
grid, which grow with the darkness. This plate has 600 pixels and 60 rows of dots to the inch.
"""

import matplotlib.pyplot as plt
from skimage import data

import skhalftone as skh

dpi, lines_per_inch = 600, 60
press = skh.devices.Device(["#000", "#fff"], shape=(None, 2 * dpi), dpi=dpi, rho=1.5)
codes = press.halftone(data.astronaut(), "clustered_screen", period=dpi / lines_per_inch, angle=45)
plate = codes == 1  # True is white

face = slice(160, 500), slice(360, 700)
skh.plot.compare({"Plate": plate[face], "Print, after the ink spreads": press.preview(codes[face])})
plt.show()

# %%
# The plate is lighter than the photo, since ``rho`` says that the ink will spread. Save it with its
# resolution, so that it is exposed at 2 inches wide:
#
# .. code-block:: python
#
#    skh.io.write("plate.tif", plate, dpi=dpi)
