"""Screens: each pixel is compared with a tiled matrix of thresholds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._run import run
from .._run._jobs import Array, Job, Layout, Place, State
from .._screens._matrices import make_matrices
from .._screens._rules import BlackOrWhite, Colors, Grays, Rule
from .._shared._docs import shared_docs
from .._shared._threads import call_each, check_workers
from .._targets import Levels, Output, Palette, make_target

#: A thread is worth starting once it has this many of its rule's batches to do.
_BATCHES_PER_THREAD = 16


@shared_docs
def screen(
    image: Any,
    matrix: str | ArrayLike = "bayer",
    *,
    size: int | None = None,
    period: float | Sequence[float] | None = None,
    angle: float | Sequence[float] | None = None,
    threshold: float | None = None,
    levels: Levels = 2,
    palette: Palette = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image by comparing it with a tiled matrix of thresholds (ordered dithering).

    A pixel's result depends only on its value and its position, so the still parts of an
    animation do not flicker. Pure black and white, and every level or palette colour, are kept.

    Parameters
    ----------
    {image}
    matrix : str or 2-D array_like, optional
        ``"bayer"`` [1]_, ``"void_and_cluster"`` (a 128 x 128 blue-noise mask [2]_),
        ``"clustered_screen"`` (round dots, as in print), ``"threshold"`` (no pattern), or a matrix
        to tile from the top left. Floats are thresholds from 0 to 1: a value at or above its
        threshold is white. Integers give the order in which pixels turn white.
    size : int, optional
        The side of the ``"bayer"`` matrix, a power of two. The default is 16, the smallest that
        shows every 8-bit gray.
    period : float or sequence of float, optional
        The distance in pixels between the dots of ``"clustered_screen"``, from 2 to 128, or one
        distance per channel. The default is ``4 * sqrt(2)``.
    angle : float or sequence of float, optional
        The angle of ``"clustered_screen"`` in degrees, anticlockwise, or one angle per channel,
        such as ``(15, 75, 0, 45)`` for CMYK. The default is 45.
    threshold : float, optional
        For ``"threshold"``, the fraction of the way from one level to the next at which a value
        takes the upper one. The default is 0.5. With a palette the nearest colour is taken, and
        this must be left out.
    {options}

    {returns}

    References
    ----------
    .. [1] B. E. Bayer, "An optimum method for two-level rendition of continuous-tone pictures",
           IEEE International Conference on Communications, 1973.
    .. [2] R. Ulichney, "The void-and-cluster method for dither array generation", Proc. SPIE
           1913, 1993. :DOI:`10.1117/12.152707`

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> skh.screen(np.full((2, 4), 0.25)).astype(int)
    array([[1, 0, 1, 0],
           [0, 0, 0, 0]])
    >>> pink = np.full((2, 4, 3), (1.0, 0.5, 0.5))
    >>> skh.screen(pink, palette="bwr", output="index")
    array([[1, 2, 1, 2],
           [2, 1, 2, 1]], dtype=uint8)
    """

    def make_job(shape: tuple[int, ...], dtype: np.dtype[Any]) -> _Screener:
        target = make_target(dtype, levels=levels, palette=palette, linear=linear, output=output)
        layout = Layout.of(shape, channel_axis, target)
        planes = 1 if layout.is_color or layout.axis is None else shape[layout.axis]
        matrices = make_matrices(
            matrix, planes, size=size, period=period, angle=angle, threshold=threshold
        )
        rule: Rule
        if not target.is_palette:
            rule = (BlackOrWhite if target.is_binary else Grays)(target, dtype)
        elif threshold is None:
            is_plain = isinstance(matrix, str) and matrix == "threshold"
            rule = Colors(target, dtype, mix=not is_plain)
        else:
            raise ValueError("With a palette the nearest colour is taken. Leave threshold out.")
        return _Screener(layout, rule, [rule.prepare(each) for each in matrices], workers)

    return run(image, make_job, color=palette is not None or channel_axis is not None)


class _Screener(Job):
    def __init__(self, layout: Layout, rule: Rule, tiles: list[Array], workers: int | None) -> None:
        self.layout, self._rule, self._tiles = layout, rule, tiles
        self._workers = check_workers(workers)

    def fill(self, planes: Array, results: Array, place: Place, state: State) -> State:
        planes, results = (a[..., 0] if a.shape[-1] == 1 else a for a in (planes, results))
        for number, (plane, out) in enumerate(zip(planes, results, strict=True), place.first_plane):
            self._share(plane, out, self._tiles[number % len(self._tiles)], place.first_row)
        return None

    def _share(self, plane: Array, out: Array, tile: Array, top: int) -> None:
        """Fill `out`, giving each thread a band of rows."""
        height, width = plane.shape[:2]
        worthwhile = height * width // (self._rule.pixels * _BATCHES_PER_THREAD)
        threads = max(min(self._workers, worthwhile, height), 1)

        def fill_band(band: int) -> None:
            rows = slice(band * height // threads, (band + 1) * height // threads)
            self._fill(plane[rows], out[rows], tile, top + rows.start)

        call_each(fill_band, threads, threads)

    def _fill(self, plane: Array, out: Array, tile: Array, top: int) -> None:
        """Fill `out` in batches of rows. Batches that meet the same thresholds share one strip."""
        height, width = plane.shape[:2]
        batch = max(self._rule.pixels // width, 1)
        cycle = len(tile) * max(batch // len(tile), 1)
        for phase in range(0, min(cycle, height), batch):
            rows = np.arange(phase, min(phase + batch, cycle, height))
            wide = np.tile(tile[(top + rows[: len(tile)]) % len(tile)], -(-width // tile.shape[1]))
            strip = wide[np.arange(len(rows)) % len(wide), :width]
            for start in range(phase, height, cycle):
                part = slice(start, min(start + len(strip), height))
                self._rule(plane[part], strip[: part.stop - start], out[part])
