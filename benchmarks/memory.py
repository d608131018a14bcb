"""Peak memory of the command and of Dask, on images larger than they may hold.

    python benchmarks/memory.py [--megapixels 1000] [--folder DIR]

Each input is the camera photo, tiled to a square and written a band at a time. The folder needs
about 1.5 bytes for each pixel. Exits with 1 if the command passes its target. Needs Linux or
macOS, and Dask, Zarr and h5py.
"""

import argparse
import contextlib
import math
import os
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGET_MB = 300
#: Far more than the bands can use, as on a large server.
DASK_THREADS = 16
BAND_ROWS = 64
TILE = 512
#: Every kind of input, and between them every streamed output.
RUNS = {"PGM": ("pbm", "raw"), "strip TIFF": ("png",), "tiled TIFF": ("tif",)}
STORES = ("Zarr", "HDF5", "memory map")
CHUNKS = (TILE, 4096)


def write_input(kind: str, path: Path, side: int) -> None:
    import numpy as np
    import tifffile
    from skimage.data import camera

    photo = camera()
    row = np.tile(photo, (1, -(-side // TILE)))[:, :side]
    bands = (
        row[top % TILE :][: min(BAND_ROWS, side - top)].tobytes()
        for top in range(0, side, BAND_ROWS)
    )
    layout = {"shape": (side, side), "dtype": np.uint8, "bigtiff": True}
    if kind == "PGM":
        with open(path, "wb") as file:
            file.write(b"P5\n%d %d\n255\n" % (side, side))
            file.writelines(bands)
    elif kind == "memory map":
        with open(path, "wb") as file:
            file.writelines(bands)
    elif kind in STORES:
        store = open_store(kind, path, side, "w")
        for top in range(0, side, TILE):
            store[top : top + TILE] = row[: side - top]
    elif kind == "strip TIFF":
        tifffile.imwrite(path, bands, rowsperstrip=BAND_ROWS, **layout)
    else:
        tiles = (photo for _ in range((-(-side // TILE)) ** 2))
        tifffile.imwrite(path, tiles, tile=(TILE, TILE), **layout)


def open_store(kind: str, path: Path, side: int, mode: str):
    layout = {"shape": (side, side), "dtype": "u1", "chunks": tuple(min(n, side) for n in CHUNKS)}
    if kind == "Zarr":
        import zarr

        return zarr.open_array(path, mode=mode, **layout)
    import h5py

    return h5py.File(path, mode).require_dataset("image", **layout)


def halftone_with_dask(kind: str, path: Path, side: int) -> None:
    import dask.array as da
    import numpy as np

    import skhalftone as skh

    def mapped(block_info):
        (top, bottom), _ = block_info[None]["array-location"]
        return np.memmap(path, np.uint8, "r", shape=(side, side))[top:bottom]

    if kind == "memory map":
        chunks = da.empty((side, side), chunks=(TILE, -1)).chunks
        image = da.map_blocks(mapped, chunks=chunks, meta=np.empty((0, 0), np.uint8))
    else:
        image = da.from_array(open_store(kind, path, side, "r"), CHUNKS)
    skh.halftone(image).sum().compute(num_workers=DASK_THREADS)


def in_child(function: str, kind: str, path: Path, side: int) -> int:
    """Call a function of this script in a new process, and return its peak megabytes."""
    program = f"from memory import *; {function}({kind!r}, Path({str(path)!r}), {side})"
    return peak("-c", f"import sys; sys.path.append({str(HERE)!r}); {program}")


def peak(*arguments: str) -> int:
    """Run Python, and return its peak resident megabytes."""
    child = os.posix_spawn(sys.executable, [sys.executable, *arguments], os.environ)
    _, status, usage = os.wait4(child, 0)
    if status:
        raise SystemExit(f"This failed: python {' '.join(arguments)}")
    return round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--megapixels", type=float, default=1000)
    parser.add_argument("--folder", help="where to put the temporary files")
    arguments = parser.parse_args()
    side = math.ceil(math.sqrt(arguments.megapixels * 1e6))
    rows, worst = [], 0
    for kind in (*RUNS, *STORES):
        with tempfile.TemporaryDirectory(dir=arguments.folder) as folder, contextlib.chdir(folder):
            source = Path("input")
            # In its own process, since a child's peak starts from the size of its parent.
            in_child("write_input", kind, source, side)
            for suffix in RUNS.get(kind, ()):
                megabytes = peak("-m", "skhalftone", str(source), f"output.{suffix}", "--quiet")
                rows.append((f"The command, {kind} to .{suffix}", megabytes))
                worst = max(worst, megabytes)
            if kind in STORES:
                megabytes = in_child("halftone_with_dask", kind, source, side)
                rows.append((f"Dask on {DASK_THREADS} threads, {kind}", megabytes))

    from timing import write_table  # only now, since it loads images

    header = f"An 8-bit image of {side * side / 1e6:,.0f} MB", "Peak memory, MB"
    write_table("memory", header, rows)
    return int(worst >= TARGET_MB)


if __name__ == "__main__":
    sys.exit(main())
