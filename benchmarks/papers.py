"""Measure what each paper claims, and write the tables at the end of the papers' pages.

    python benchmarks/papers.py [NAME ...]

Nothing here is timed. Each verdict is computed from the figures beside it. "classics" needs
ImageMagick.
"""

import argparse
import dataclasses
import io
import shutil
import subprocess
from functools import cache, partial

import numpy as np
from PIL import Image
from scipy import spatial
from skimage import data
from skimage.metrics import structural_similarity
from timing import write_table

import skhalftone as skh
from skhalftone import metrics
from skhalftone._filter._files import shipped_filter
from skhalftone.metrics._flat import flat_figures, flat_patch, measure_flat

COLOR_PHOTOS = [getattr(data, name)() for name in ("astronaut", "coffee", "chelsea", "rocket")]
PHOTOS = [getattr(data, name)() for name in ("camera", "coins", "moon", "brick")] + [
    np.round(photo @ [0.299, 0.587, 0.114]).astype(np.uint8) for photo in COLOR_PHOTOS
]
GRAYS = np.arange(1, 255)
LUMINANCE = [0.2126, 0.7152, 0.0722]


def named(name, **options):
    return partial(skh.halftone, method=name, rng=0, workers=1, **options)


FLOYD_STEINBERG, JARVIS = named("floyd_steinberg"), named("jarvis_judice_ninke")


def write_claims(name, *claims):
    rows = [(claim, measured, "Yes" if holds else "No") for claim, measured, holds in claims]
    write_table(f"claims_{name}", ["The paper claims", "We measure", "Holds"], rows)


@cache
def halftones(method):
    return [method(photo) for photo in PHOTOS]


def scores(method, measure=metrics.wsnr):
    return np.array([measure(*pair) for pair in zip(PHOTOS, halftones(method), strict=True)])


def ssim(photo, dots):
    options = {"data_range": 1, "gaussian_weights": True, "use_sample_covariance": False}
    return structural_similarity(photo / 255, dots.astype(float), **options)


def anisotropies(method, grays=GRAYS):
    return np.array([measure_flat(method, gray).anisotropy for gray in grays])


def tone_error(method, grays=GRAYS, **options):
    """Return the worst error of a flat gray's mean, on a scale from 0 to 1."""
    return np.abs(metrics.tone_response(method, grays, **options) - grays / 255).max()


def edge_gain(method, least, most):
    """Return the contrast between neighbours in the dots, over that in the photos.

    Pairs count if they differ by `least` to `most` levels in the photo.
    """
    kept = due = 0
    for photo, dots in zip(PHOTOS, halftones(method), strict=True):
        for axis in 0, 1:
            step = np.diff(photo.astype(int), axis=axis)
            chosen = (abs(step) >= least) & (abs(step) <= most)
            kept += 255 * np.diff(dots.astype(int), axis=axis)[chosen] @ np.sign(step[chosen])
            due += abs(step[chosen]).sum()
    return kept / due


def crowding(method):
    """Return the worst share of a highlight's dots that lie within half their due distance."""
    shares = []
    for gray in range(235, 255):
        places = np.argwhere(~method(np.full((512, 384), gray, np.uint8))[128:])
        nearest = spatial.KDTree(places).query(places, 2)[0][:, 1]
        shares.append(np.mean(nearest < metrics.principal_wavelength(gray) / 2))
    return max(shares)


def least_decision_function(image):
    """Return the dots of Marcu and Abe's equations 1, 2 and 4, by trying both outputs."""
    weights = np.array([[1, 5, 3], [7, 0, 0]]) / 16
    errors, dots = np.zeros(np.add(image.shape, 2)), np.zeros(image.shape, bool)
    for (row, column), gray in np.ndenumerate(image / 255):
        value = gray + np.sum(weights * errors[row : row + 2, column : column + 3])
        dots[row, column] = min((1, 0), key=lambda output: abs(value - output))
        errors[row + 1, column + 1] = value - dots[row, column]
    return dots


