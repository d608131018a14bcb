"""A method as the tables that the engine reads.

A pixel gathers: its value is its input plus a list of taps, each a weight times something that an
earlier pixel left in a "trace". Each module here makes the tables of one part, and this one
checks that the parts go together.
"""

import functools
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import _ed, kernels
from ..._filter import TURN_EVERY, Kernel, Scan
from ..._targets import Target
from ...thresholds import _Threshold
from .detail import DetailTables, detail_tables
from .error import ErrorModel, ErrorTables, error_tables
from .kernel import KernelTables, kernel_tables
from .quantiser import QuantiserTables, quantiser_tables
from .threshold import ThresholdTables, threshold_tables
from .tones import tone_records
from .windows import WindowTables, window_tables

Match: TypeAlias = Literal["rgb", "oklab"] | None

# Larger kernels are as fast without the lanes, since the engine adds the rows above as vectors.
_MOST_LANE_TAPS = 128


@dataclass(frozen=True)
class Plan:
    """All that the engine needs to know about a method."""

    kernel: KernelTables
    threshold: ThresholdTables
    detail: DetailTables | None
    error: ErrorTables
    windows: WindowTables
    quantiser: QuantiserTables
    by_tone: NDArray[np.float32] | None
    channels: int  #: 3 if the channels are one colour, else 1
    turn_every: int  #: rows between turns of the scan, or 0
    traces: int
    ink_trace: int  #: the trace that holds 1 for each dot of ink, or -1
    depth: int  #: how many rows back a pixel looks
    margin: int  #: zeros on either side of a trace

    @functools.cached_property
    def bound(self) -> _ed.BoundPlan:
        return _ed.BoundPlan(self)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the pointers, which mean nothing in a copy."""
        return {name: value for name, value in vars(self).items() if name != "bound"}

    @property
    def context(self) -> int:
        """How many rows of input above and below its own a pixel reads."""
        detail = 2 if self.detail else 0
        return max(self.error.edge_radius, self.kernel.kind == "gradient", detail)

    @property
    def is_random(self) -> bool:
        return self.threshold.carrier == "noise" or self.kernel.noise_threshold > 0

    @functools.cached_property
    def suits_lanes(self) -> bool:
        if self.error.kind == "dot_overlap" and (self.turn_every or self.kernel.kind != "fixed"):
            return False
        return len(self.kernel.taps[0]) + len(self.threshold.feedback) <= _MOST_LANE_TAPS


def make_plan(
    kernel: Kernel,
    threshold: _Threshold,
    error: ErrorModel,
    scan: Scan,
    target: Target,
    match: Match,
    strength: float = 1,
) -> Plan:
    """Return the tables for these parts, or raise if they have no meaning together."""
    # On a small image, planning would take as long as the dots. Other values may not be hashable.
    plan = _cached_plan if error is None and isinstance(match, str | None) else _plan
    return plan(kernel, threshold, error, scan, target, match, strength)


def _plan(
    kernel: Kernel,
    threshold: _Threshold,
    error: ErrorModel,
    scan: Scan,
    target: Target,
    match: Match,
    strength: float,
) -> Plan:
    is_matrix = isinstance(kernel, kernels.Matrix)
    channels = 3 if target.is_palette or is_matrix else 1
    gap = 1.0 if target.is_palette else float(np.diff(target.tones).max(initial=0)) or 1.0
    taps, errors = kernel_tables(kernel, channels, strength, gap), error_tables(error)
    traces = taps.traces + (errors.kind == "dot_overlap" and taps.kind != "fixed")  # the values
    thresholds = threshold_tables(threshold, target, ink_trace=traces)
    has_feedback = len(thresholds.feedback) > 0

    if errors.is_printer and (channels == 3 or not target.is_binary):
        raise ValueError(
            "A printer model knows only ink and paper, in one plane at a time. Leave out levels, "
            "palette and matrix kernels, and use channel_axis for several inks."
        )
    if errors.kind == "dot_overlap" and taps.error_bound:
        raise ValueError(
            "The DotOverlap model cannot bound the error, as negative weights need. Use "
            "BiasReduced, or a kernel without them."
        )
    if is_matrix and not target.is_palette:
        if thresholds.detail:
            raise ValueError("With a matrix kernel, Detail needs a palette. Try 'rgb_corners'.")
        if has_feedback:
            raise ValueError("Feedback has no meaning for a matrix kernel. Use another threshold.")
        if not target.is_binary and not thresholds.is_midpoint:
            raise ValueError("With levels, a matrix kernel takes the nearest. Leave threshold out.")

    needs_ink = has_feedback or errors.is_printer
    lists = [*taps.taps, thresholds.feedback]
    depth = max(max(each["down"].tolist(), default=0) for each in lists)
    reach = max(max(abs(each["ahead"]).tolist(), default=0) for each in lists)
    return Plan(
        taps,
        thresholds,
        detail_tables(*thresholds.detail, target) if thresholds.detail else None,
        errors,
        window_tables(errors, taps.taps[0], ink_trace=traces),
        quantiser_tables(target, match, thresholds),
        tone_records(taps, thresholds),
        channels=channels,
        turn_every=TURN_EVERY[scan],
        traces=traces + needs_ink,
        ink_trace=traces if needs_ink else -1,
        depth=max(depth + (errors.kind == "dot_overlap"), errors.is_printer),
        margin=reach + 2,
    )


_cached_plan = functools.lru_cache(maxsize=8)(_plan)
