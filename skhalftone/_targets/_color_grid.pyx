"""The grid that narrows the search of a large palette, without ever losing the nearest colour."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t

# Short lists are pruned by every pair of colours, and longer ones by one colour alone.
cdef Py_ssize_t SHORT_LIST = 24

cdef struct Box:
    double low[3]
    double high[3]


cdef inline bint always_loses(
    const double *color, const double *rival, const Box *box
) noexcept nogil:
    """Whether `rival` is nearer to all of the box, by more than float32 could overturn."""
    cdef double gap, lead = 0, furthest = 0
    cdef int axis
    for axis in range(3):
        lead += (rival[axis] - color[axis]) * (
            2 * (box.low[axis] if rival[axis] > color[axis] else box.high[axis])
            - color[axis] - rival[axis]
        )
        gap = max(box.high[axis] - rival[axis], rival[axis] - box.low[axis])
        furthest += gap * gap
    return lead > 1e-6 * furthest


cdef inline const double *nearest_to_centre(
    const double *colors, const Box *box, const uint8_t *candidates, Py_ssize_t count
) noexcept nogil:
    cdef const double *nearest = NULL
    cdef double distance, gap, least = INFINITY
    cdef Py_ssize_t i, axis
    for i in range(count):
        distance = 0
        for axis in range(3):
            gap = colors[3 * candidates[i] + axis] - (box.low[axis] + box.high[axis]) / 2
            distance += gap * gap
        if distance < least:
            least, nearest = distance, colors + 3 * candidates[i]
    return nearest


cdef Py_ssize_t keep_contenders(
    const double *colors, const Box *box, const uint8_t *candidates, Py_ssize_t count,
    uint8_t *kept,
) noexcept nogil:
    """Copy the candidates that may be nearest somewhere in the box, and return their number."""
    cdef const double *rival = nearest_to_centre(colors, box, candidates, count)
    cdef Py_ssize_t i, j, total = 0
    for i in range(count):
        kept[total] = candidates[i]
        total += not always_loses(colors + 3 * candidates[i], rival, box)
    if not 2 < total <= SHORT_LIST:
        return total
    count, total = total, 0
    for i in range(count):
        for j in range(count):
            if always_loses(colors + 3 * kept[i], colors + 3 * kept[j], box):
                break
        else:
            kept[total] = kept[i]
            total += 1
    return total


def build(const double[:, ::1] colors, const double[:, ::1] lows, const double[:, ::1] highs):
    """Return where each cell's list starts, and the lists.

    `lows` and `highs` bound the cells along each axis, whose number is a power of two. The grid is
    refined by halves, so a cell only examines what its parent kept.
    """
    cdef int32_t[::1] starts, parent_starts = np.array([0, len(colors)], np.int32)
    cdef uint8_t[::1] lists, parent_lists = np.arange(len(colors), dtype=np.uint8)
    cdef Box box
    cdef Py_ssize_t cells = 1, cell, parent, axis, place, bits = 0, width = lows.shape[1]
    while width > 1:
        cells, bits, width = 2 * cells, bits + 1, width // 2
        starts = np.zeros(cells * cells * cells + 1, np.int32)
        # The search may read one list's length past the end.
        lists = np.zeros(8 * parent_starts[len(parent_starts) - 1] + len(colors), np.uint8)
        with nogil:
            for cell in range(cells * cells * cells):
                parent = 0
                for axis in range(3):
                    place = cell >> (2 - axis) * bits & (cells - 1)
                    parent = parent * (cells >> 1) + (place >> 1)
                    box.low[axis] = lows[axis, place * width]
                    box.high[axis] = highs[axis, (place + 1) * width - 1]
                starts[cell + 1] = starts[cell] + keep_contenders(
                    &colors[0, 0], &box, &parent_lists[parent_starts[parent]],
                    parent_starts[parent + 1] - parent_starts[parent], &lists[starts[cell]],
                )
        parent_starts, parent_lists = starts, lists
    used = parent_starts[len(parent_starts) - 1] + len(colors)
    return np.asarray(parent_starts), np.array(parent_lists[:used])
