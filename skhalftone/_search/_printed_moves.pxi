cdef struct Spill:
    # The pixels whose printed gray a flip changes, placed relative to the pixel being visited.
    int count
    int row[9]
    int column[9]
    float change[9]


@cython.final
cdef class PrintSearch(TwoWaySearch):
    """A flip changes the printed gray of up to nine pixels.

    `windows` holds each pixel's index into `printed`, and changes with the dots.
    """

    cdef uint16_t[:, ::1] windows
    cdef const float[::1] printed

    def __init__(self, slope, step, flags, poll, windows, printed):
        super().__init__(slope, step, flags, poll)
        self.windows, self.printed = windows, printed

    cdef void find_costs(
        self, Py_ssize_t row, Py_ssize_t column, int swaps, float *costs
    ) noexcept nogil:
        cdef Spill first, second
        cdef int move
        costs[TOGGLE] = self.find_spill(row, column, TOGGLE, &first)
        self.flip_windows(row, column)
        for move in range(9):
            if swaps >> move & 1:
                costs[move] = costs[TOGGLE] + self.find_spill(row, column, move, &second)
                costs[move] += <float> 2 * self.overlap(&first, &second)
        self.flip_windows(row, column)

    cdef void follow(self, Py_ssize_t row, Py_ssize_t column, int move) noexcept nogil:
        self.flip(row, column)
        if move != TOGGLE:
            self.flip(self.row_of(row, move), self.column_of(column, move))

    cdef void flip(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        cdef Spill spill
        cdef int i
        self.find_spill(row, column, TOGGLE, &spill)
        self.flip_windows(row, column)
        for i in range(spill.count):
            self.slope.spread(
                row + spill.row[i], column + spill.column[i], spill.change[i], TOGGLE, 0)

    cdef inline float find_spill(
        self, Py_ssize_t row, Py_ssize_t column, int move, Spill *spill
    ) noexcept nogil:
        """Fill in `spill` for flipping the pixel that `move` leads to, and return its cost."""
        cdef int down = move // 3 - 1, across = move % 3 - 1, i, j, window, count = 0
        cdef Py_ssize_t r, c
        cdef float change, cost = 0
        for i in range(3):
            r = place(row + down + i - 1, self.height, self.wrap)
            for j in range(3):
                c = place(column + across + j - 1, self.width, self.wrap)
                if r >= 0 and c >= 0:
                    window = self.windows[r, c]
                    change = self.printed[window ^ (1 << (3 * i + j))] - self.printed[window]
                    cost += <float> 2 * change * self.slope.lines[r, c]
                    spill.row[count], spill.column[count] = down + i - 1, across + j - 1
                    spill.change[count] = change
                    count += change != 0
        spill.count = count
        return cost + self.overlap(spill, spill)

    cdef inline float overlap(self, const Spill *one, const Spill *other) noexcept nogil:
        cdef int i, j
        cdef float part, total = 0
        for i in range(one.count):
            part = 0
            for j in range(other.count):
                part += other.change[j] * self.slope.near[NEAR + one.row[i] - other.row[j]][
                    NEAR + one.column[i] - other.column[j]]
            total += one.change[i] * part
        return total

    cdef inline void flip_windows(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        cdef int i, j
        cdef Py_ssize_t r, c
        for i in range(3):
            r = place(row + i - 1, self.height, self.wrap)
            for j in range(3):
                c = place(column + j - 1, self.width, self.wrap)
                if r >= 0 and c >= 0:
                    self.windows[r, c] ^= 1 << (3 * i + j)