def marcu_abe():
    before, after = named("compensated", corrected=False), named("compensated")
    tones = tone_error(before), tone_error(after)
    patterns = [anisotropies(method, range(80, 176)).mean() for method in (before, after)]
    crop = PHOTOS[0][100:164, 200:264]
    differing = np.sum(least_decision_function(crop) != FLOYD_STEINBERG(crop))
    masks = "floyd_steinberg", "gaussian", "gaussian_packed", "gaussian_clipped"
    wsnr = [scores(named(mask)).mean() for mask in masks]
    changed = np.mean(named("symmetric", conserve=False)(crop) != FLOYD_STEINBERG(crop))
    theirs, ours = (
        tone_error(named("symmetric", order="random", conserve=conserve), GRAYS[::12])
        for conserve in (False, True)
    )
    write_claims(
        "marcu_abe",
        (
            "The corrected error makes the tone linear",
            f"The worst error of a flat gray falls from {tones[0]:.3f} to {tones[1]:.3f}",
            tones[1] < 0.01 < tones[0],
        ),
        (
            "It weakens patterns",
            f"The mean anisotropy of grays 80 to 175 goes from {patterns[0]:+.1f} to "
            f"{patterns[1]:+.1f} dB",
            patterns[1] < patterns[0],
        ),
        (
            "The minimisation is error diffusion",
            f"Done literally, it differs from Floyd-Steinberg in {differing} of {crop.size} pixels",
            differing == 0,
        ),
        (
            "The weights are not crucial",
            f"WSNR is {min(wsnr):.1f} to {max(wsnr):.1f} dB with the four masks. We allow 2 dB",
            np.ptp(wsnr) < 2,
        ),
        (
            "In raster order the symmetric kernel is Floyd-Steinberg",
            f"{changed:.0%} of the pixels differ",
            changed == 0,
        ),
        (
            "It works in any order",
            f"In random order a flat gray is off by up to {theirs:.3f}, or {ours:.3f} by our rule",
            theirs < 0.01,
        ),
    )


def zhuge_nakano():
    methods = {name: named(name) for name in ("floyd_steinberg", "model_based", "bias_reduced")}
    methods |= {name: named(name, scan="raster") for name in ("green_noise", "clustered")}
    plain, model, reduced, green, clustered = (tone_error(m, rho=1.25) for m in methods.values())
    detail = {
        name: scores(method, lambda photo, dots: ssim(photo, skh.printer.simulate(dots))).mean()
        for name, method in methods.items()
    }

    def run_length(name):
        ink = ~methods[name](flat_patch(128))
        return ink.sum() / np.sum(ink[:, 1:] > ink[:, :-1])

    def more_detail(name, than):
        measured = f"The print's SSIM is {detail[name]:.3f} against {detail[than]:.3f}"
        return measured, detail[name] > detail[than]

    runs = run_length("clustered"), run_length("bias_reduced")
    write_claims(
        "zhuge_nakano",
        (
            "Model-based diffusion still prints with a bias",
            f"The worst gray is off by {model:.3f}, and Floyd-Steinberg's by {plain:.3f}",
            model > 0.01,
        ),
        ("Bias reduction prints each gray right", f"Off by at most {reduced:.4f}", reduced < 0.01),
        ("It keeps more detail than model-based", *more_detail("bias_reduced", "model_based")),
        (
            "Feedback alone lessens dot gain, but leaves some",
            f"Off by at most {green:.3f}",
            0.01 < green < plain,
        ),
        (
            "With bias reduction it prints each gray right, in clusters",
            f"Off by at most {clustered:.4f}. At gray 128 a run of ink is {runs[0]:.1f} pixels "
            f"long, against {runs[1]:.1f} without feedback",
            clustered < 0.01 and runs[0] > 1.2 * runs[1],
        ),
        ("That keeps more detail than feedback alone", *more_detail("clustered", "green_noise")),
    )


