"""The calls whose dots never change. Run this file to print the digests of new ones.

The pictures are made of whole numbers alone, so that no other library's release can move them.
"""

import hashlib
import sys
from pathlib import Path

import numpy as np

import skhalftone as skh

DATA = Path(__file__).with_name("data")

#: Tall and wide enough for every loop: two strips of 64 rows and a short one.
ROW, COLUMN = np.mgrid[:139, :467]


def plane(seed):
    """Return 16 bits of ramps, flat grays, pure areas, stripes, and noise."""
    noise = (ROW * 7919 + COLUMN * 104729 + seed) ** 2 // 13 % 65536
    ramp = (COLUMN * 140 + seed * 9000) % 65536
    flats = 257 * np.array([0, 1, 64, 85, 128, 200, 254, 255])[(COLUMN // 59 + seed) % 8]
    stripes = 65535 * (COLUMN // (1 + ROW % 5) % 2) // (1 + COLUMN // 160)
    bands = [ramp, flats, stripes, (3 * ramp + noise) // 4, noise]
    return np.choose(ROW // 28, bands).astype(np.uint16)


def mixed(colors):
    """Return 8-bit mixtures of some colours, well inside their gamut."""
    shares = np.stack([plane(n % 11) // 256 + 24 for n in range(len(colors))], -1).astype(int)
    return (shares @ np.array(colors, int) // shares.sum(-1, keepdims=True)).astype(np.uint8)


GRAY, RGB = plane(0), np.dstack([plane(1), plane(2), plane(3)])
INKS = [(10, 5, 20), (250, 245, 240), (220, 30, 20), (20, 190, 60), (30, 40, 210), (240, 220, 10)]
CUBE = np.moveaxis(np.mgrid[:4, :5, :3], 0, -1).reshape(-1, 3) * 255 // (3, 4, 2)

#: What each method is tried with, if it takes the options.
VARIANTS = {
    "uint8": {},
    "uint16": {},
    "float32": {},
    "float64": {},
    "levels": {"levels": 5},
    "uneven": {"levels": [20, 50, 180, 240], "linear": True, "output": "index"},
    "linear": {"linear": True},
    "planes": {"channel_axis": -1},
    "inks": {"palette": INKS},
    "corners": {"palette": "rgb_corners", "linear": True, "output": "index"},
    "cube": {"palette": CUBE, "match": "rgb"},
    **{scan: {"scan": scan} for scan in ("raster", "serpentine", "serpentine2")},
    "sharp": {"sharpness": 2},
    "sharp_inks": {"sharpness": 2, "palette": INKS},
    **{order: {"order": order} for order in ("gray", "random", "hilbert")},
    "paper": {"conserve": False},
    "uncorrected": {"corrected": False},
    "corrected": {"corrected": True},
}


def picture(variant, is_color):
    options = VARIANTS[variant]
    if options.get("palette") is INKS:
        return mixed(INKS)
    deep = RGB if is_color or {"palette", "channel_axis"} & set(options) else GRAY
    if variant.startswith("float"):
        return (deep / 65535).astype(variant)
    return deep if variant == "uint16" else (deep >> 8).astype(np.uint8)


def digest(method, variant):
    """Return the digest of a method's dots.

    A name that ends in .json is a saved filter, and one in _0.1 is that release's shipped one.
    """
    image = picture(variant, "color" in method or "vector" in method)
    if method.endswith(".json"):
        dots = skh.diffuse(image, skh.design.load(DATA / method), rng=7, **VARIANTS[variant])
    elif method.endswith("_0.1"):
        earlier = skh.design.load(skh.design.filter_path(method))
        dots = skh.diffuse(image, earlier, **VARIANTS[variant])
    else:
        dots = skh.halftone(image, method, rng=7, **VARIANTS[variant])
    values = np.ascontiguousarray(dots, dots.dtype.newbyteorder("<"))
    return hashlib.sha256(f"{dots.dtype} {dots.shape}".encode() + values.tobytes()).hexdigest()[:16]


if __name__ == "__main__":
    for method in sys.argv[1:]:
        for variant in VARIANTS:
            try:
                print(method, variant, digest(method, variant))
            except (ValueError, TypeError):  # the method has no such option
                continue
