"""Whether a kernel with negative weights or matrices lets error grow.

Where the quantiser is saturated, error follows the linear recursion ``e = H * e``. At each
horizontal frequency, that takes one row to the next by a matrix, whose powers must stay bounded.
"""

import numpy as np
from numpy.typing import NDArray

_FREQUENCIES = 64
_ROWS = 4096
_MOST_GROWTH = 100  # over those rows, which leaves room for weights rounded to four places


def check_stable(weights: NDArray[np.float64], name: str, remedy: str) -> None:
    """Raise if the error of a causal (M, N, K, K) kernel grows along a row or down the image."""
    rows = weights[len(weights) // 2 :]
    rows = rows[: np.flatnonzero(rows.any(axis=(1, 2, 3))).max(initial=0) + 1]
    if not _is_bounded(rows[0, weights.shape[1] // 2 + 1 :]):
        where = "along a row"
    elif not _is_bounded(_row_to_row(rows)):
        where = "down the image"
    else:
        return
    raise ValueError(
        f"{name} is unstable: error would keep growing {where}, and smear the picture. {remedy}"
    )


def _row_to_row(rows: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Return (frequencies, rows - 1, K, K): how a row's error follows from each row above it."""
    # Zero is left out, since a kernel that keeps all its error in the row has a pole there.
    frequency = np.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES
    frequency[0] = 1e-3
    ahead = np.arange(rows.shape[1]) - rows.shape[1] // 2
    spectra = np.einsum("fa,raij->frij", np.exp(-1j * np.outer(frequency, ahead)), rows)
    return np.linalg.inv(np.eye(rows.shape[-1]) - spectra[:, :1]) @ spectra[:, 1:]


def _is_bounded(taps: NDArray[np.inexact]) -> bool:
    """Return whether ``e[n] = sum of taps[..., k, :, :] @ e[n - 1 - k]`` stays bounded."""
    *batch, order, size, _ = taps.shape
    if order == 0:
        return True
    companion = np.zeros((*batch, size * order, size * order), taps.dtype)
    companion[..., :size, :] = taps.swapaxes(-3, -2).reshape(*batch, size, -1)
    companion[..., size:, :-size] = np.eye(size * (order - 1))
    # Eigenvalues would miss the steady growth that a repeated one on the unit circle gives.
    with np.errstate(all="ignore"):
        return bool(np.abs(np.linalg.matrix_power(companion, _ROWS)).max() <= _MOST_GROWTH)