def kim_chien():
    methods = {
        "Floyd-Steinberg": FLOYD_STEINBERG,
        "Jarvis, Judice and Ninke": JARVIS,
        "Edge-directed": named("edge_directed"),
        "Method 1": named("gradient", randomize=False),
        "Method 2": named("gradient"),
    }
    steps = (4, 12), (13, 32), (64, 255)
    faint, weak, strong = np.array([[edge_gain(m, *s) for m in methods.values()] for s in steps])
    worst = [anisotropies(method).max() for method in methods.values()]
    write_table(
        "kim_chien",
        ["Method", "Faint", "Weak", "Strong", "SSIM", "WSNR (dB)", "Worst anisotropy (dB)"],
        [
            [
                name,
                *(f"{gains[n]:.2f}" for gains in (faint, weak, strong)),
                f"{scores(method, ssim).mean():.3f}",
                f"{scores(method).mean():.1f}",
                f"{worst[n]:+.1f}",
            ]
            for n, (name, method) in enumerate(methods.items())
        ],
    )
    plain, jarvis, directed, first, second = range(5)

    def more(gains, one, other):
        return f"Edge gain {gains[one]:.2f} against {gains[other]:.2f}", gains[one] > gains[other]

    write_claims(
        "kim_chien",
        ("Method 1 keeps weak edges better than edge-directed", *more(weak, first, directed)),
        ("Method 2 does too", *more(weak, second, directed)),
        ("Method 1 keeps weak edges better than Floyd-Steinberg", *more(weak, first, plain)),
        ("Method 1 keeps weak edges better than Jarvis", *more(weak, first, jarvis)),
        ("Method 1 keeps strong edges better than edge-directed", *more(strong, first, directed)),
        (
            "Method 2 removes the patterns that method 1 leaves",
            f"Worst anisotropy {worst[second]:+.1f} against {worst[first]:+.1f} dB",
            worst[second] < 0 < worst[first],
        ),
    )


def hwang():
    methods = FLOYD_STEINBERG, named("ostromoukhov"), named("blue_noise")

    def listed(values, digits=2):
        return ", ".join(f"{value:.{digits}f}" for value in values)

    def wins(table):
        won = np.sum(table.argmax(axis=0) == 2)
        measured = f"WSNR {listed(table.mean(axis=1))} dB; the best on {won} of {len(table.T)}"
        return f"{measured} photos", table.mean(axis=1).argmax() == 2

    colors = [
        [metrics.wsnr(rgb, method(rgb, channel_axis=-1), channel_axis=-1) for rgb in COLOR_PHOTOS]
        for method in methods
    ]
    mannos = partial(metrics.wsnr, model="mannos_sakrison", dpi=120, distance=180 / np.pi)
    serpentine = named("floyd_steinberg", scan="serpentine")
    portrait = [scores(method, mannos).mean() for method in (serpentine, *methods[1:])]
    ramp = np.tile(np.linspace(0, 1, 512), (512, 1))
    # Of the error, since the ramp itself would give a peak near 0.
    spectra = [metrics.rapsd((method(ramp) - ramp + 1) / 2, tile=64) for method in methods]
    peaks = [frequency[power.argmax()] for frequency, power in spectra]
    locked = [np.sum(anisotropies(method) > 0) for method in methods]
    pattern = skh.design.blue_noise_pattern(227 / 255, rng=0)
    radius, correlation = metrics.pair_correlation(pattern)
    uneven = np.nanmean(metrics.anisotropy(pattern)[1][3:85])
    write_claims(
        "hwang",
        (
            "It has the best WSNR on gray photos (figure 9)",
            *wins(np.array([*map(scores, methods)])),
        ),
        ("And on colour photos (figure 10)", *wins(np.array(colors))),
        (
            "WSNR is 32.63, 33.25, 33.53 dB on its portrait (figure 8)",
            f"{listed(portrait)} dB on our photos, with the Mannos-Sakrison model at 120 pixels "
            "per degree and a serpentine Floyd-Steinberg",
            portrait == sorted(portrait),
        ),
        (
            "On a ramp its RAPSD peaks near 0.47 (figure 7)",
            f"The peaks are at {listed(peaks)} cycles per pixel",
            abs(peaks[2] - 0.47) < 0.05,
        ),
        (
            "It forms fewer patterns than either",
            f"{listed(locked, 0)} of the 254 grays have an anisotropy above 0 dB",
            locked[2] < min(locked[:2]),
        ),
        (
            "The target pattern of gray 227 is isotropic, at about -6 dB, with dots about 3 pixels "
            "apart (figure 5)",
            f"{uneven:.1f} dB with four tiles. The pair correlation peaks at "
            f"{radius[correlation.argmax()]:.1f} pixels",
            uneven < -5 and abs(radius[correlation.argmax()] - 3) < 0.75,
        ),
    )


