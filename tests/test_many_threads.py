"""Calls from many threads at once, with or without the GIL, give the results of calls in turn.

They run in a new interpreter, so that the threads also race to import modules and fill caches.
"""

import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import skhalftone as skh

THREADS = 8
RNG = np.random.default_rng(0)
COLOR = RNG.integers(256, size=(16, 330, 3), dtype=np.uint8)
GRAY = COLOR[..., 0]
MANY_COLORS = RNG.integers(256, size=(100, 3))


def through_a_file(suffix):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"dots{suffix}")
        skh.io.write(path, skh.halftone(GRAY))
        return skh.io.read(path)


def on_a_panel():
    from skhalftone import devices

    return devices.get("spectra6", shape=(24, 64)).halftone(COLOR)


def jobs():
    for method in skh.methods():
        yield partial(skh.halftone, COLOR, method, channel_axis=-1, rng=0)
    for palette in ("bwr", "acep7", MANY_COLORS):
        yield partial(skh.halftone, COLOR, palette=palette, linear=True)
    yield partial(skh.halftone, GRAY / 255, levels=5, workers=2)
    yield partial(skh.diffuse_symmetric, GRAY)
    yield lambda: np.vstack(list(skh.halftone_stream(np.split(GRAY, 4))))
    yield on_a_panel
    for suffix in (".png", ".tif", ".pbm"):
        yield partial(through_a_file, suffix)


def main():
    sys.setswitchinterval(1e-5)
    together = threading.Barrier(THREADS, timeout=300)

    def run_all(_):
        try:
            return [(together.wait(), job())[1] for job in jobs()]
        except threading.BrokenBarrierError:
            return []  # another thread failed, and reports why
        except Exception:
            together.abort()
            raise

    with ThreadPoolExecutor(THREADS) as pool:
        results = list(pool.map(run_all, range(THREADS)))
    for job, *found in zip(jobs(), *results, strict=True):
        expected = job()
        assert all(np.array_equal(result, expected) for result in found), job


def test_threads_that_start_together_agree():
    # A free-threaded Python warns if a module makes it take the GIL.
    subprocess.run([sys.executable, "-W", "error", __file__], check=True)


if __name__ == "__main__":
    main()
