"""Direct binary search: the slowest method, and the one that others are measured against."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._dots import as_halftone
from .._image._images import as_array, as_float, check_channel_axis
from .._models._dot_overlap import check_rho
from .._models._vision import Model
from .._shared._checks import Seed, check_flag, check_integer, check_values
from .._shared._threads import check_workers
from .._targets import Levels, Output, make_target

_ANNEALING_SWEEPS = 50


def direct_binary_search(
    image: Any,
    *,
    dpi: float = 300,
    distance: float = 12,
    model: Model = "nasanen",
    start: Any = None,
    anneal: int | None = None,
    wrap: bool = False,
    rho: float | None = None,
    levels: Levels = 2,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image by searching for the dots whose error the eye sees least.

    Each pixel is toggled, or swapped with one of its eight neighbours, until no such move lowers
    the squared error under a model of the eye [1]_.

    Parameters
    ----------
    image : array_like or Pillow image
        A 2-D image, or a 3-D one with `channel_axis`. Floats run from 0 to 1.
    dpi : float, optional
        The pixels per inch at which the halftone is shown.
    distance : float, optional
        The viewing distance in inches. Time grows with ``dpi * distance``.
    model : str or callable, optional
        The vision model, as in `skhalftone.metrics.wsnr`.
    start : array_like, optional
        A halftone of the image's shape to improve. Its number of dots is kept in the faintest
        highlights and shadows. The default is error diffusion with a noisy threshold.
    anneal : int, optional
        The number of first sweeps in which a swap may also make things slightly worse, which leads
        to a better minimum. 0 is the classic search. The default is 50, or 0 with `rho`, where a
        sweep is far slower.
    wrap : bool, optional
        Whether opposite edges adjoin, so that the result tiles without seams.
    rho : float, optional
        If given, the error is that of a print with this dot size: see `skhalftone.printer`.
    levels : int or sequence, optional
        The number of evenly spaced grays, or the grays: integers to 255 or floats to 1. Each pixel
        takes one of the two on either side of its value.
    linear : bool, optional
        Whether to take values as sRGB and compare them in linear light.
    channel_axis : int, optional
        The axis of the planes to halftone one by one.
    output : {"image", "index"}, optional
        Whether to return the chosen values, or their positions in `levels`.
    rng : int or numpy.random.Generator, optional
        The seed or generator, as `numpy.random.default_rng` takes it.
    workers : int, optional
        The most planes to search at once. The default is the number of available cores.

    Returns
    -------
    dots : ndarray
        Booleans (True is white) for two levels, else the chosen grays, or their ``uint8``
        positions.

    Notes
    -----
    Besides annealing, this departs from [1]_ in two ways. Faint tones keep their due number of
    dots, where the plain search leaves them blank. And a pixel that equals a level keeps it, so
    that text and blank paper stay clean.

    Where the eye makes out single pixels (by default, below about 125 dpi), every tone is treated
    as faint: the dots of the start move, but are neither added, removed nor annealed.

    References
    ----------
    .. [1] M. Analoui and J. Allebach, "Model based halftoning using direct binary search",
           Proc. SPIE 1666, pp. 109-121, 1992.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> image = data.camera()[:256, 128:384]
    >>> dots = skh.direct_binary_search(image, rng=0)
    >>> skh.metrics.wsnr(image, dots) > 44
    True
    """
    # These load SciPy, which listing the methods must not.
    from .._search._cost import eye_correlation
    from .._search._search import PlaneSearch

    color = channel_axis is not None
    array = as_array(image, color=color)
    axis = check_channel_axis(array.shape, channel_axis)
    check_values(array)
    target = make_target(array.dtype, levels=levels, linear=linear, output=output)
    threads = check_workers(workers)
    if anneal is None:
        anneal = _ANNEALING_SWEEPS if rho is None else 0
    search = PlaneSearch(
        target.tones,
        eye_correlation(model, dpi, distance),
        wrap=check_flag(wrap, "wrap"),
        rho=None if rho is None else check_rho(rho),
        anneal=check_integer(anneal, "anneal", 0),
    )

    def planes_of(whole: NDArray[Any]) -> NDArray[Any]:
        return whole[None] if axis is None else np.moveaxis(whole, axis, 0)

    planes = planes_of(array)
    if rho is not None and not target.is_binary:
        raise ValueError("The printer model knows only ink and paper. Leave levels or rho out.")
    if rho is not None and wrap and 0 < min(planes.shape[1:]) < 3:
        raise ValueError("With rho, a tile needs 3 rows and columns. Repeat it with np.tile.")
    if start is not None:
        start = np.asarray(start) if isinstance(start, str) else as_halftone(start, color=color)
        if start.shape != array.shape:
            raise ValueError(
                f"start must be a halftone of the image's shape {array.shape}, not {start.shape}. "
                "Make one with skhalftone.halftone."
            )
    result = np.empty(array.shape, target.stored.dtype)
    seeds = np.random.default_rng(rng).integers(1 << 63, size=len(planes))

    def search_plane(number: int) -> None:
        first = None if start is None else as_float(planes_of(start)[number], linear=linear)
        gray = as_float(planes[number], linear=linear)
        chosen = search(gray, first, np.random.default_rng(seeds[number]))
        planes_of(result)[number] = target.stored[chosen]

    if threads == 1 or len(planes) <= 1:
        for number in range(len(planes)):
            search_plane(number)
        return result
    with ThreadPoolExecutor(threads) as pool:
        try:
            for job in [pool.submit(search_plane, number) for number in range(len(planes))]:
                while not job.done():
                    wait([job], 0.1)  # an endless wait can be deaf to Ctrl-C
                job.result()
        finally:
            search.stop.set()  # Ctrl-C reaches the main thread only
            pool.shutdown(cancel_futures=True)
    return result
