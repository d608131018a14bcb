"""The compiled part of direct binary search.

The cost is ``e . (c * e)``, for the error ``e`` and the autocorrelation ``c`` of the blur. With
the slope ``p = c * e`` kept up to date, adding ``a`` to pixel ``m`` changes it by
``a (a c[0] + 2 p[m])``. Two changes add ``2 a b c[m - n]`` to the sum of their own.

`Search` decides which pixels to visit, and each of its subclasses what a move is. Threads may work
on one search at once, in rows that are at least `clearance` apart.
"""

cimport cython
from libc.stdint cimport int16_t, uint8_t, uint16_t
from libc.string cimport memchr, memcpy, memset

import numpy as np


cdef extern from "choose.h" nogil:
    enum:
        BLOCK, FRAMED, SIFTED, COPIED, GROUP

    ctypedef struct Block:
        int16_t *step
        float *slope

    ctypedef struct ColorBlock:
        float value[3][COPIED]
        float slope[3][COPIED]

    ctypedef struct Run:
        const int16_t *step
        const float *slope

    ctypedef struct Loops:
        void sift_swaps(Run, Run, const float *, float, float, Py_ssize_t, uint8_t *) nogil
        void sift_block(const Block *, const float *, float, uint8_t *) nogil
        void sift_colors(const ColorBlock *, const float *, const float *, int, uint8_t *) nogil
        void add_both(float *, Py_ssize_t, Py_ssize_t, Py_ssize_t, float, const float *, float,
                      const float *, Py_ssize_t) nogil

    const Loops *loops_for(const char *backend)
    float toggle_cost(float a, float slope, float centre)
    float swap_cost(float a, float slope, float b, float other_slope, float centre, float pair)

cdef enum:
    STAY = -1  # a move is this, or the position in the 3 x 3 window of the pixel to swap with
    TOGGLE = 4

cdef enum:  # a pixel's flags
    IS_UPPER = 1  # it starts with the higher of its two values
    IS_PINNED = 2  # it keeps the value that it starts with
    IS_SPARSE = 4  # its tone has few dots or few holes, which may move but neither come nor go

# As bytes, or NumPy would widen each array that they meet.
UPPER, PINNED, SPARSE = np.array([IS_UPPER, IS_PINNED, IS_SPARSE], np.uint8)


cdef inline Py_ssize_t place(Py_ssize_t index, Py_ssize_t size, bint wrap) noexcept nogil:
    """Return the row or column that `index` stands for, or -1 if it is off the image."""
    if 0 <= index < size:
        return index
    return (index % size + size) % size if wrap else -1


include "_slope.pxi"
include "_visits.pxi"
include "_level_moves.pxi"
include "_printed_moves.pxi"
include "_color_moves.pxi"
