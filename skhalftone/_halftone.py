"""Any method by name, on a whole image or on a stream of rows."""

from collections.abc import Iterable, Iterator
from typing import Any, cast

from numpy.typing import NDArray

from ._image._images import is_pillow_image
from ._registry import DEFAULT_METHOD, METHODS
from ._run import is_dask_array
from ._run._stream import Stream
from ._shared._checks import Seed, check_name
from ._shared._docs import shared_docs
from ._targets import Levels, Output, Palette, is_two_levels


@shared_docs
def halftone(
    image: Any,
    method: str = DEFAULT_METHOD,
    *,
    levels: Levels = 2,
    palette: Palette = None,
    linear: bool = False,
    channel_axis: int | None = None,
    output: Output = "image",
    rng: Seed = None,
    workers: int | None = None,
    **options: Any,
) -> NDArray[Any]:
    """Turn a continuous-tone image into dots.

    Given a Dask array, this returns a lazy one with the same dots, whatever the chunks.

    Parameters
    ----------
    {image}
    method : str, optional
        One of `methods`. The default gives the best dots of the one-pass methods.
    {options}
    **options
        The method's own arguments. ``halftone(image, "x", **options)`` is
        ``diffuse_x(image, **options)``; see also `screen`, `direct_binary_search` (``"dbs"``) and,
        for the name of a kernel, `diffuse`.

    {returns}

    See Also
    --------
    halftone_stream : The same for an image that arrives in blocks of rows.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> dots = skh.halftone(data.camera())
    >>> dots.shape, dots.dtype
    ((512, 512), dtype('bool'))
    >>> panel = skh.halftone(data.astronaut(), palette="bwr", output="index")
    >>> panel.shape, int(panel.max())
    ((512, 512), 2)
    """
    chosen = METHODS[check_name(method, METHODS, "method")]
    if not chosen.streams and (isinstance(image, Stream) or is_dask_array(image)):
        raise ValueError(
            f"The {method} method needs the whole image at once. Pass a NumPy array, or choose "
            f"a one-pass method such as {DEFAULT_METHOD}."
        )
    if not is_two_levels(levels):
        options["levels"] = levels
    if palette is not None:
        options["palette"] = palette
    for name in options:
        if name not in chosen.options:
            raise ValueError(
                f"The {method} method cannot honour {name}. Leave it out, or choose another "
                f"method. This one takes: {', '.join(chosen.options)}."
            )
    if "rng" in chosen.options:
        options["rng"] = rng
    return chosen.function(
        image, linear=linear, channel_axis=channel_axis, output=output, workers=workers, **options
    )


def halftone_stream(
    blocks: Iterable[Any], method: str = DEFAULT_METHOD, **options: Any
) -> Iterator[NDArray[Any]]:
    """Halftone an image that arrives in blocks of rows, holding only a few rows at a time.

    However the image is split, the dots are exactly those of `halftone`.

    Parameters
    ----------
    blocks : iterable of array_like
        The image from top to bottom. Blocks differ only in their number of rows.
    method : str, optional
        One of `methods`, except ``"symmetric"`` and ``"dbs"``, which need the whole image.
    **options
        The other arguments of `halftone`.

    Returns
    -------
    rows : iterator of ndarray
        Finished rows, from the top. A method that looks ahead holds a few back until the next
        block arrives.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> image = data.camera()
    >>> rows = list(skh.halftone_stream(np.array_split(image, 7)))
    >>> np.array_equal(np.concatenate(rows), skh.halftone(image))
    True
    """
    if getattr(blocks, "ndim", None) == 2 or is_pillow_image(blocks):
        raise ValueError(
            "blocks must yield blocks of rows, but this is a whole image. Pass it to halftone, or "
            "split it with np.array_split."
        )
    return cast(Iterator[NDArray[Any]], halftone(Stream(iter(blocks)), method, **options))


def methods() -> list[str]:
    """Return the names that `halftone` accepts.

    Returns
    -------
    names : list of str
        The methods, the screens and the fixed kernels.

    Examples
    --------
    >>> import skhalftone as skh
    >>> "blue_noise" in skh.methods()
    True
    """
    return list(METHODS)
