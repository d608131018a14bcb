"""Quality and speed of every gray method: the tables of doc/choosing.rst and doc/crisp.rst.

    python benchmarks/methods.py

The printer methods aim at a print with dot gain, so their photos are scored as they print.
"""

from collections.abc import Callable
from functools import partial

import dithering
import epaper_dithering as epaper
import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont
from skimage import data, metrics
from timing import GRAY, TABLES, best_times, pillow, write_table

import skhalftone as skh
from skhalftone._registry import METHODS
from skhalftone.metrics._flat import measure_flat

Method = Callable[[np.ndarray], np.ndarray]

NAMES = ("camera", "astronaut", "coffee", "chelsea", "coins", "moon", "rocket", "brick")
PHOTOS = [
    photo if photo.ndim == 2 else np.round(photo @ [0.299, 0.587, 0.114]).astype(np.uint8)
    for photo in (getattr(data, name)() for name in NAMES)
]
PRINTER_METHODS = ("model_based", "bias_reduced", "clustered")
LABELLED = ("crisp", "tuned", "dbs", "floyd_steinberg", "gradient", "bayer", "stucki", "blue_noise")
LABEL_OFFSETS = {"Pillow": (0, -14), "tuned": (-22, -3), "blue_noise": (16, -16)}


def with_epaper(image: np.ndarray) -> np.ndarray:
    source, mode = Image.fromarray(image), epaper.DitherMode.FLOYD_STEINBERG
    return np.asarray(epaper.dither_image(source, epaper.ColorScheme.MONO, mode=mode)) > 0


PEERS: dict[str, Method] = {
    "Pillow": lambda image: np.asarray(Image.fromarray(image).convert("1")),
    "dithering": lambda image: dithering.dither(image, "floyd_steinberg") > 0,
    "epaper-dithering": with_epaper,
}


def ssim(photo: np.ndarray, dots: np.ndarray) -> float:
    options = {"data_range": 1, "gaussian_weights": True, "use_sample_covariance": False}
    return metrics.structural_similarity(photo / 255, dots * 1.0, **options)


def on_photos(method: Method) -> list[str]:
    pairs = [(photo, method(photo)) for photo in PHOTOS]
    wsnr, tone, sharpness = (
        np.mean([measure(*pair) for pair in pairs])
        for measure in (skh.metrics.wsnr, skh.metrics.tone_psnr, ssim)
    )
    return [f"{wsnr:.2f}", f"{tone:.2f}", f"{sharpness:.4f}"]


def on_flat_grays(method: Method) -> list[str]:
    _, anisotropy, miscount = np.max([measure_flat(method, gray) for gray in range(1, 255)], axis=0)
    return [f"{anisotropy:+.1f}", f"{miscount:.1%}"]


def ragged_text(method: Method) -> str:
    page = Image.new("L", (420, 64), 255)
    for row, size in enumerate((11, 14, 18)):
        line = "Parcel 7731 leaves dock B at 09:45, 3 km/h"
        ImageDraw.Draw(page).text((4, 20 * row), line, 0, ImageFont.load_default(size))
    text = np.asarray(page)
    wrong = max(np.sum(method(each) != (each >= 128)) for each in (text, ~text))
    return f"{wrong / np.sum(text < 128):.3f}"


def speeds(methods: dict[str, Method]) -> dict[str, float]:
    """Return multiples of Pillow's speed. All take turns, since a machine can be slow for long."""
    small = GRAY[:1024, :1024].copy()
    is_slow = {name: not method.streams for name, method in METHODS.items()}
    is_slow["epaper-dithering"] = True
    jobs = [partial(each, small if is_slow.get(name) else GRAY) for name, each in methods.items()]
    on_large, on_small, *times = best_times(pillow(), pillow(small), *jobs, seconds=100)
    return {
        name: (on_small if is_slow.get(name) else on_large) / time
        for name, time in zip(methods, times, strict=True)
    }


def draw(points: dict[str, tuple[float, float]]) -> None:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, point in points.items():
        color = "tab:red" if name in PEERS else "tab:blue" if name in LABELLED else "0.7"
        axes.plot(*point, "s" if name in PEERS else "o", color=color, zorder=2 + (color != "0.7"))
        if color != "0.7":
            offset = LABEL_OFFSETS.get(name, (0, 6))
            axes.annotate(name, point, offset, textcoords="offset points", ha="center", color=color)
    axes.set(xscale="log", xlabel="Speed, as a multiple of Pillow's", ylabel="WSNR (dB)")
    axes.set(
        ylim=(33, 47.5), title="Up is a finer grain, and right is faster. Red are other libraries."
    )
    axes.margins(x=0.12)
    axes.xaxis.set_major_formatter("{x:g}")
    figure.savefig(TABLES / "methods.png")


def main() -> None:
    ours = {
        name: partial(skh.halftone, method=name, rng=0, workers=1)
        for name, method in METHODS.items()
        if not method.color
    }
    rows, points, ratios = [], {}, speeds(PEERS | ours) | {"Pillow": 1}
    for name, method in (PEERS | ours).items():
        ratio = ratios[name]
        if name in PRINTER_METHODS:
            printed = on_photos(lambda image, method=method: skh.printer.simulate(method(image)))
            figures = [*printed[:2], "", "", ""]
        else:
            figures = on_photos(method) + on_flat_grays(method)
            points[name] = (ratio, float(figures[0]))
        rows.append(
            [name if name in PEERS else f"``{name}``", *figures, f"{ratio:.{1 + (ratio < 1)}f}"]
        )
    header = ["Method", "WSNR (dB)", "Tone PSNR (dB)", "SSIM"]
    write_table("methods", [*header, "Worst anisotropy (dB)", "Worst dot count", "Speed"], rows)
    draw(points)

    settings = {"Pillow": PEERS["Pillow"], "The default": ours["crisp"]}
    settings |= {f"``sharpness={n}``": partial(ours["crisp"], sharpness=n) for n in (2, 5, 8)}
    settings |= {
        f"``tuned``, ``sharpness={n}``": partial(ours["tuned"], sharpness=n) for n in (0, 1)
    }
    rows = [[name, *on_photos(method), ragged_text(method)] for name, method in settings.items()]
    write_table("crisp", [*header, "Ragged text"], rows)


if __name__ == "__main__":
    main()
