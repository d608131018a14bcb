"""Figures of halftones. They need Matplotlib: ``pip install "skhalftone[plot]"``."""

import math
from collections.abc import Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import metrics
from ._image._dots import as_bilevel, as_halftone
from ._image._images import as_float
from ._shared._checks import check_integer

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["analysis_sheet", "compare"]

_DPI = 128  # a power of two, so that sizes in inches are exact
_FONT = 8  # points
_GAP, _LINE = 12, 20  # pixels between images, and for a line of a title
_SAMPLE = 256  # pixels a side of the two pictures on the analysis sheet
_GUIDE: dict[str, Any] = {"color": "0.5", "linestyle": "--", "linewidth": 0.8}


def compare(images: Mapping[str, Any], *, zoom: int = 1, columns: int | None = None) -> "Figure":
    """Show images side by side, pixel for pixel, since resizing a halftone adds false patterns.

    Parameters
    ----------
    images : mapping of str to array_like or Pillow image
        Gray, boolean, RGB or RGBA images by title. Their sizes may differ. Floats run from 0 to 1,
        and integers to their dtype's maximum, so 255 is white in ``uint8``.
    zoom : int, optional
        How many of the figure's pixels, each way, show one of an image's.
    columns : int, optional
        The number of images to a row. The default is all of them.

    Returns
    -------
    figure : matplotlib.figure.Figure
        It is exact at its own size and dpi, which ``savefig`` keeps by default.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> image = data.camera()[80:208, 160:288]
    >>> figure = skh.plot.compare({"Original": image, "Bayer": skh.screen(image)}, zoom=2)
    >>> [axes.get_title() for axes in figure.axes]
    ['Original', 'Bayer']
    """
    if not isinstance(images, Mapping) or not images:
        raise ValueError("images must map titles to images, as {'Original': image} does.")
    zoom = check_integer(zoom, "zoom", 1)
    count = len(images)
    columns = count if columns is None else min(check_integer(columns, "columns", 1), count)
    panels = [(str(title), _pixels(image)) for title, image in images.items()]

    figure = _pyplot().figure(dpi=_DPI, layout="none")
    widths, heights = np.zeros(columns, int), np.zeros(math.ceil(count / columns), int)
    for number, (title, pixels) in enumerate(panels):
        row, column = divmod(number, columns)
        widths[column] = max(widths[column], pixels.shape[1] * zoom, _text_width(figure, title))
        heights[row] = max(heights[row], len(pixels) * zoom)
    heading = _LINE * max(title.count("\n") + 1 for title, _ in panels)
    rights, bottoms = np.cumsum(widths + _GAP), np.cumsum(heights + heading + _GAP)
    figure.set_size_inches((rights[-1] + _GAP) / _DPI, (bottoms[-1] + _GAP) / _DPI)

    for number, (title, pixels) in enumerate(panels):
        row, column = divmod(number, columns)
        left = rights[column] - (widths[column] + pixels.shape[1] * zoom) // 2
        _place(figure, title, pixels, left, bottoms[row] - heights[row], zoom)
    return figure


