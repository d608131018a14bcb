@cython.final
cdef class PaletteSearch(Search):
    """Each pixel takes any row of `colors`, and the costs of the three channels add up.

    `chosen` holds each pixel's row, and changes in place. `flags` are `PINNED` and `SPARSE`.
    Each slope's correlation has a centre of 1: a channel's weight is in the scale of its values.
    """

    cdef Slope first, second, third
    cdef const float[:, ::1] colors
    cdef uint8_t[:, ::1] chosen
    cdef const uint8_t[:, ::1] flags

    def __init__(self, slopes, colors, chosen, flags, poll):
        super().__init__(max(slopes, key=lambda slope: len(slope.correlation)), poll)
        self.first, self.second, self.third = slopes
        self.colors, self.chosen, self.flags = colors, chosen, flags

    cdef bint offer_swap(
        self, Py_ssize_t row, Py_ssize_t column, int move, float slack
    ) noexcept nogil:
        cdef Py_ssize_t r = self.row_of(row, move)
        cdef Py_ssize_t c = self.column_of(column, move)
        cdef float size
        if self.flags[row, column] or self.flags[r, c] or not self.may_swap(row, column, r, c):
            return False
        if not self.cost(row, column, self.chosen[r, c], move, r, c, &size) < slack * size:
            return False
        self.make(row, column, self.chosen[r, c], move, r, c)
        return True

    cdef bint improve(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        cdef float least = 0, cost, size
        cdef Py_ssize_t r, c, best_row = row, best_column = column
        cdef int color, move, best = STAY, best_color = 0
        if self.flags[row, column] & IS_PINNED:
            return False
        for color in range(0 if self.flags[row, column] & IS_SPARSE else self.colors.shape[0]):
            cost = self.cost(row, column, color, TOGGLE, row, column, &size)
            if cost < least and cost < -MIN_GAIN * size:
                least, best, best_color = cost, TOGGLE, color
        for move in range(9):
            r = self.row_of(row, move)
            c = self.column_of(column, move)
            if r >= 0 and c >= 0 and self.may_swap(row, column, r, c):
                color = self.chosen[r, c]
                cost = self.cost(row, column, color, move, r, c, &size)
                if cost < least and cost < -MIN_GAIN * size:
                    least, best, best_color, best_row, best_column = cost, move, color, r, c
        if best != STAY:
            self.make(row, column, best_color, best, best_row, best_column)
        return best != STAY

    cdef void sift_block(self, Py_ssize_t top, Py_ssize_t left, uint8_t *marks) noexcept nogil:
        cdef ColorBlock block
        cdef float near[3][9]
        cdef Py_ssize_t columns[FRAMED]
        cdef Py_ssize_t i, j, k, r, c
        memset(&block, 0, sizeof(block))
        for j in range(FRAMED):  # the edge stands in for what is off it: a mark does no harm
            columns[j] = nearest_place(left - 1 + j, self.width, self.wrap)
        for i in range(FRAMED):
            r = nearest_place(top - 1 + i, self.height, self.wrap)
            for j in range(FRAMED):
                c = columns[j]
                for k in range(3):
                    block.value[k][i * FRAMED + j] = self.colors[self.chosen[r, c], k]
                block.slope[0][i * FRAMED + j] = self.first.lines[r, c]
                block.slope[1][i * FRAMED + j] = self.second.lines[r, c]
                block.slope[2][i * FRAMED + j] = self.third.lines[r, c]
        for i in range(9):
            near[0][i] = self.first.pair(i)
            near[1][i] = self.second.pair(i)
            near[2][i] = self.third.pair(i)
        self.first.loops.sift_colors(
            &block, &near[0][0], &self.colors[0, 0], self.colors.shape[0], marks)

    cdef inline bint may_swap(
        self, Py_ssize_t row, Py_ssize_t column, Py_ssize_t r, Py_ssize_t c
    ) noexcept nogil:
        return self.chosen[row, column] != self.chosen[r, c] and not self.flags[r, c] & IS_PINNED

    cdef inline float cost(
        self, Py_ssize_t row, Py_ssize_t column, int color, int move, Py_ssize_t r, Py_ssize_t c,
        float *size,
    ) noexcept nogil:
        """Return the cost of giving a pixel `color`. `size` gets the square of that step."""
        cdef const float *old = &self.colors[self.chosen[row, column], 0]
        cdef const float *new = &self.colors[color, 0]
        cdef float x = new[0] - old[0], y = new[1] - old[1], z = new[2] - old[2]
        size[0] = x * x + y * y + z * z
        return (
            channel_cost(self.first, x, row, column, move, r, c)
            + channel_cost(self.second, y, row, column, move, r, c)
            + channel_cost(self.third, z, row, column, move, r, c)
        )

    cdef void make(
        self, Py_ssize_t row, Py_ssize_t column, int color, int move, Py_ssize_t r, Py_ssize_t c
    ) noexcept nogil:
        cdef const float *old = &self.colors[self.chosen[row, column], 0]
        cdef const float *new = &self.colors[color, 0]
        follow_channel(self.first, new[0] - old[0], row, column, move)
        follow_channel(self.second, new[1] - old[1], row, column, move)
        follow_channel(self.third, new[2] - old[2], row, column, move)
        self.chosen[r, c] = self.chosen[row, column]
        self.chosen[row, column] = color


cdef inline Py_ssize_t nearest_place(Py_ssize_t index, Py_ssize_t size, bint wrap) noexcept nogil:
    return place(index, size, True) if wrap else min(max(index, 0), size - 1)


cdef inline float channel_cost(
    Slope slope, float a, Py_ssize_t row, Py_ssize_t column, int move, Py_ssize_t r, Py_ssize_t c
) noexcept nogil:
    cdef float centre = slope.pair(TOGGLE)
    if move == TOGGLE:
        return toggle_cost(a, slope.lines[row, column], centre)
    return swap_cost(a, slope.lines[row, column], -a, slope.lines[r, c], centre, slope.pair(move))


cdef inline void follow_channel(
    Slope slope, float a, Py_ssize_t row, Py_ssize_t column, int move
) noexcept nogil:
    slope.spread(row, column, a, move, 0 if move == TOGGLE else -a)
