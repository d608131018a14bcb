"""The methods that `halftone` and the command know by name."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import kernels
from ._diffuse import diffuse
from ._methods import (
    crisp,
    dbs,
    hwang,
    kim_chien,
    knuth,
    li_allebach,
    marcu_abe,
    monga,
    riemersma,
    screens,
    tuned,
    zhuge_nakano,
)

DEFAULT_METHOD = "crisp"


@dataclass(frozen=True)
class Method:
    function: Callable[..., Any]
    streams: bool = True  #: whether it works on a few rows at a time
    color: bool = False  #: whether it always takes RGB

    @functools.cached_property
    def options(self) -> list[str]:
        """The arguments that a caller may pass after the image."""
        fixed = getattr(self.function, "keywords", {})
        _, *names = inspect.signature(self.function).parameters
        return [name for name in names if name not in fixed]


_SCREENS = ("bayer", "void_and_cluster", "clustered_screen", "threshold")

METHODS = {
    "crisp": Method(crisp.diffuse_crisp),
    "tuned": Method(tuned.diffuse_tuned),
    "compensated": Method(marcu_abe.diffuse_compensated),
    "symmetric": Method(marcu_abe.diffuse_symmetric, streams=False),
    "model_based": Method(zhuge_nakano.diffuse_model_based),
    "bias_reduced": Method(zhuge_nakano.diffuse_bias_reduced),
    "green_noise": Method(zhuge_nakano.diffuse_green_noise),
    "clustered": Method(zhuge_nakano.diffuse_clustered),
    "gradient": Method(kim_chien.diffuse_gradient),
    "edge_directed": Method(kim_chien.diffuse_edge_directed),
    "blue_noise": Method(hwang.diffuse_blue_noise),
    "ostromoukhov": Method(hwang.diffuse_ostromoukhov),
    "zhou_fang": Method(hwang.diffuse_zhou_fang),
    "tone_dependent": Method(li_allebach.diffuse_tone_dependent),
    "tone_dependent_color": Method(monga.diffuse_tone_dependent_color, color=True),
    "vector": Method(monga.diffuse_vector, color=True),
    "dot_diffusion": Method(knuth.diffuse_dot_diffusion, streams=False),
    "riemersma": Method(riemersma.diffuse_riemersma, streams=False),
    "dbs": Method(dbs.direct_binary_search, streams=False),
    **{name: Method(functools.partial(screens.screen, matrix=name)) for name in _SCREENS},
    **{name: Method(functools.partial(diffuse, kernel=name)) for name in kernels.names()},
}
