"""The error diffusion engine, parameterised by kernel, threshold and error model.

``_engine/_plan/`` turns those three into tables. Here they drive one of two traversals, causal
(``_causal.pxi``) or symmetric (``_symmetric.pxi``), over one set of rules (``_rules.pxi``). A
backend from ``_native/`` reads and prepares the rows, and its lanes can take over the scan.

All arithmetic is float32. A pixel's value is its input, to which each share of error is added in
the order in which the senders were visited.
"""

import numpy as np

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from _plan_types cimport *

include "_engine/_binding.pxi"
include "_engine/_rules.pxi"
include "_engine/_causal.pxi"
include "_engine/_symmetric.pxi"

pattern_repeat = PATTERN_REPEAT
tone_fields = TONE_FIELDS
unreachable = UNREACHABLE


def new_state(tables, Py_ssize_t columns):
    """Return the state that the causal traversal carries from band to band, before row 0."""
    pitch = (columns + 2 * tables.margin + SLACK) // 32 * 32 + 48  # clear of powers of two
    return np.zeros((tables.depth + 1, tables.traces, pitch), np.float32)


def new_progress(int threads):
    """Return the counters through which `threads` calls of `causal` share one band."""
    return np.zeros((threads + 2, PROGRESS_PITCH), np.int64)


def causal(
    tables, str backend_name, source, result, float[:, :, ::1] state, Py_ssize_t before,
    int64_t first_row, uint64_t key, int64_t[:, ::1] progress,
):
    """Halftone a band of rows and update `state`. With `progress`, the lanes do the scan.

    Return the name of the last loop that ran, or None if a value was out of range.
    """
    cdef const Backend *backend = find_backend(backend_name)
    cdef Plan plan = plan_of(tables)
    cdef Nearby nearby
    cdef Band band = bind_band(source, result, before, first_row, key, &nearby)
    cdef int64_t *counters = NULL if progress is None else &progress[0, 0]
    cdef const char *loop = "scalar"
    cdef int status
    cdef uint64_t saved
    band.carried, band.pitch, band.loop = &state[0, 0, 0], state.shape[2], &loop
    with nogil:
        saved = flush_denormals()
        if counters:
            status = backend.sweep(&plan, &band, counters, progress.shape[0] - 2)
        else:
            status = scan_band(backend, &plan, &band)
        restore_denormals(saved)
    if status == NO_MEMORY:
        raise MemoryError("There is no memory for the rows in flight.")
    return loop.decode() if status == DONE else None


def symmetric(tables, str backend_name, source, result, kernel, order, int sharing, uint64_t key):
    """Halftone a whole image in `order`, its flat indices. Return False for values out of range."""
    cdef const Backend *backend = find_backend(backend_name)
    cdef Plan plan = plan_of(tables)
    cdef Nearby nearby
    cdef Band band = bind_band(source, result, 0, 0, key, &nearby)
    cdef int margin = max(RESCUE_RADIUS, max(kernel.shape) // 2)
    cdef Field field
    field.pitch = (band.columns + 2 * margin) // 32 * 32 + 48
    field.size = (band.rows + 2 * margin) * <object>field.pitch + SLACK  # raises if it overflows

    rows, columns = np.nonzero(kernel)
    offsets = (rows - kernel.shape[0] // 2) * field.pitch + columns - kernel.shape[1] // 2
    weights = kernel[rows, columns].astype(np.float32)
    feeds = np.zeros((int(plan.feeds).bit_length(), field.size), np.float32)
    values = np.zeros((plan.channels, field.size), np.float32)
    choices, status = np.zeros((2, field.size), np.uint8)
    field.offsets, field.weights = <Py_ssize_t *>address(offsets), <float *>address(weights)
    field.feeds, field.values = <float *>address(feeds), <float *>address(values)
    field.choices, field.status = <uint8_t *>address(choices), <uint8_t *>address(status)
    field.taps = len(weights)

    cdef Py_ssize_t row, origin = margin * field.pitch + margin
    cdef const int64_t[::1] places
    cdef uint64_t saved
    with nogil:
        saved = flush_denormals()
        good = fill_field(backend, &plan, &band, &field, margin)
        restore_denormals(saved)
    if not good:
        return False
    for start in range(0, len(order), 1 << 16):  # in parts, so that Ctrl-C is heard
        part = order[start:start + (1 << 16)].astype(np.int64, copy=False)
        places = part + part // band.columns * (field.pitch - band.columns) + origin
        with nogil:
            saved = flush_denormals()
            visit_all(&plan, &field, &places[0], places.shape[0], sharing)
            restore_denormals(saved)
        PyErr_CheckSignals()
    for row in range(band.rows):
        backend.store(
            &plan, &band, row, 0, band.columns, 0, field.choices + origin + row * field.pitch
        )
    return True


def oklab(float[:, ::1] colors):
    """Convert the rows of `colors` in place, rounding exactly as the engine does for pixels."""
    for row in range(colors.shape[0]):
        to_oklab(&colors[row, 0])
