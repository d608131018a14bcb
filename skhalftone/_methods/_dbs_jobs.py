"""Direct binary search on a whole image, once its arguments are checked."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._models._vision import Model
from .._search._colors import ColorSearch
from .._search._cost import eye_correlation, psf_correlation
from .._search._crew import Crew
from .._search._levels import GrayPlane, GraySearch, Printer
from .._search._search import Cooling
from .._search._stripes import Stripes
from .._targets import Target
from ._dbs_start import GrayStart, color_start, share_before_printing

#: A quiet start needs little annealing.
_BRIEF = Cooling(4, (0.09, 0.04))
#: A tile's start is noisier, since any direction in its texture would repeat with it.
_THOROUGH = Cooling(50, (0.063, 0.034))

_USUAL_DISTANCE = 12
_usual_correlation = functools.cache(eye_correlation)


@dataclass(frozen=True)
class Settings:
    """The arguments of `direct_binary_search`. None leaves the choice to the kind of search."""

    target: Target
    choices: NDArray[np.float64]  #: the target's levels or colours, as `diffuse` takes them
    dpi: float | None
    distance: float | None
    model: Model | None
    psf: Any
    luminance_weight: float
    sharpness: float
    anneal: int | None
    wrap: bool
    rho: float | None

    def correlation(self, usual_model: str, usual_dpi: float, *, of_luminance: bool = True) -> Any:
        """Return the autocorrelation of the blur through which the error is seen."""
        if self.psf is not None:
            return psf_correlation(self.psf)
        if self.model is None and self.dpi is None and self.distance is None:
            return _usual_correlation(usual_model, usual_dpi, _USUAL_DISTANCE)
        return eye_correlation(
            self.model if of_luminance and self.model is not None else usual_model,
            usual_dpi if self.dpi is None else self.dpi,
            _USUAL_DISTANCE if self.distance is None else self.distance,
        )

    def cooling(self, *, is_slow: bool) -> Cooling:
        """Return the annealing. Where it `is_slow`, there is none unless the user asks."""
        usual = _THOROUGH if self.wrap else _BRIEF
        sweeps = 0 if is_slow else usual.sweeps
        return Cooling(sweeps if self.anneal is None else self.anneal, usual.temperatures)


def search_planes(
    planes: NDArray[Any],
    starts: NDArray[Any] | None,
    settings: Settings,
    crew: Crew,
    rng: np.random.Generator,
) -> list[NDArray[Any]]:
    """Return the halftone of each gray plane. `planes` and `starts` are from `Layout.planes`."""
    correlation, target = settings.correlation("nasanen", 300), settings.target
    if planes.size == 0 or len(target.tones) == 1:
        return list(np.full(planes.shape[:3], target.stored[0]))
    seeds = rng.integers(1 << 63, size=len(planes))
    printer = None
    if settings.rho is not None:
        printer = Printer(settings.rho, share_before_printing(settings.rho, rng))
    start = GrayStart(settings.choices, settings.sharpness, settings.psf is None, printer)
    cooling = settings.cooling(is_slow=printer is not None)
    search = GraySearch(correlation, cooling, settings.sharpness, printer)
    stripes = Stripes(planes.shape[1:3], len(correlation) // 2, crew, wrap=settings.wrap)
    results = {}

    def search_plane(number: int) -> None:
        plane = GrayPlane(planes[number, ..., 0], target)
        given = None if starts is None else starts[number, ..., 0]
        own_rng = np.random.default_rng(seeds[number])
        flags = start.flags(plane, given, stripes, own_rng)
        results[number] = search.run(plane, flags, stripes, own_rng)

    # Where threads cannot share a plane, each takes a plane of its own.
    crew.each(search_plane, range(len(planes)), crew.threads if stripes.threads == 1 else 1)
    return [results[number] for number in range(len(planes))]


def search_colors(
    planes: NDArray[Any],
    starts: NDArray[Any] | None,
    settings: Settings,
    crew: Crew,
    rng: np.random.Generator,
) -> list[NDArray[Any]]:
    """Do as `search_planes`, for the one plane of a colour image."""
    image, start = planes[0], None if starts is None else starts[0]
    # Panels have coarser pixels than prints. A search for 300 dpi would mottle their colours.
    luminance = settings.correlation("sullivan", 200)
    chrominance = settings.correlation("kolpatzik_bouman", 200, of_luminance=False)
    target = settings.target
    if image.size == 0 or len(target.tones) == 1:
        return [target.stored[np.zeros(image.shape[:2], np.uint8)]]
    reach = max(len(luminance), len(chrominance)) // 2
    stripes = Stripes(image.shape[:2], reach, crew, wrap=settings.wrap)
    chosen, flags = color_start(
        image,
        settings.choices,
        start,
        stripes,
        linear=target.linear,
        sharpness=settings.sharpness,
        keep_text=settings.psf is None,
    )
    search = ColorSearch(
        luminance,
        chrominance,
        settings.luminance_weight,
        settings.cooling(is_slow=True),
        settings.sharpness,
    )
    search.run(image, target, chosen, flags, stripes, rng)
    return [target.stored[chosen]]
