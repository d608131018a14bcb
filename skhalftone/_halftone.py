"""Any method by name, on a whole image or on a stream of rows."""

import functools
import os
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias, cast

from numpy.typing import NDArray

from ._diffuse import diffuse
from ._filter import Filter, Kernel, takes_rgb
from ._image._images import is_pillow_image
from ._registry import DEFAULT_METHOD, METHODS, Method
from ._run import is_dask_array
from ._run._stream import Stream
from ._shared._checks import Seed, check_name
from ._shared._docs import shared_docs
from ._targets import Levels, Output, Palette, is_two_levels

MethodChoice: TypeAlias = str | os.PathLike[str] | Filter | Kernel


@shared_docs
def halftone(
    image: Any,
    method: MethodChoice = DEFAULT_METHOD,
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
    method : str, `~design.Filter` or path-like, optional
        One of `methods`, in any case and with hyphens or spaces. Or a filter, or the file that
        `design.save` wrote. The default gives the best dots of the one-pass methods.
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
    name, chosen = find_method(method)
    if not chosen.streams and (isinstance(image, Stream) or is_dask_array(image)):
        raise ValueError(
            f"The {name} method needs the whole image at once. Pass a NumPy array, or choose "
            f"a one-pass method such as {DEFAULT_METHOD}."
        )
    if not is_two_levels(levels):
        options["levels"] = levels
    if palette is not None:
        options["palette"] = palette
    for option in options:
        if option not in chosen.options:
            raise ValueError(
                f"The {name} method has no {option} option. Leave it out, or choose another "
                f"method. This one takes: {', '.join(chosen.options)}."
            )
    if "rng" in chosen.options:
        options["rng"] = rng
    return chosen.function(
        image, linear=linear, channel_axis=channel_axis, output=output, workers=workers, **options
    )


def halftone_stream(
    blocks: Iterable[Any], method: MethodChoice = DEFAULT_METHOD, **options: Any
) -> Iterator[NDArray[Any]]:
    """Halftone an image that arrives in blocks of rows, holding only a few rows at a time.

    However the image is split, the dots are exactly those of `halftone`.

    Parameters
    ----------
    blocks : iterable of array_like
        The image from top to bottom. Blocks differ only in their number of rows.
    method : str, `~design.Filter` or path-like, optional
        As in `halftone`. Some methods, such as ``"dbs"``, need the whole image and are refused.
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


def find_method(method: MethodChoice) -> tuple[str, Method]:
    """Return the method that a name, a filter or a filter's file stands for, with its name."""
    if isinstance(method, str) and method in METHODS:
        return method, METHODS[method]
    if isinstance(method, Filter | Kernel):
        whole = method if isinstance(method, Filter) else Filter(method)
        return "filter", Method(functools.partial(diffuse, kernel=whole), color=takes_rgb(whole))
    if isinstance(method, os.PathLike) or (isinstance(method, str) and _is_path(method)):
        from ._filter._files import read_file  # only this needs JSON

        saved = read_file(os.fsdecode(method))
        if not isinstance(saved, Filter | Kernel):
            raise ValueError(
                f"{os.fsdecode(method)!r} holds only a threshold. Save it with a kernel, as "
                "design.Filter(kernel, threshold=threshold)."
            )
        return find_method(saved)
    name = check_name(method, METHODS, "method")
    return name, METHODS[name]


def _is_path(text: str) -> bool:
    """No method's name has a dot or a folder in it."""
    return "." in text or bool(os.path.dirname(text))