def analysis_sheet(dots: Any, *, title: str | None = None) -> "Figure":
    """Draw the standard analysis of a flat gray's halftone.

    The panels are those of figure 5 in [1]_: the pattern, a magnified part, pair correlation,
    power spectrum, RAPSD, anisotropy, and the near and far directional distributions. Dashes mark
    the principal wavelength and frequency, and the values of white noise.

    Parameters
    ----------
    dots : array_like or Pillow image
        A 2-D black-and-white image, at least 32 pixels a side. Cut off the first rows of error
        diffusion, where it is still starting up. White is True, 1.0, or the dtype's maximum.
    title : str, optional
        A heading for the sheet.

    Returns
    -------
    figure : matplotlib.figure.Figure
        The pattern in it is exact at the figure's own size and dpi.

    References
    ----------
    .. [1] J. Hwang, H. Kikuchi, S. Muramatsu and J. Shin, "An optimum design of error diffusion
           filters using the blue noise in all graylevels", 2010.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> dots = skh.screen(np.full((256, 256), 0.9), "bayer")
    >>> len(skh.plot.analysis_sheet(dots, title="Bayer").axes)
    8
    """
    white = as_bilevel(dots)
    if white.ndim != 2 or min(white.shape) < 32:
        raise ValueError(f"Pass a 2-D halftone of at least 32 x 32, not of shape {white.shape}.")
    tile = min(128, min(white.shape) // 2)  # at least four, or the anisotropy says nothing
    power = metrics.power_spectrum(white, tile=tile)
    wavelength = metrics.principal_wavelength(white.mean())
    tiles = (white.shape[0] // tile) * (white.shape[1] // tile)

    figure = _pyplot().figure(figsize=(1280 / _DPI, 704 / _DPI), dpi=_DPI, layout="none")
    if title is not None:
        figure.suptitle(title, fontsize=_FONT + 2)
    for column, (name, zoom) in enumerate([("Pattern", 1), ("Magnified", 8)]):
        part = white[: _SAMPLE // zoom, : _SAMPLE // zoom]
        _place(figure, name, _pixels(part), 48 + 312 * column, 64, zoom)

    def panel(row: int, column: int, name: str, label: str, **options: Any) -> "Axes":
        box = _box(figure, 64 + 312 * column, 64 + 340 * row, 232, 232)
        axes = figure.add_axes(box, **options)
        axes.set_title(name, fontsize=_FONT, pad=14 if options else 6)
        axes.set_xlabel(label, fontsize=_FONT)
        axes.tick_params(labelsize=_FONT - 1, pad=0 if options else 2)
        return axes

    axes = panel(0, 2, "Pair correlation", "pixels")
    _curve(axes, metrics.pair_correlation(white), wavelength, 1)
    _spectrum(panel(0, 3, "Power spectrum", "cycles per pixel"), power, 1 / wavelength)
    axes = panel(1, 0, "RAPSD", "cycles per pixel")
    _curve(axes, metrics.rapsd(white, tile=tile), 1 / wavelength, 1)
    axes = panel(1, 1, "Anisotropy (dB)", "cycles per pixel")
    _curve(axes, metrics.anisotropy(white, tile=tile), 1 / wavelength, -10 * math.log10(tiles))
    for far, name in enumerate(["Directions, near", "Directions, far"]):
        _directions(
            panel(1, 2 + far, name, "", polar=True), white, 2 * far * wavelength, wavelength
        )
    return figure


def _curve(axes: "Axes", curve: tuple[Any, Any], principal: float, white_noise: float) -> None:
    axes.plot(*curve, linewidth=1)
    axes.axvline(principal, **_GUIDE)
    axes.axhline(white_noise, **_GUIDE)
    axes.set_xlim(left=0)


def _spectrum(axes: "Axes", power: NDArray[Any], principal: float) -> None:
    side = len(power)
    low, high = (np.array([0, side]) - side // 2 - 0.5) / side
    decibels = 10 * np.log10(np.maximum(power, 1e-3))
    axes.imshow(decibels, "gray", vmin=-20, vmax=10, extent=(low, high, high, low), origin="upper")
    turn = np.linspace(0, 2 * np.pi, 200)
    circle = principal * np.cos(turn), principal * np.sin(turn)
    style: dict[str, Any] = _GUIDE | {"color": "tab:orange"}
    axes.plot(*circle, scalex=False, scaley=False, **style)


def _directions(axes: "Axes", white: NDArray[Any], inner: float, wavelength: float) -> None:
    axes.set_xticks(np.arange(4) * np.pi / 2, [""] * 4)
    try:
        angle, density = metrics.directional_distribution(
            white, min_radius=inner, max_radius=inner + 2 * wavelength
        )
    except ValueError:  # the dots are checked by now, so only the range can be at fault
        axes.set_xlabel("no pairs in this range")
        return
    axes.bar(angle, np.nan_to_num(density), width=0.9 * angle[1], alpha=0.7)
    axes.plot(np.linspace(0, 2 * np.pi, 100), np.ones(100), **_GUIDE)
    axes.set_yticks([1])


def _pyplot() -> ModuleType:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            'skhalftone.plot needs Matplotlib. Install it with: pip install "skhalftone[plot]"'
        ) from error
    return pyplot


def _pixels(image: Any) -> NDArray[np.uint8]:
    """Return an image as 8-bit RGB or RGBA, which Matplotlib shows without a colour map."""
    values = as_float(as_halftone(image, color=True))
    if values.ndim < 2 or values.shape[2:] not in ((), (3,), (4,)) or values.size == 0:
        raise ValueError(
            f"An array of shape {values.shape} cannot be shown. Pass a gray image, or RGB or RGBA "
            "with the channels last."
        )
    pixels = np.rint(values * 255).astype(np.uint8)
    return np.dstack([pixels] * 3) if pixels.ndim == 2 else pixels


def _text_width(figure: "Figure", text: str) -> int:
    probe = figure.text(0, 0, text, fontsize=_FONT)
    width = probe.get_window_extent().width
    probe.remove()
    return math.ceil(width)


def _box(
    figure: "Figure", left: int, top: int, width: float, height: float
) -> tuple[float, float, float, float]:
    """Return a rectangle given in pixels from the top left as fractions of the figure."""
    across, down = figure.get_size_inches() * _DPI
    return left / across, 1 - (top + height) / down, width / across, height / down


def _place(
    figure: "Figure", title: str, pixels: NDArray[np.uint8], left: int, top: int, zoom: int
) -> None:
    # Before 3.11, Matplotlib gives a size that rounds a hair too high a whole pixel more.
    height, width = np.multiply(pixels.shape[:2], zoom) - 1e-6
    axes = figure.add_axes(_box(figure, left, top, width, height))
    axes.imshow(pixels, interpolation="nearest", aspect="auto", origin="upper")
    axes.set_axis_off()
    axes.set_title(title, fontsize=_FONT, pad=4)
