"""Tables that spare a pixel most of a large palette's colours and faces, but change no result."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport uint8_t, uint16_t

# Short lists are pruned by every pair of colours, and longer ones by one colour alone.
cdef Py_ssize_t SHORT_LIST = 24
cdef Py_ssize_t MAX_BLOCKS = 65536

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


cdef class Builder:
    """Halves the grid along each axis until a part's list fits in a block, or it is one cell."""

    cdef const double[:, ::1] colors, lows, highs
    cdef uint16_t[:, :, ::1] cells
    cdef Py_ssize_t block, blocks
    cdef list lists
    cdef dict starts

    cdef divide(
        self, Py_ssize_t[3] corner, Py_ssize_t width, const uint8_t *candidates, Py_ssize_t count
    ):
        cdef Box box
        cdef uint8_t kept[256]
        cdef Py_ssize_t inner[3]
        cdef Py_ssize_t axis, part, i, j, k
        cdef uint16_t start
        for axis in range(3):
            box.low[axis] = self.lows[axis, corner[axis]]
            box.high[axis] = self.highs[axis, corner[axis] + width - 1]
        count = keep_contenders(&self.colors[0, 0], &box, candidates, count, kept)
        if count > self.block and width > 1:
            for part in range(8):
                for axis in range(3):
                    inner[axis] = corner[axis] + (part >> axis & 1) * width // 2
                self.divide(inner, width // 2, kept, count)
            return
        start = self.place(frozenset([kept[i] for i in range(count)]))
        for i in range(corner[0], corner[0] + width):
            for j in range(corner[1], corner[1] + width):
                for k in range(corner[2], corner[2] + width):
                    self.cells[i, j, k] = start

    cdef Py_ssize_t place(self, frozenset members) except -1:
        """Return the first block of a list with these members. Fewer lists stay in the cache."""
        if members not in self.starts:
            needed = (len(members) + self.block - 1) // self.block
            if self.lists and len(self.lists[len(self.lists) - 1] | members) <= self.block:
                self.lists[len(self.lists) - 1] |= members
            elif self.blocks + needed <= MAX_BLOCKS:
                self.lists.append(members)
                self.blocks += needed
            else:
                return 0  # the list of all colors
            self.starts[members] = self.blocks - needed
        return self.starts[members]


def build(colors, lows, highs, Py_ssize_t block):
    """Return the block at which each cell's list starts, and the lists.

    `lows` and `highs` bound the cells along each axis, whose number is a power of two. Each list
    takes up as many blocks of `block` colors as it needs.
    """
    cdef Builder builder = Builder()
    cdef uint8_t[::1] everything = np.arange(len(colors), dtype=np.uint8)
    cells = np.empty((lows.shape[1],) * 3, np.uint16)
    builder.colors, builder.lows, builder.highs, builder.cells = colors, lows, highs, cells
    builder.block, builder.lists, builder.starts = block, [], {}
    builder.place(frozenset(range(len(colors))))
    builder.divide([0, 0, 0], len(cells), &everything[0], len(colors))
    return cells, [sorted(members) for members in builder.lists]


cdef inline bint is_beyond(const float *face, float red, float green, float blue) noexcept nogil:
    """This rounds exactly as `find_outside` in gamut.h does."""
    return face[0] * red + face[1] * green + face[2] * blue > face[3]


def blue_spans(const float[:, ::1] faces, const float[::1] tones):
    """Return the least and most blue inside all `faces`, for each green and red of 256 `tones`."""
    cdef uint8_t[:, :, ::1] spans = np.empty((256, 256, 2), np.uint8)
    cdef Py_ssize_t red, green, number, low, high
    cdef const float *face
    for green in range(256):
        for red in range(256):
            low, high = 0, 255
            for number in range(faces.shape[0]):
                face = &faces[number, 0]
                if is_beyond(face, tones[red], tones[green], tones[low if face[2] > 0 else high]):
                    low, high = 1, 0
                    break
                while is_beyond(face, tones[red], tones[green], tones[low]):
                    low += 1
                while is_beyond(face, tones[red], tones[green], tones[high]):
                    high -= 1
            spans[green, red, 0], spans[green, red, 1] = low, high
    return np.asarray(spans)
