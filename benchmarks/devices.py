"""Colour error on a Spectra 6 panel, against Pillow and epaper-dithering.

    python benchmarks/devices.py

The error is the mean CIEDE2000 between a photo and the panel's picture of it, both blurred in
linear light, for an eye that has adapted to the panel's black and white. Each peer tries every
setting listed here, and its best counts.
"""

import itertools
from functools import partial

import epaper_dithering as epaper
import numpy as np
from PIL import Image
from scipy import ndimage
from skimage import color, data
from timing import write_table

import skhalftone as skh
from skhalftone import devices
from skhalftone._models._color import srgb_to_linear

BLUR = 2  # the Gaussian's sigma in pixels
KIND = devices.get("spectra6")
INKS, NOMINAL = np.uint8(KIND.inks), np.uint8(KIND.nominal)
PANEL = devices.Device(INKS)  # its codes are the inks' positions
LIGHT = srgb_to_linear(INKS / 255)
ADAPTED = (LIGHT - LIGHT[0]) / (LIGHT[1] - LIGHT[0])
TO_XYZ = color.rgb2xyz(np.eye(3))


def seen(light):
    """Return the CIELab after the blur, at every second row and column."""
    blurred = ndimage.gaussian_filter(light, (BLUR, BLUR, 0))[::2, ::2]
    return color.xyz2lab(np.maximum(blurred @ TO_XYZ, 0))


PHOTOS = [data.astronaut(), data.coffee(), data.chelsea(), data.rocket()]
ORIGINALS = [seen(srgb_to_linear(photo / 255)) for photo in PHOTOS]


def panel_error(method):
    """Return the figure for a function from a photo to the positions of inks."""
    shown = (seen(ADAPTED[method(photo)]) for photo in PHOTOS)
    return np.mean([each.mean() for each in map(color.deltaE_ciede2000, ORIGINALS, shown)])


def with_pillow(photo, colors, linear):
    table = np.arange(256) / 255
    table = np.rint(255 * (srgb_to_linear(table) if linear else table)).astype(np.uint8)
    holder = Image.new("P", (1, 1))
    holder.putpalette(table[colors].tobytes())
    return np.asarray(Image.fromarray(table[photo]).quantize(palette=holder))


def with_epaper(photo, **setting):
    source = Image.fromarray(photo)
    return np.asarray(epaper.dither_image(source, epaper.SPECTRA_7_3_6COLOR, **setting))


def grid(function, **choices):
    """Return the function with every combination of the choices."""
    rows = itertools.product(*choices.values())
    return [partial(function, **dict(zip(choices, row, strict=True))) for row in rows]


FLOYD_STEINBERG = [epaper.DitherMode.FLOYD_STEINBERG]
PALETTE = partial(skh.halftone, linear=True, output="index")
ROWS = {
    "``Device.halftone``": [PANEL.halftone],
    'The same with ``"dbs"``': [partial(PANEL.halftone, method="dbs", rng=0)],
    "``halftone`` with the nominal colours, ``linear=True``": [partial(PALETTE, palette=NOMINAL)],
    "``halftone`` with the measured inks, ``linear=True``": [partial(PALETTE, palette=INKS)],
    "Pillow": grid(with_pillow, colors=[INKS, NOMINAL], linear=[False, True]),
    "epaper-dithering": grid(
        with_epaper, mode=FLOYD_STEINBERG, tone=[0.0, 1.0, "auto"], gamut=[0.0, "auto"]
    ),
    "epaper-dithering's search": grid(
        with_epaper, mode=FLOYD_STEINBERG, tone=[0.0, 1.0], dbs=[epaper.DbsParams()]
    ),
}

if __name__ == "__main__":
    rows = [(title, f"{min(map(panel_error, each)):.2f}") for title, each in ROWS.items()]
    write_table("devices", ["Halftoned by", "Colour error"], rows)
