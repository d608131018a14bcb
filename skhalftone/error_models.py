"""Error models: what a pixel hands on. Pass one as `error` to `skhalftone.diffuse`.

Without one, the error is the input plus the error received, less the output. The two printer
models take it against the gray that overlapping round dots print, and choose between black and
white only.
"""

import dataclasses

from ._models._dot_overlap import check_rho
from ._shared._checks import check_integer, check_number
from ._shared._weights import MAX_SIDE

__all__ = ["BiasReduced", "DotOverlap", "Uncorrected"]


@dataclasses.dataclass(frozen=True)
class Uncorrected:
    """The input less the output, without the error received (Marcu and Abe, equation 3).

    Tone is not kept: highlights and shadows are clipped.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> print(skh.diffuse(np.full((9, 9), 0.2), error=skh.error_models.Uncorrected()).any())
    False
    """


@dataclasses.dataclass(frozen=True)
class DotOverlap:
    """Each neighbour's value less its gray under the dots placed so far, found anew at each use.

    This is section 3.2 of Zhuge and Nakano, and the model of `skhalftone.diffuse_model_based`.

    Parameters
    ----------
    rho : float, optional
        The dot's radius over the smallest that covers a pixel, from 1 to the root of 2.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> dots = skh.diffuse(np.full((64, 64), 0.5), error=skh.error_models.DotOverlap(1.25))
    >>> print(dots.mean() > 0.7)  # less ink, since it spreads
    True
    """

    rho: float = 1.25

    def __post_init__(self) -> None:
        check_rho(self.rho)


@dataclasses.dataclass(frozen=True)
class BiasReduced:
    """The value less all that the choice changes in the print, so that tone is exact.

    This is section 4 of Zhuge and Nakano, and the model of `skhalftone.diffuse_bias_reduced`.

    Parameters
    ----------
    rho : float, optional
        The dot's radius over the smallest that covers a pixel, from 1 to the root of 2.
    edge_weight : float, optional
        The input ``x`` becomes ``x + edge_weight * (x - local mean)``. The default leaves it be.
    edge_radius : int, optional
        The local mean is that of a square which reaches this far. It takes an `edge_weight` to
        have any effect.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> model = skh.error_models.BiasReduced(1.25)
    >>> dots = skh.diffuse(np.full((128, 128), 0.3), skh.kernels.blue_noise(), error=model)
    >>> print(skh.printer.simulate(dots, rho=1.25).mean().round(2))
    0.3
    """

    rho: float = 1.25
    _: dataclasses.KW_ONLY
    edge_weight: float = 0
    edge_radius: int = 1

    def __post_init__(self) -> None:
        check_rho(self.rho)
        check_number(self.edge_weight, "edge_weight", 0, 1000)
        check_integer(self.edge_radius, "edge_radius", 0, MAX_SIDE // 2)
