"""Direct binary search: the slowest method, and the one that others are measured against."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._image._dots import as_halftone
from .._image._images import as_array, as_float
from .._models._dot_overlap import check_rho
from .._models._vision import Model
from .._run._jobs import Layout
from .._shared._checks import Seed, check_flag, check_integer, check_number, check_values
from .._shared._docs import shared_docs
from .._shared._threads import check_workers
from .._targets import Levels, Output, Palette, Target, make_target


@shared_docs
def direct_binary_search(
    image: Any,
    *,
    dpi: float | None = None,
    distance: float | None = None,
    model: Model | None = None,
    luminance_weight: float | None = None,
    psf: ArrayLike | None = None,
    sharpness: float = 0,
    start: Any = None,
    anneal: int | None = None,
    wrap: bool = False,
    rho: float | None = None,
    levels: Levels = 2,
    palette: Palette = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
    progress: bool = True,
) -> NDArray[Any]:
    """Halftone an image by searching for the dots that look most like it.

    This gives the library's smoothest halftones, and takes the longest. It changes a pixel, or
    swaps it with one of its eight neighbours, whenever that lowers the error that a model of the
    eye sees, and stops when no such move is left [1]_.

    Parameters
    ----------
    image : array_like or Pillow image
        A 2-D image, or a 3-D one with channels. Floats run from 0 to 1, and integers to their
        dtype's maximum.
    dpi : float, optional
        The pixels per inch at which the halftone is shown. The default is 300, or 200 with a
        `palette`.
    distance : float, optional
        The viewing distance in inches, by default 12. Time grows with ``dpi * distance``.
    model : str or callable, optional
        The eye's sensitivity to luminance, as in `skhalftone.metrics.wsnr`. The default is
        ``"nasanen"``, or ``"sullivan"`` with a `palette`.
    luminance_weight : float, optional
        With a `palette`, how much more an error of luminance counts than one of chrominance. The
        default is 1, as in CIELab. `skhalftone.metrics.color_error` uses 4, which gives a finer
        grain but mottled colours on a coarse panel.
    psf : 2-D array_like, optional
        A blur to use in place of the eye's, such as a projector's: the image of one pixel, at any
        scale. It cannot be combined with `dpi`, `distance` or `model`.
    sharpness : float, optional
        From 0, which is faithful to the original, to 8. Higher values make the dots follow fine
        texture [2]_, and add some grain.
    start : array_like, optional
        A halftone of the image's shape to improve, as values or colours rather than indices. The
        default is made by error diffusion.
    anneal : int, optional
        The number of first sweeps in which a swap may also make things slightly worse, which leads
        to a better result in the end. The default is 4, or 50 with `wrap`, or 0 with `rho` or a
        `palette`.
    wrap : bool, optional
        Whether opposite edges adjoin, so that the result tiles without seams.
    rho : float, optional
        If given, the error is that of a print with this dot size: see `skhalftone.printer`.
    {options}
    progress : bool, optional
        Whether a search that lasts over two seconds shows a progress bar, if standard error is a
        terminal.

    {returns}

    Notes
    -----
    The dots depend on `rng`, but not on `workers` or on the processor's vector instructions.

    Besides annealing, this departs from [1]_ in three ways. Faint tones keep the dots of the start,
    where the plain search leaves them blank. A pixel that equals a level or a colour keeps it. And
    text takes the nearest level, as with `skhalftone.thresholds.Detail`, unless `psf` is given.

    With `levels`, each pixel takes one of the two on either side of its value. With a `palette` it
    may take any colour, and the error is that of the colour vision model in [3]_.

    References
    ----------
    .. [1] M. Analoui and J. Allebach, "Model based halftoning using direct binary search",
           Proc. SPIE 1666, pp. 109-121, 1992.
    .. [2] W.-M. Pang, Y. Qu, T.-T. Wong, D. Cohen-Or and P.-A. Heng, "Structure-aware halftoning",
           ACM Transactions on Graphics 27(3), 2008.
    .. [3] V. Monga, "Tone dependent color error diffusion", literature survey, 2003, section IV.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> image = data.camera()[:256, 128:384]
    >>> dots = skh.direct_binary_search(image, rng=0)
    >>> skh.metrics.wsnr(image, dots) > 44
    True
    >>> photo = data.astronaut()[::4, ::4]
    >>> skh.direct_binary_search(photo, palette="bwr", output="index").shape
    (128, 128)
    """
    # These load SciPy, which listing the methods must not.
    from .._search._crew import Crew
    from ._dbs_jobs import Settings, search_colors, search_planes

    array = as_array(image, color=channel_axis is not None or palette is not None)
    check_values(array)
    choices: dict[str, Any] = {"levels": levels, "palette": palette, "linear": linear}
    target = make_target(array.dtype, output=output, **choices)
    layout = Layout.of(array.shape, channel_axis, target)
    settings = Settings(
        target,
        as_float(make_target(array.dtype, **choices).stored),
        dpi,
        distance,
        model,
        psf,
        luminance_weight=_check_weight(luminance_weight, target),
        sharpness=check_number(sharpness, "sharpness", 0, 8),
        anneal=None if anneal is None else check_integer(anneal, "anneal", 0),
        wrap=check_flag(wrap, "wrap"),
        rho=None if rho is None else check_rho(rho),
    )
    if psf is not None and any(each is not None for each in (dpi, distance, model)):
        raise ValueError(
            "psf replaces the model of the eye, which dpi, distance and model describe. Pass "
            "either psf or those."
        )
    if rho is not None and not target.is_binary:
        raise ValueError(
            "The printer model knows only ink and paper. Leave out rho, or else levels and palette."
        )
    planes = layout.planes(array)
    if rho is not None and wrap and 0 < min(planes.shape[1:3]) < 3:
        raise ValueError("With rho, a tile needs 3 rows and columns. Repeat it with np.tile.")
    starts = None if start is None else _check_start(start, array.shape, layout)
    generator = np.random.default_rng(rng)
    threads, progress = check_workers(workers), check_flag(progress, "progress")
    with Crew(threads, math.prod(planes.shape[:3]), progress=progress) as crew:
        search = search_colors if target.is_palette else search_planes
        dots = search(planes, starts, settings, crew, generator)
    result, result_planes = layout.allocate(*planes.shape[:3])
    for plane, each in zip(result_planes, dots, strict=True):
        plane[...] = np.atleast_3d(each)
    return result


def _check_weight(weight: float | None, target: Target) -> float:
    if weight is None:
        return 1
    if not target.is_palette:
        raise ValueError("luminance_weight weighs the errors of colours. Pass a palette too.")
    return check_number(weight, "luminance_weight", 0.01, 100)


def _check_start(start: Any, shape: tuple[int, ...], layout: Layout) -> NDArray[Any]:
    """Return the planes of a start, for an image of `shape`."""
    color = layout.is_color or layout.axis is not None
    array = np.asarray(start) if isinstance(start, str) else as_halftone(start, color=color)
    if layout.is_color and array.shape == (*shape, 3):  # the halftone of a gray image
        return array[None]
    if array.shape != shape:
        raise ValueError(
            f"start must be a halftone of the image's shape {shape}, not {array.shape}. Make one "
            "with skhalftone.halftone."
        )
    return layout.planes(array)
