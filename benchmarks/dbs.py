"""Direct binary search: its time, threads, memory and quality, and its colours beside a peer's.

    python benchmarks/dbs.py [--options | --grays | --palettes]

Without a flag, this times the camera photo tiled to 1 and 16 megapixels. `--options` scores
settings on the photo itself, and `--grays` finds the worst figures of all flat grays. `--palettes`
compares it with epaper-dithering's search at the best of four views, which takes minutes.
"""

import argparse
import time
import tracemalloc
from functools import partial
from typing import Any

import numpy as np
from skimage import data
from skimage.metrics import structural_similarity
from timing import best_times, ours, pillow, tiled, write_table

import skhalftone as skh
from skhalftone.metrics._flat import measure_flat

SETTINGS: list[dict[str, Any]] = [
    {},
    {"anneal": 0},
    {"anneal": 100},
    {"sharpness": 2},
    {"sharpness": 5},
    {"rho": 1.25},
]


def peak_bytes(job) -> int:
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def compare_sizes() -> None:
    rows = []
    for side in 1024, 4096:
        image = tiled(data.camera(), side, side)
        alone, shared = (ours(image, "dbs", workers, progress=False) for workers in (1, 2))
        peer, one, two = best_times(pillow(image), alone, shared, seconds=15)
        memory = peak_bytes(alone) / image.size
        rows.append([f"{side} x {side}", f"{one / peer:.0f}", f"{one / two:.2f}", f"{memory:.1f}"])
    header = ["Pixels", "Time, x Pillow's", "Gain from a second thread", "Bytes a pixel"]
    write_table("dbs_speed", header, rows)


def compare_options() -> None:
    image, rows = data.camera(), []
    for options in SETTINGS:
        search = ours(image, "dbs", **options)
        peer, own = best_times(pillow(image), search, seconds=1)
        shown = skh.printer.simulate(search(), options["rho"]) if "rho" in options else search()
        similarity = structural_similarity(
            image / 255, shown * 1.0, data_range=1, gaussian_weights=True
        )
        title = ", ".join(f"``{name}={value}``" for name, value in options.items()) or "Default"
        wsnr = skh.metrics.wsnr(image, shown)
        rows.append([title, f"{wsnr:.1f}", f"{similarity:.3f}", f"{own / peer:.0f}"])
    write_table("dbs_options", ["Options", "WSNR (dB)", "SSIM", "Time, x Pillow's"], rows)


def find_worst_grays() -> None:
    search = partial(skh.direct_binary_search, rng=0)
    flats = [measure_flat(search, level) for level in range(1, 255)]
    print(f"Worst anisotropy: {max(flat.anisotropy for flat in flats):.1f} dB")
    print(f"Worst error in dot count: {max(flat.miscount for flat in flats):.1%}")


def compare_palettes() -> None:
    import color  # only this needs the peers

    def error_and_seconds(method, palette, setting):
        seconds = []

        def timed(*arguments, **options):
            start = time.process_time()  # of all threads, however many the peer uses
            dots = method(*arguments, **options)
            seconds.append(time.process_time() - start)
            return dots

        return color.mean_error(timed, palette, setting), np.mean(seconds)

    views = [color.epaper.DbsParams(viewing_distance_cm=cm) for cm in (20, 30, 40, 50)]
    own_setting = {"method": "dbs", "linear": True, "rng": 0, "workers": 1, "progress": False}
    rows = []
    for name, palette in color.PALETTES.items():
        own, own_time = error_and_seconds(color.with_skhalftone, palette, own_setting)
        errors, times = zip(
            *(
                error_and_seconds(color.with_epaper, palette, setting)
                for setting in color.grid(mode=["FLOYD_STEINBERG"], dbs=views)
            ),
            strict=True,
        )
        rows.append([name, f"{own:.2f}", f"{min(errors):.2f}", f"{min(times) / own_time:.1f}"])
        print(*rows[-1], flush=True)
    header = ["Palette", "Error", "epaper-dithering's error", "Its CPU time over ours"]
    write_table("dbs_palettes", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    jobs = {"--options": compare_options, "--grays": find_worst_grays}
    for flag, job in (jobs | {"--palettes": compare_palettes}).items():
        choice.add_argument(flag, dest="job", action="store_const", const=job)
    (parser.parse_args().job or compare_sizes)()


if __name__ == "__main__":
    main()
