"""The job that drives the engine's causal traversal: planes, bands and threads."""

from collections.abc import Iterator

import numpy as np

from .. import _ed
from .._image._images import as_samples, is_sample_array
from .._run._jobs import Array, Job, Layout, Place, State
from .._shared._checks import Seed, check_values
from .._shared._threads import check_workers, run_together, take_turns
from ._backends import current_backend
from ._plan import Plan

_PIXELS_PER_THREAD = 1 << 19  # with fewer, starting a thread costs more than it gains
_COLUMNS_PER_THREAD = 448  # each trails the one above by about this much
_TAPS_PER_CALL = 1 << 27  # Ctrl-C is heard between calls
_SHORT_BAND = 1 << 20  # pixels, where rows are converted or threads swap planes
_STRIP = 64  # bands are a multiple of the rows that the lanes hold
_FEWEST_LANE_ROWS = 6  # with fewer rows, or columns, most lanes would idle
_FEWEST_SERPENTINE_COLUMNS = 320  # shorter segments take too many tries to settle


class Diffuser(Job):
    """Error diffusion with one plan for every plane, or one for each."""

    carries_state = True

    def __init__(self, layout: Layout, plans: list[Plan], rng: Seed, workers: int | None) -> None:
        self.layout, self.context = layout, max(plan.context for plan in plans)
        self._plans, self._workers = plans, None if workers is None else check_workers(workers)
        self.is_random = any(plan.is_random for plan in plans)
        self._key = draw_key(rng) if self.is_random else 0

    def whole(self, image: Array) -> Array:
        if image.ndim > 2 or not 0 < image.size < _PIXELS_PER_THREAD or self.layout.is_color:
            return super().whole(image)
        # One band on one thread. Sharing out the work would take longer than a small plane's dots.
        plan, backend, source = self._plans[0], current_backend(), as_samples(image)
        result = np.empty(image.shape, self.layout.target.stored.dtype)
        progress = _ed.new_progress(1) if _uses_lanes(plan, backend, *image.shape) else None
        state = _ed.new_state(plan, image.shape[1])
        if not _ed.causal(plan, backend, source, result, state, 0, 0, self._key, progress):
            check_values(source)
        return result

    def fill(self, planes: Array, results: Array, place: Place, state: State) -> State:
        count, rows, columns, _ = results.shape
        numbers = range(place.first_plane, place.first_plane + count)
        plans = [self._plans[number % len(self._plans)] for number in numbers]
        state = state or [_ed.new_state(plan, columns) for plan in plans]
        backend = current_backend()
        on_lanes = [_uses_lanes(plan, backend, rows, columns) for plan in plans]
        shares_planes = on_lanes[0] and not plans[0].turn_every
        workers = self._workers or check_workers(None)
        within, across = _share_out(workers, count, rows, columns, shares_planes)

        def bands(i: int) -> Iterator[None]:
            plan, key = plans[i], plane_key(self._key, numbers[i])
            is_short = across > 1 or not is_sample_array(planes)
            pixels = _SHORT_BAND if is_short else _TAPS_PER_CALL // len(plan.kernel.taps[0])
            height = _STRIP * within * max(pixels // (_STRIP * within * columns), 1)
            lanes = within if on_lanes[i] else 0
            for top in range(0, rows, height):
                before = min(place.above + top, self.context)
                start = place.above + top - before
                source = as_samples(planes[i, start : start + before + height + self.context])
                band = results[i, top : top + height]
                where = (before, place.first_row + top, key)
                _scan(plan, backend, source, band, state[i], where, lanes)
                yield

        take_turns(map(bands, range(count)), across)
        return state


def _uses_lanes(plan: Plan, backend: str, rows: int, columns: int) -> bool:
    fewest_columns = _FEWEST_SERPENTINE_COLUMNS if plan.turn_every else _FEWEST_LANE_ROWS
    fills_them = rows >= _FEWEST_LANE_ROWS and columns >= fewest_columns
    return fills_them and backend != "none" and plan.suits_lanes


def _share_out(
    workers: int, planes: int, rows: int, columns: int, shares_planes: bool
) -> tuple[int, int]:
    """Return how many threads work within each plane, and how many planes run at once."""
    threads = max(min(workers, planes * rows * columns // _PIXELS_PER_THREAD), 1)
    within = min(threads, columns // _COLUMNS_PER_THREAD, rows * columns // _PIXELS_PER_THREAD)
    across = min(threads, planes)
    return (within, 1) if shares_planes and within > across else (1, across)


def draw_key(rng: Seed) -> int:
    """Return the key of the counter-based random values."""
    return int(np.random.default_rng(rng).integers(1 << 63))


def plane_key(key: int, plane: int) -> int:
    return (key + plane * 0x9E3779B97F4A7C15) % (1 << 64)


def _scan(
    plan: Plan,
    backend: str,
    source: Array,
    result: Array,
    state: Array,
    where: tuple[int, int, int],
    lane_threads: int,
) -> None:
    """Halftone one band, on the lanes with that many threads, or without them if 0."""
    progress = _ed.new_progress(lane_threads) if lane_threads else None

    def work() -> None:
        if not _ed.causal(plan, backend, source, result, state, *where, progress):
            check_values(source)

    run_together(work, lane_threads)
