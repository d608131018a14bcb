"""Palettes: speed against Pillow, and colour error against Pillow, dithering and epaper-dithering.

    python benchmarks/color.py [--error]

Without a flag, this times 4096 x 1024 photos on one thread, and the first call of a new process.

The error is the mean CIEDE2000 between a photo and its halftone, both blurred in linear light.
Each peer tries every setting listed here, and its best for each palette counts, so this is slow.
"""

import argparse
import functools
import itertools
import subprocess
import sys

import dithering
import epaper_dithering as epaper
import numpy as np
from PIL import Image
from scipy import ndimage
from skimage import color, data
from timing import best_times, ours, quantize, tiled, write_table

import skhalftone as skh

PHOTOS = ("astronaut", "coffee", "chelsea", "rocket")
BLUR = 2  # the Gaussian's sigma in pixels

# Pimoroni's figures for its seven-colour panel, from the inky library.
INKY_7 = [
    (57, 48, 57),
    (255, 255, 255),
    (58, 91, 70),
    (61, 59, 94),
    (156, 72, 75),
    (208, 190, 71),
    (177, 106, 73),
]
PALETTES = {
    "4 nominal": skh.palettes.get("bwry"),
    "6 nominal": np.delete(skh.palettes.get("spectra6"), 4, axis=0),
    "7 nominal": skh.palettes.get("acep7"),
    "4 measured": np.array(list(epaper.BWRY_3_97.colors.values()), np.uint8),
    "6 measured": np.array(list(epaper.SPECTRA_7_3_6COLOR.colors.values()), np.uint8),
    "7 measured": np.array(INKY_7, np.uint8),
}
SRGB = np.arange(256) / 255
LIGHT = np.where(SRGB <= 0.04045, SRGB / 12.92, ((SRGB + 0.055) / 1.055) ** 2.4)


def blurred_lab(image):
    """Return the CIELab of an 8-bit image after the blur, at every second row and column."""
    light = ndimage.gaussian_filter(LIGHT[image], (BLUR, BLUR, 0))[::2, ::2]
    return color.rgb2lab(np.interp(light, LIGHT, SRGB))


@functools.cache
def photos():
    return [(image, blurred_lab(image)) for image in (getattr(data, name)() for name in PHOTOS)]


def mean_error(method, palette, setting):
    halftones = ((lab, method(image, palette, **setting)) for image, lab in photos())
    return np.mean([color.deltaE_ciede2000(lab, blurred_lab(h)).mean() for lab, h in halftones])


def with_skhalftone(image, palette, **setting):
    return skh.halftone(image, palette=palette, **setting)


def encoded(values, linear):
    """Return 8-bit linear light if asked, for the peers that have no such option."""
    return np.rint(255 * LIGHT).astype(np.uint8)[values] if linear else values


def with_pillow(image, palette, linear):
    holder = Image.new("P", (1, 1))
    holder.putpalette(encoded(palette, linear).tobytes())
    return palette[np.asarray(Image.fromarray(encoded(image, linear)).quantize(palette=holder))]


def with_dithering(image, palette, **setting):
    return dithering.dither(image, palette=[tuple(row) for row in palette.tolist()], **setting)


def with_epaper(image, palette, mode, linear=False, **setting):
    colors = {str(n): tuple(row) for n, row in enumerate(encoded(palette, linear).tolist())}
    scheme = epaper.ColorPalette(colors, accent="2")
    source = Image.fromarray(encoded(image, linear))
    result = epaper.dither_image(source, scheme, mode=epaper.DitherMode[mode], **setting)
    return palette[np.asarray(result)]


def grid(**choices):
    """Return every combination of the choices, as keyword arguments."""
    return [dict(zip(choices, row, strict=True)) for row in itertools.product(*choices.values())]


