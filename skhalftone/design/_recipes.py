"""How each table that the package designs for itself is made."""

import dataclasses
import io
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import design
from ._tuned import design_pattern

#: Close together in the shadows, and then on or near the grays that lock into lattices.
_KEY_GRAYS = (1, 2, 4, 7, 11, 16, 21, 28, 36, 43, 54, 64, 78, 85, 96, 105, 114, 121, 127)


def _void_and_cluster(**_: Any) -> bytes:
    return _npy((design.void_and_cluster(128, rng=0) * 128**2).astype("<u2"))


def _tuned(**options: Any) -> design.Filter:
    """Return the filter with a blank pattern, since the real one has a file of its own."""
    whole: Any = design.train_tuned(rng=0, **options)
    threshold = dataclasses.replace(whole.threshold, pattern=[[0]])
    return design.Filter(whole.kernel, threshold=threshold)


def _crisp(workers: int | None, **options: Any) -> design.Filter:
    """Return the filter with a blank pattern, since it shares that of ``tuned``."""
    whole: Any = design.train_crisp(rng=0, **options)
    base = dataclasses.replace(whole.threshold.base, pattern=[[0]])
    return design.Filter(whole.kernel, threshold=dataclasses.replace(whole.threshold, base=base))


def _tone_dependent_color(**options: Any) -> design.Filter:
    """Likewise: its pattern is that of ``tuned``."""
    whole: Any = design.train_tone_dependent_color(rng=0, **options)
    blank = tuple(dataclasses.replace(each, pattern=[[0]]) for each in whole.threshold)
    return design.Filter(whole.kernel, threshold=blank, scan=whole.scan)


def _npy(array: Any) -> bytes:
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


#: For each file in ``_tables``, a function of `workers`, `progress` and `checkpoint` that returns
#: a filter or the file's bytes.
RECIPES: dict[str, Callable[..., design.Filter | bytes]] = {
    "crisp.json": _crisp,
    "tone_dependent.json": lambda **run: design.train_tone_dependent(_KEY_GRAYS, rng=0, **run),
    "tuned.json": _tuned,
    "tuned_pattern.npy": lambda **_: _npy(design_pattern()),
    "tone_dependent_color.json": _tone_dependent_color,
    "vector.json": lambda workers, **run: design.train_vector(sharpening=-0.4, rng=0, **run),
    "void_and_cluster.npy": _void_and_cluster,
}
