"""Simulated errors of a flat top and of a vortex beam, and the time for 1920 x 1080 mirrors.

    python benchmarks/optics.py

The errors are those of the gallery's two examples, on 256 x 256 mirrors.
"""

from functools import partial

import numpy as np
from skimage import data
from timing import best_times, pillow, tiled, write_table

import skhalftone as skh

PINHOLE = {"carrier": (23 / 256, 35 / 256), "cutoff": 1 / 16}
PHOTO = tiled(data.camera(), 1080, 1920)


def fields(rows: int, columns: int):
    """Return each mirror's radius, a Gaussian beam, a flat top and a vortex, scaled to `rows`."""
    y, x = np.ogrid[-rows // 2 : rows // 2, -columns // 2 : columns // 2]
    place = (x + 1j * y) * 256 / rows
    radius = abs(place)
    vortex = place * np.exp(-((radius / 40) ** 2))
    flat_top = 0.3**0.5 * np.exp(-((radius / 80) ** 16))
    return radius, np.exp(-((radius / 120) ** 2)), flat_top, vortex / abs(vortex).max()


def time_over_pillow(job) -> str:
    peer, own = best_times(pillow(PHOTO), job, seconds=1)
    return f"{own / peer:.1f}"


def compare_flat_tops() -> None:
    radius, beam, target, _ = fields(256, 256)
    _, large_beam, large_target, _ = fields(*PHOTO.shape)
    methods = {
        "Floyd-Steinberg": lambda target, beam, cutoff: skh.diffuse(target / beam),
        '``"diffusion"``': partial(skh.optics.shape_beam, method="diffusion", workers=1),
        '``"search"``': partial(skh.optics.shape_beam, workers=1),
    }
    rows = []
    for title, method in methods.items():
        row = [title]
        for cutoff in 1 / 16, 1 / 8:
            got = skh.optics.simulate(method(target, beam, cutoff=cutoff), beam, cutoff=cutoff)
            ratio = abs(got / skh.optics.simulate(target, cutoff=cutoff))[radius < 50] ** 2
            row.append(f"{np.sqrt(np.mean((ratio - 1) ** 2)):.2%}")
        row.append(time_over_pillow(partial(method, large_target, large_beam, cutoff=1 / 16)))
        rows.append(row)
    header = ["Method", "Error at cutoff 1/16", "At 1/8", "Time, x Pillow's"]
    write_table("optics_flat_top", header, rows)


def compare_holograms() -> None:
    vortex, large_vortex = fields(256, 256)[3], fields(*PHOTO.shape)[3]
    rows, lees_power = [], 0.0
    for method in "lee", "diffusion", "search":
        make = partial(skh.optics.hologram, method=method, workers=1, **PINHOLE)
        got = skh.optics.simulate(make(vortex), **PINHOLE)
        power = np.vdot(got, got).real
        lees_power = lees_power or power
        error = 1 - abs(np.vdot(vortex, got)) ** 2 / np.vdot(vortex, vortex).real / power
        seconds = time_over_pillow(partial(make, large_vortex))
        rows.append([f'``"{method}"``', f"{error:.1e}", f"{power / lees_power:.0%}", seconds])
    write_table("optics_hologram", ["Method", "1 - fidelity", "Power", "Time, x Pillow's"], rows)


if __name__ == "__main__":
    compare_flat_tops()
    compare_holograms()
