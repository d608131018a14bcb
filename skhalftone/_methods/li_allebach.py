"""Li and Allebach: a filter and two thresholds for each tone."""

from typing import Any

from numpy.typing import NDArray

from .._diffuse import diffuse
from .._engine._plan import Match
from .._filter import Scan
from .._filter._files import shipped_filter
from .._shared._docs import shared_docs
from .._targets import Levels, Output, Palette


@shared_docs
def diffuse_tone_dependent(
    image: Any,
    *,
    scan: Scan = "serpentine",
    levels: Levels = 2,
    palette: Palette = None,
    match: Match = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    workers: int | None = None,
) -> NDArray[Any]:
    """Halftone an image with filters that imitate direct binary search at every gray.

    Each gray has eight weights and two thresholds. A value at or above the upper one is white, a
    value below the lower one is black, and between them a tiled mid-gray pattern decides [1]_.
    Pure black and white pixels stay as they are.

    Parameters
    ----------
    {image}
    scan : {"serpentine", "serpentine2"}, optional
        Whether the scan turns after each row or each two.
    {options}

    {returns}

    See Also
    --------
    skhalftone.design.train_tone_dependent : The trainer that made the table. The paper's own table
        is not used.

    References
    ----------
    .. [1] P. Li and J. P. Allebach, "Tone dependent error diffusion", Proc. SPIE 4663,
           pp. 310-321, 2002.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse_tone_dependent(np.full((128, 128), 0.3)).mean().round(2))
    0.3
    """
    if scan not in ("serpentine", "serpentine2"):
        raise ValueError(
            f"The table suits scan='serpentine' or 'serpentine2', not {scan!r}. For a raster scan, "
            "use diffuse_tuned or train a table with design.train_tone_dependent."
        )
    return diffuse(
        image,
        shipped_filter("tone_dependent"),
        scan=scan,
        levels=levels,
        palette=palette,
        match=match,
        linear=linear,
        channel_axis=channel_axis,
        output=output,
        workers=workers,
    )
