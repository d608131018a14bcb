cdef class TwoWaySearch(Search):
    """Each pixel has two values to choose from. Subclasses say what a flip does to the error.

    `step` is what a flip adds to each pixel, or 0 if it is fixed. It changes sign with each flip.
    """

    cdef Slope slope
    cdef int16_t[:, ::1] step
    cdef const uint8_t[:, ::1] flags

    def __init__(self, Slope slope, step, flags, poll):
        super().__init__(slope, poll)
        self.slope, self.step, self.flags = slope, step, flags

    cdef bint offer_swap(
        self, Py_ssize_t row, Py_ssize_t column, int move, float slack
    ) noexcept nogil:
        cdef Py_ssize_t r = self.row_of(row, move), c = self.column_of(column, move)
        cdef float costs[9]
        cdef float product = self.step[row, column] * self.step[r, c]
        # Annealed, sparse dots would crystallise into lattices.
        if product >= 0 or (self.flags[row, column] | self.flags[r, c]) & IS_SPARSE:
            return False
        self.find_costs(row, column, 1 << move, costs)
        if not costs[move] < -product * slack:
            return False
        self.make(row, column, move)
        return True

    cdef bint improve(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        cdef float costs[9]
        cdef float step = self.step[row, column], least = -MIN_GAIN * step * step
        cdef Py_ssize_t r, c
        cdef int move, swaps = 0, best = STAY
        if step == 0:
            return False
        for move in range(9):
            r, c = self.row_of(row, move), self.column_of(column, move)
            if r >= 0 and c >= 0:
                swaps |= (step * self.step[r, c] < 0) << move
        self.find_costs(row, column, swaps, costs)
        if costs[TOGGLE] < least and not self.flags[row, column] & IS_SPARSE:
            least, best = costs[TOGGLE], TOGGLE
        for move in range(9):
            if swaps >> move & 1 and costs[move] < least:
                least, best = costs[move], move
        if best != STAY:
            self.make(row, column, best)
        return best != STAY

    cdef void make(self, Py_ssize_t row, Py_ssize_t column, int move) noexcept nogil:
        self.follow(row, column, move)
        self.step[row, column] *= -1
        if move != TOGGLE:
            self.step[self.row_of(row, move), self.column_of(column, move)] *= -1

    cdef void find_costs(
        self, Py_ssize_t row, Py_ssize_t column, int swaps, float *costs
    ) noexcept nogil:
        """Fill in what the toggle adds to the cost, and each swap whose bit is set."""
        pass

    cdef void follow(self, Py_ssize_t row, Py_ssize_t column, int move) noexcept nogil:
        """Update the slope for a move that is about to be made."""
        pass


@cython.final
cdef class LevelSearch(TwoWaySearch):
    """A flip adds its step to the error of its own pixel."""

    cdef void find_costs(
        self, Py_ssize_t row, Py_ssize_t column, int swaps, float *costs
    ) noexcept nogil:
        cdef float a = self.step[row, column], slope = self.slope.lines[row, column]
        cdef float centre = self.slope.pair(TOGGLE)
        cdef Run other
        cdef int move
        costs[TOGGLE] = toggle_cost(a, slope, centre)
        for move in range(9):
            if swaps >> move & 1:
                other = self.run(self.row_of(row, move), self.column_of(column, move))
                costs[move] = swap_cost(
                    a, slope, other.step[0], other.slope[0], centre, self.slope.pair(move))

    cdef void follow(self, Py_ssize_t row, Py_ssize_t column, int move) noexcept nogil:
        cdef float other = self.step[self.row_of(row, move), self.column_of(column, move)]
        self.slope.spread(row, column, self.step[row, column], move, 0 if move == TOGGLE else other)

    cdef void sift_swaps(
        self, Py_ssize_t row, Py_ssize_t left, Py_ssize_t right, int move, const float *slack,
        uint8_t *marks,
    ) noexcept nogil:
        cdef Py_ssize_t r = self.row_of(row, move)
        cdef Py_ssize_t first = max(left, 1), last = min(right, self.width - 1)
        if first < last:
            self.slope.loops.sift_swaps(
                self.run(row, first), self.run(r, first + move % 3 - 1), slack + first,
                self.slope.pair(TOGGLE), self.slope.pair(move), last - first, marks + first - left)

    cdef void sift_block(self, Py_ssize_t top, Py_ssize_t left, uint8_t *marks) noexcept nogil:
        cdef Block block
        cdef float near[9]
        cdef Py_ssize_t i, j, r, c
        cdef Run run
        memset(&block, 0, sizeof(block))
        for i in range(FRAMED):
            r = place(top - 1 + i, self.height, self.wrap)
            if r < 0:
                continue
            run = self.run(r, 0)
            if 0 < left < self.width - BLOCK:
                memcpy(block.step + i * FRAMED, run.step + left - 1, FRAMED * sizeof(int16_t))
                memcpy(block.slope + i * FRAMED, run.slope + left - 1, FRAMED * sizeof(float))
                continue
            for j in range(FRAMED):
                c = place(left - 1 + j, self.width, self.wrap)
                if c >= 0:
                    block.step[i * FRAMED + j] = run.step[c]
                    block.slope[i * FRAMED + j] = run.slope[c]
        for i in range(9):
            near[i] = self.slope.pair(i)
        # The sift rounds otherwise than `cost`, so it asks for less.
        self.slope.loops.sift_block(&block, near, MIN_GAIN / 2, marks)

    cdef void sift_after_move(self, Py_ssize_t top, Py_ssize_t left, uint8_t *marks) noexcept nogil:
        self.sift_block(top, left, marks)

    cdef inline Run run(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        cdef Run run
        run.step, run.slope = &self.step[row, column], &self.slope.lines[row, column]
        return run