def li_allebach():
    one, two = named("tone_dependent"), named("tone_dependent", scan="serpentine2")
    table = shipped_filter("tone_dependent")
    centred = dataclasses.replace(table.threshold, base=0.5 - table.threshold.strength / 2)
    plain, ours, twice, search, literal = (
        scores(method).mean()
        for method in (FLOYD_STEINBERG, one, two, named("dbs"), named(table, threshold=centred))
    )
    worms = crowding(one), crowding(two), crowding(FLOYD_STEINBERG)
    worst = [anisotropies(method).max() for method in (one, two, FLOYD_STEINBERG)]
    gains = [edge_gain(method, 13, 255) for method in (one, JARVIS)]
    write_claims(
        "li_allebach",
        (
            "It comes close to direct binary search",
            f"WSNR {ours:.2f} dB, between Floyd-Steinberg's {plain:.2f} and the search's "
            f"{search:.2f}. We ask for half of the way",
            ours > (plain + search) / 2,
        ),
        (
            "It does so with thresholds that sum to 1 (equation 10)",
            f"With our weights and gaps, those give {literal:.2f} dB",
            literal > (plain + search) / 2,
        ),
        (
            "Its dots are better spread than Floyd-Steinberg's",
            f"The worst anisotropy of any gray is {worst[0]:+.1f} against {worst[2]:+.1f} dB",
            worst[0] < 0 < worst[2],
        ),
        (
            "It breaks up worms",
            f"In highlights, up to {worms[0]:.1%} of the dots lie within half their due distance "
            f"of another, against Floyd-Steinberg's {worms[2]:.0%}",
            worms[0] < worms[2] / 4,
        ),
        (
            "It sharpens less than Jarvis, Judice and Ninke",
            f"Edge gain {gains[0]:.2f} against {gains[1]:.2f}",
            gains[0] < gains[1],
        ),
        (
            "The scan may turn after every second row",
            f"WSNR {twice:.2f} dB, worst anisotropy {worst[1]:+.1f} dB, crowded {worms[1]:.1%}",
            twice > ours - 0.5 and worst[1] < 0 and worms[1] < worms[2] / 4,
        ),
    )


