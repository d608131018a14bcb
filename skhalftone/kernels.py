"""Kernels: where a pixel's error goes. Pass one as `kernel` to `skhalftone.diffuse`.

Weights are an odd-sized window centred on the current pixel, for a row that runs to the right.
Rows that run to the left mirror it.
"""

import dataclasses
import functools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._shared import _weights
from ._shared._checks import check_flag, check_name, check_number
from ._shared._stability import check_stable

__all__ = [
    "EdgeDirected",
    "Fixed",
    "Gradient",
    "Matrix",
    "ToneDependent",
    "blue_noise",
    "get",
    "names",
    "ostromoukhov",
    "zhou_fang",
]

# The current row and those below it, and their divisor.
_NAMED = {
    "floyd_steinberg": ([[0, 0, 7], [3, 5, 1]], 16),
    "jarvis_judice_ninke": ([[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]], 48),
    "stucki": ([[0, 0, 0, 8, 4], [2, 4, 8, 4, 2], [1, 2, 4, 2, 1]], 42),
    "burkes": ([[0, 0, 0, 8, 4], [2, 4, 8, 4, 2]], 32),
    "sierra": ([[0, 0, 0, 5, 3], [2, 4, 5, 4, 2], [0, 2, 3, 2, 0]], 32),
    "sierra_two_row": ([[0, 0, 0, 4, 3], [1, 2, 3, 2, 1]], 16),
    "sierra_lite": ([[0, 0, 2], [1, 1, 0]], 4),
    "atkinson": ([[0, 0, 0, 1, 1], [0, 1, 1, 1, 0], [0, 0, 1, 0, 0]], 8),
    "shiau_fan": ([[0, 0, 0, 4, 0], [1, 1, 2, 0, 0]], 8),
    "stevenson_arce": (
        [
            [0, 0, 0, 0, 0, 32, 0],
            [12, 0, 26, 0, 30, 0, 16],
            [0, 12, 0, 26, 0, 12, 0],
            [5, 0, 12, 0, 12, 0, 5],
        ],
        200,
    ),
    # Marcu and Abe, figures 5, 7a and 7b.
    "gaussian": ([[0, 0, 3], [1, 3, 1]], 8),
    "gaussian_packed": ([[0, 0, 5], [4, 2, 1]], 12),
    "gaussian_clipped": ([[0, 0, 2], [1, 2, 1]], 6),
}


class _Weighted:
    _weights: NDArray[np.float64]

    @property
    def weights(self) -> NDArray[np.float64]:
        """The weights, read-only."""
        return self._weights

    def __repr__(self) -> str:
        return f"{type(self).__name__}({np.array2string(self._weights, separator=', ')})"


class Fixed(_Weighted):
    """The same weights at every pixel.

    Parameters
    ----------
    weights : (M, N) array_like
        Shares of the error, used as given. They lie after the centre and sum to at most 1. Some
        may be negative, which can push the grain to finer scales. Each pixel's error is then
        limited to 1.5 times the widest gap between two levels.

    Raises
    ------
    ValueError
        If negative weights make the kernel unstable, so that error would keep growing.

    Examples
    --------
    >>> import skhalftone as skh
    >>> down = skh.kernels.Fixed([[0], [0], [1]])
    >>> skh.diffuse([[0.3], [0.3], [0.3]], down).ravel()
    array([False,  True, False])
    """

    def __init__(self, weights: ArrayLike) -> None:
        self._weights = _weights.frozen_floats(weights, "The kernel")
        _weights.check_causal(self._weights, "The kernel")
        _weights.check_sum(self._weights, "The kernel")
        if (self._weights < 0).any():
            remedy = "Make its negative weights smaller, or use skhalftone.design.train_crisp."
            check_stable(self._weights[..., None, None], "The kernel", remedy)


class ToneDependent(_Weighted):
    """One set of weights for each of 256 tones, chosen by the pixel that sends the error.

    A pixel's tone is its input's position between its two output levels, rounded to 8 bits. With
    a palette it is the position of its luma between those of the darkest and lightest colours.

    Parameters
    ----------
    weights : (256, M, N) array_like
        For each tone, weights as `Fixed` takes them, but none negative.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> dark, light = (skh.kernels.get(name).weights for name in ("sierra_lite", "gaussian"))
    >>> skh.kernels.ToneDependent(np.linspace(dark, light, 256)).weights.shape
    (256, 3, 3)
    """

    def __init__(self, weights: ArrayLike) -> None:
        self._weights = _weights.frozen_floats(weights, "The kernel")
        if self._weights.ndim != 3 or len(self._weights) != 256:
            raise ValueError(
                "A tone-dependent kernel needs a window for each tone, in an array of shape "
                f"(256, M, N), not {self._weights.shape}."
            )
        _weights.check_causal(np.abs(self._weights).sum(axis=0), "The kernel")
        _weights.check_shares(self._weights, "The kernel")