def contenders():
    """Return each row's title, its function, and the settings of which the best counts."""
    own = {
        "Default": {},
        'Default, ``match="rgb"``': {"match": "rgb"},
        "Default, ``linear=False``": {"linear": False},
        "``tuned``": {"method": "tuned"},
        "``floyd_steinberg``": {"method": "floyd_steinberg"},
        '``floyd_steinberg``, ``match="rgb"``': {"method": "floyd_steinberg", "match": "rgb"},
        "``vector``": {"method": "vector"},
        "``void_and_cluster``": {"method": "void_and_cluster"},
    }
    rows = [(title, with_skhalftone, [{"linear": True} | each]) for title, each in own.items()]
    dithering_settings = grid(
        method=["floyd_steinberg", "sierra_lite", "burkes", "atkinson"],
        serpentine=[False, True],
        linear=[False, True],
        strength=[1.0, 0.98, 0.95, 0.9],
    )
    epaper_settings = grid(
        mode=["FLOYD_STEINBERG", "SIERRA_LITE", "BURKES"],
        linear=[False, True],
        tone=[0.0, "auto"],
        gamut=[0.0, "auto"],
    )
    rows += [
        ("Pillow", with_pillow, grid(linear=[False, True])),
        ("dithering", with_dithering, dithering_settings),
        ("epaper-dithering", with_epaper, epaper_settings),
    ]
    return rows


def compare_on_palettes():
    rows, winners = [], []
    for title, method, settings in contenders():
        errors = np.array([[mean_error(method, p, s) for s in settings] for p in PALETTES.values()])
        rows.append([title, *(f"{error:.2f}" for error in errors.min(axis=1))])
        if len(settings) > 1:
            best = zip(PALETTES, errors.argmin(axis=1), strict=True)
            winners += [f"{title}, {name}: {settings[number]}" for name, number in best]
    write_table("palette_error", ["Method", *PALETTES], rows)
    print("\nBest settings", *winners, sep="\n")


def compare_speeds():
    photo = tiled(data.astronaut(), 1024)
    median_cut = Image.fromarray(data.astronaut()).quantize(256).getpalette()
    cases = {
        "7 nominal colours": (PALETTES["7 nominal"], False),
        "7 nominal colours, ``linear=True``": (PALETTES["7 nominal"], True),
        "6 measured inks, ``linear=True``": (PALETTES["6 measured"], True),
        "256 colours from ``palettes.fit``": (skh.palettes.fit(data.astronaut(), 256), False),
        "256 colours from Pillow's median cut": (np.uint8(median_cut).reshape(-1, 3), False),
    }
    rows = []
    for title, (palette, linear) in cases.items():
        options = {"palette": palette, "linear": linear, "output": "index"}
        theirs, *times = best_times(
            quantize(photo, palette),
            *(ours(photo, method, **options) for method in ("crisp", "floyd_steinberg")),
            seconds=4,
        )
        rows.append([title, *(f"{theirs / time:.1f}" for time in times)])
    write_table("palette_speed", ["Palette", "Default", "``floyd_steinberg``"], rows)


FIRST_CALL = """
import time, numpy as np
palette = np.random.default_rng(0).integers(256, size=({count}, 3), dtype=np.uint8)
start = time.perf_counter()
import skhalftone as skh
skh.halftone(np.zeros((64, 64, 3), np.uint8), **{options})
print(time.perf_counter() - start)
"""


def time_first_calls():
    def seconds(count, options):
        command = [sys.executable, "-c", FIRST_CALL.format(count=count, options=options)]
        return f"{min(float(subprocess.check_output(command)) for _ in range(5)):.3f}"

    rows = [["None", seconds(2, "dict(channel_axis=-1)")]]
    rows += [[f"{n} colours", seconds(n, "dict(palette=palette)")] for n in (7, 16, 256)]
    write_table("palette_first_call", ["Palette", "Import and first call (s)"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--error", action="store_true", help="compare the colour error instead")
    if parser.parse_args().error:
        compare_on_palettes()
    else:
        compare_speeds()
        time_first_calls()


if __name__ == "__main__":
    main()
