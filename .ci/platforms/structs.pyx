"""The C structs that the engine would make for a call, as bytes."""

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t
from libc.string cimport memset

from _plan_types cimport *

cdef extern from *:
    """
    const Backend *available_backend(int index) { return NULL; } /* none is called from here */
    """

include "_binding.pxi"


def as_bytes(tables, source, result, float[:, :, ::1] state, before, first_row, key):
    cdef Plan plan = bind_plan(tables)
    cdef Nearby nearby
    cdef Band band = bind_band(source, result, before, first_row, key, &nearby)
    band.carried, band.pitch = &state[0, 0, 0], state.shape[2]
    return (<char *>&plan)[:sizeof(plan)], (<char *>&band)[:sizeof(band)]
