"""A call of the library, ready for any number of pictures."""

import collections
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import skhalftone as skh

from .._registry import Method
from ._colors import cube_indices, gray_areas

Array = NDArray[Any]


@dataclass(frozen=True)
class Recipe:
    """A method with its arguments. It gives bool, indices into `colors`, or CMYK's four planes."""

    method: str  #: a name, or the path of a filter
    about: Method
    keywords: dict[str, Any]
    color: bool = False  #: whether it takes RGB
    colors: NDArray[np.uint8] | None = None  #: None for plain black and white
    fit: int | None = None  #: the size of a palette that has yet to be fitted to the picture
    cube: int | None = None  #: the number of levels, if red, green and blue are each halftoned
    keeps_gray: bool = False  #: whether the three are to agree in gray areas
    before: Callable[[Array], Array] | None = None  #: takes the whole picture
    after: Callable[[Array], Array] = np.asarray  #: takes the method's result

    @property
    def streams(self) -> bool:
        return self.about.streams and self.fit is None and self.before is None

    def fitted(self, image: Array) -> "Recipe":
        """Return the recipe with its palette, if that depends on the picture."""
        if self.fit is None:
            return self
        colors = skh.palettes.fit(image, self.fit)
        # As floats, since integers up to 1, from a nearly black picture, would be ambiguous.
        keywords = self.keywords | {"palette": colors / 255}
        return replace(self, keywords=keywords, colors=colors, fit=None)

    def whole(self, image: Array) -> Array:
        return next(self._run(_halftone_each, [image]))

    def stream(self, blocks: Iterable[Array]) -> Iterator[Array]:
        return self._run(skh.halftone_stream, blocks)

    def frames(self, images: Iterable[Array]) -> Iterator[Array]:
        return self._run(skh.halftone_frames, images)

    def check(self) -> None:
        """Raise now what the method would raise about its arguments for every file."""
        sample = np.zeros((2, 2, 3) if self.color else (2, 2), np.uint8)
        try:
            self.fitted(sample).whole(sample)
        except TypeError as error:
            raise ValueError(f"{self.method} cannot take these options: {error}") from error

    def _run(
        self, halftone: Callable[..., Iterator[Array]], parts: Iterable[Array]
    ) -> Iterator[Array]:
        gray_rows: collections.deque[Array] = collections.deque()  # a stream's result lags behind

        def inputs() -> Iterator[Array]:
            for part in parts:
                if self.keeps_gray:
                    gray_rows.extend(gray_areas(part))
                yield self.before(part) if self.before else part

        for dots in halftone(inputs(), self.method, **self.keywords):
            if self.cube is None:
                yield self.after(dots)
            elif len(dots):
                gray = np.array([gray_rows.popleft() for _ in dots]) if self.keeps_gray else None
                yield cube_indices(dots, self.cube, gray)


def _halftone_each(images: Iterable[Array], method: str, **keywords: Any) -> Iterator[Array]:
    return (skh.halftone(image, method, **keywords) for image in images)