class Matrix(_Weighted):
    """Weights that mix the errors of red, green and blue, for vector diffusion.

    Parameters
    ----------
    weights : (M, N, 3, 3) array_like
        ``weights[i, j] @ error`` goes to the pixel at ``[i, j]``. Entries may be negative. The
        mean colour is kept if the matrices sum to the identity.

    Raises
    ------
    ValueError
        If the filter is unstable: an error that no dot pays off, as in a pure colour, would keep
        growing down the image in a raster scan.

    Examples
    --------
    >>> import numpy as np
    >>> import skhalftone as skh
    >>> plain = skh.kernels.get("floyd_steinberg").weights
    >>> separate = skh.kernels.Matrix(np.multiply.outer(plain, np.eye(3)))
    >>> skh.diffuse(np.full((1, 2, 3), (0.4, 0.0, 1.0)), separate).astype(int)
    array([[[0, 0, 1],
            [1, 0, 1]]])
    """

    def __init__(self, weights: ArrayLike) -> None:
        self._weights = _weights.frozen_floats(weights, "The kernel")
        if self._weights.shape[2:] != (3, 3):
            raise ValueError(
                "A matrix kernel needs a 3 x 3 matrix at each place, in an array of shape "
                f"(M, N, 3, 3), not {self._weights.shape}."
            )
        _weights.check_causal(np.abs(self._weights).sum(axis=(2, 3)), "The kernel")
        check_stable(
            self._weights,
            "The matrix kernel",
            "Make the matrices sum to the identity, with smaller negative and off-diagonal "
            "entries, or design them with skhalftone.design.train_vector.",
        )


@dataclasses.dataclass(frozen=True, kw_only=True)
class Gradient:
    """Kim and Chien's weights, which follow the image's gradient.

    `skhalftone.diffuse_gradient` describes them.

    Parameters
    ----------
    edge_threshold : float, optional
        The total difference from the four neighbours, in 8-bit levels, above which a pixel is on
        an edge.
    noise_threshold : float, optional
        The total difference below which random weights are mixed in.
    randomize : bool, optional
        Whether to mix in random weights at all.

    Examples
    --------
    >>> import skhalftone as skh
    >>> kernel = skh.kernels.Gradient(randomize=False)
    >>> skh.diffuse([[0.5, 0.5, 0.5]], kernel, scan="serpentine")
    array([[ True, False,  True]])
    """

    edge_threshold: float = 40
    noise_threshold: float = 20
    randomize: bool = True

    def __post_init__(self) -> None:
        check_number(self.edge_threshold, "edge_threshold", 0)
        check_number(self.noise_threshold, "noise_threshold", 0)
        check_flag(self.randomize, "randomize")


@dataclasses.dataclass(frozen=True, kw_only=True)
class EdgeDirected:
    """Floyd-Steinberg's weights, doubled for the neighbours across an edge.

    `skhalftone.diffuse_edge_directed` describes them.

    Parameters
    ----------
    edge_threshold : float, optional
        The difference from a neighbour, in 8-bit levels whatever the dtype, above which an edge
        lies between the two.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.diffuse([[0.1, 0.45]]), skh.diffuse([[0.1, 0.45]], skh.kernels.EdgeDirected())
    (array([[False, False]]), array([[False,  True]]))
    """

    edge_threshold: float = 40

    def __post_init__(self) -> None:
        check_number(self.edge_threshold, "edge_threshold", 0)


def names() -> list[str]:
    """Return the names of the fixed kernels.

    Returns
    -------
    names : list of str
        What `get` and `skhalftone.diffuse` accept.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.kernels.names()[:3]
    ['floyd_steinberg', 'jarvis_judice_ninke', 'stucki']
    """
    return list(_NAMED)


def get(name: str) -> Fixed:
    """Return a fixed kernel by name.

    Parameters
    ----------
    name : str
        One of `names`.

    Returns
    -------
    kernel : Fixed
        The kernel.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.kernels.get("floyd_steinberg").weights * 16
    array([[0., 0., 0.],
           [0., 0., 7.],
           [3., 5., 1.]])
    """
    advice = "If that is a whole method, pass its name to skhalftone.halftone."
    return _named(check_name(name, _NAMED, "kernel", advice))


@functools.cache
def blue_noise() -> ToneDependent:
    """Return the filters of Hwang and others, from table A-1 of their paper.

    Returns
    -------
    kernel : ToneDependent
        The kernel of `skhalftone.diffuse_blue_noise`, meant for a serpentine scan.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.kernels.blue_noise().weights[0, 1:]
    array([[0.    , 0.    , 0.5333],
           [0.2   , 0.2667, 0.    ]])
    """
    level, east, southwest = _weights.read_table("hwang.csv").T
    return _three_taps(level, east, southwest, np.maximum(1 - east - southwest, 0))


@functools.cache
def ostromoukhov() -> ToneDependent:
    """Return Ostromoukhov's filters, from the table of the author's program.

    Returns
    -------
    kernel : ToneDependent
        The kernel of `skhalftone.diffuse_ostromoukhov`, meant for a serpentine scan.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.kernels.ostromoukhov().weights[0, 1:] * 18
    array([[ 0.,  0., 13.],
           [ 0.,  5.,  0.]])
    """
    return _three_taps(*_weights.read_table("ostromoukhov.csv").T)


@functools.cache
def zhou_fang() -> ToneDependent:
    """Return Zhou and Fang's filters, interpolated between their key levels.

    Returns
    -------
    kernel : ToneDependent
        The kernel of `skhalftone.diffuse_zhou_fang`, meant for a serpentine scan and
        `skhalftone.thresholds.zhou_fang`.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.kernels.zhou_fang().weights.shape
    (256, 3, 3)
    """
    return _three_taps(*_weights.read_table("zhou_fang_weights.csv").T)


@functools.cache
def _named(name: str) -> Fixed:
    return Fixed(_weights.causal_window(*_NAMED[name]))


def _three_taps(levels: NDArray[np.float64], *taps: NDArray[np.float64]) -> ToneDependent:
    """Return the kernel with these east, southwest and south weights at the key levels."""
    weights = np.zeros((256, 3, 3))
    for (row, column), tap in zip([(1, 2), (2, 0), (2, 1)], taps, strict=True):
        weights[:, row, column] = _weights.mirrored_levels(levels, tap / sum(taps))
    return ToneDependent(weights)