def monga():
    planes = partial(named, channel_axis=-1)
    methods = {
        "Floyd-Steinberg on each plane": planes("floyd_steinberg"),
        "The same with ``Sharpening(-0.5)``": planes(
            "floyd_steinberg", threshold=skh.thresholds.Sharpening(-0.5)
        ),
        "``tone_dependent`` on each plane": planes("tone_dependent"),
        "``vector``": planes("vector"),
        "``tone_dependent_color``": planes("tone_dependent_color"),
    }

    def figures(method):
        errors = [
            np.mean([metrics.color_error(rgb, method(rgb, **how), **how) for rgb in COLOR_PHOTOS])
            for how in ({"linear": False}, {"linear": True})
        ]
        quiet, uneven = [], []
        for gray in GRAYS:
            dots = method(np.dstack([flat_patch(gray)] * 3))
            quiet.append(flat_figures(dots @ np.float32(LUMINANCE), gray).wsnr)
            uneven.append(max(flat_figures(dots[..., n], gray).anisotropy for n in range(3)))
        return *errors, np.mean(quiet), max(uneven), np.sum(np.greater(uneven, 0))

    rows = np.array([figures(method) for method in methods.values()])
    header = "Colour error", "With ``linear=True``", "Luminance WSNR (dB)", "Worst anisotropy (dB)"
    formats = ".2f", ".2f", ".1f", "+.1f", ".0f"
    write_table(
        "monga",
        ["Method", *header, "Patterned grays"],
        [[name, *map(format, row, formats)] for name, row in zip(methods, rows, strict=True)],
    )
    error, _, quiet, worst, locked = rows.T
    fair, separate, vector, joint = range(1, 5)

    def less_error(one, other):
        return f"Colour error {error[one]:.2f} against {error[other]:.2f}", error[one] < error[
            other
        ]

    def quieter(one, other):
        return f"{quiet[one]:.1f} against {quiet[other]:.1f} dB", quiet[one] > quiet[other]

    write_claims(
        "monga",
        ("Planes trained together beat Floyd-Steinberg, unsharpened", *less_error(joint, fair)),
        ("They beat the gray method on each plane", *less_error(joint, separate)),
        ("On grays they make less noise in luminance than it", *quieter(joint, separate)),
        ("They form no patterns", f"Worst anisotropy {worst[joint]:+.1f} dB", worst[joint] < 0),
        ("A matrix filter beats Floyd-Steinberg, unsharpened", *less_error(vector, fair)),
        ("On grays it makes less noise in luminance than that", *quieter(vector, fair)),
        (
            "It forms no patterns (our hope, not the paper's)",
            f"Patterned grays: {locked[vector]:.0f} against {locked[fair]:.0f}",
            locked[vector] == 0,
        ),
    )


def magick(*arguments, given=None):
    program = shutil.which("magick") or shutil.which("convert")
    if program is None:
        raise SystemExit("This table needs ImageMagick.")
    command = [program, *arguments]
    return subprocess.run(command, input=given, capture_output=True, check=True).stdout


def magick_riemersma(image):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "PPM")
    arguments = "pgm:-", "-dither", "Riemersma", "-remap", "pattern:gray50", "pbm:-"
    return np.asarray(Image.open(io.BytesIO(magick(*arguments, given=file.getvalue()))))


def classics():
    grays = np.arange(4, 255, 15)
    methods = {
        "``floyd_steinberg``": FLOYD_STEINBERG,
        "``dot_diffusion``": named("dot_diffusion"),
        "``riemersma``": named("riemersma"),
        "``riemersma``, ``corrected=True``": named("riemersma", corrected=True),
        " ".join(magick("-version").decode().split()[1:3]): magick_riemersma,
    }
    rows = []
    for name, method in methods.items():
        flat = np.mean([measure_flat(method, gray) for gray in grays[2:-2]], axis=0)
        figures = tone_error(method, grays), scores(method).mean(), *flat[:2]
        rows.append([name, *map(format, figures, (".4f", ".1f", ".1f", "+.1f"))])
    header = "Worst tone error", "WSNR, photos (dB)", "WSNR, flat (dB)", "Mean anisotropy (dB)"
    write_table("classics", ["Method", *header], rows)


def main():
    papers = marcu_abe, zhuge_nakano, kim_chien, hwang, li_allebach, monga, classics
    by_name = {paper.__name__: paper for paper in papers}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help=f"of {', '.join(by_name)}; by default all")
    names = parser.parse_args().names or list(by_name)
    if unknown := set(names) - set(by_name):
        parser.error(f"there is no paper named {min(unknown)}")
    for name in names:
        by_name[name]()


if __name__ == "__main__":
    main()
