cdef enum:
    STRIP = 512  # annealing stays within this many columns for all its sweeps, to stay in cache
    WORK_PER_POLL = 1 << 26  # entries of the slope, updated or looked at

    # What has happened round a block since it was visited.
    SETTLED = 0
    TOUCHED = 1  # a move has changed its slope a little
    AWAKE = 2  # a move was made beside it

# A move must gain this much of a lone dot's cost, or rounding errors could make moves cycle.
cdef float MIN_GAIN = 1e-4


def clearance(reach):
    """Return how many rows must lie between those of two threads: a whole number of blocks."""
    return 2 * BLOCK * ((reach + 2 * NEAR + BLOCK - 1) // BLOCK)


cdef class Search:
    """The order in which pixels are visited. `poll` is called often, and may raise to stop it."""

    cdef Py_ssize_t height, width
    cdef bint wrap
    cdef Py_ssize_t touched_blocks  # how many blocks away a move is felt
    cdef double work_per_move
    cdef uint8_t[:, ::1] blocks
    cdef object poll

    def __init__(self, Slope widest, poll):
        self.height, self.width, self.wrap = widest.height, widest.width, widest.wrap
        self.poll, self.work_per_move = poll, widest.weights.size
        self.touched_blocks = clearance(widest.reach) // (2 * BLOCK)
        shape = [(size + BLOCK - 1) // BLOCK for size in (self.height, self.width)]
        self.blocks = np.full(shape, AWAKE, np.uint8)

    def anneal(
        self, Py_ssize_t top, Py_ssize_t bottom, const float[:, ::1] slack,
        const uint16_t[:, :, ::1] offsets,
    ):
        """Offer each pixel of some rows a swap with its four later neighbours, in several sweeps.

        A swap is made if it costs less than a random slack, so the search can leave a local
        minimum. Each sweep has a row of `slack`, which is read from
        ``offsets[sweep, row, direction]`` on.
        """
        cdef Py_ssize_t strip, left, right, sweep, row
        cdef double work = 0
        cdef int k
        with nogil:
            for strip in range((self.width + STRIP - 1) // STRIP):
                left = strip * STRIP
                right = min(left + STRIP, self.width)
                for sweep in range(slack.shape[0]):
                    for row in range(top, bottom):
                        for k in range(4):
                            work += STRIP + self.work_per_move * self.anneal_row(
                                row, left, right, TOGGLE + 1 + k,
                                &slack[sweep, offsets[sweep, row, k]])
                        work = self.poll_if_due(work)

    def descend(self, Py_ssize_t top, Py_ssize_t bottom):
        """Make moves in some rows until none gains. `top` is a multiple of `BLOCK`.

        Return whether any was made, which may unsettle the rows on either side.
        """
        cdef Py_ssize_t first = top // BLOCK, last = (bottom + BLOCK - 1) // BLOCK
        cdef bint has_moved = False
        with nogil:
            while self.wake(first, last) and self.sweep(first, last):
                has_moved = True
                while self.sweep(first, last):
                    pass
        return has_moved

    cdef bint wake(self, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        """Wake each block in some rows of blocks that may have a move. Return whether any may."""
        cdef Py_ssize_t i, j
        cdef bint found = False
        for i in range(first, last):
            for j in range(self.blocks.shape[1]):
                # A move is also felt across the edges of a tile.
                if self.wrap or self.blocks[i, j] != SETTLED:
                    self.blocks[i, j] = AWAKE
                    found = True
        return found

    cdef int sweep(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil:
        """Visit the blocks that are awake, and return whether anything moved."""
        cdef Py_ssize_t i, j, moves
        cdef double work = 0
        cdef bint has_moved = False
        for i in range(first, last):
            for j in range(self.blocks.shape[1]):
                if not self.blocks[i, j] & AWAKE:
                    continue
                self.blocks[i, j] = SETTLED
                moves = self.visit_block(i * BLOCK, j * BLOCK)
                if moves:
                    self.mark(i, j, self.touched_blocks, TOUCHED)
                    self.mark(i, j, 1, AWAKE)
                    has_moved = True
                work = self.poll_if_due(work + 9 * SIFTED + moves * self.work_per_move)
        if work > WORK_PER_POLL // 64:  # or many short sweeps would never poll
            self.poll_if_due(WORK_PER_POLL)
        return has_moved

    cdef void mark(self, Py_ssize_t i, Py_ssize_t j, Py_ssize_t reach, int state) noexcept nogil:
        cdef Py_ssize_t r, c
        for r in range(max(i - reach, 0), min(i + reach + 1, self.blocks.shape[0])):
            for c in range(max(j - reach, 0), min(j + reach + 1, self.blocks.shape[1])):
                self.blocks[r, c] |= state

    cdef double poll_if_due(self, double work) except -1 nogil:
        """Return the work done since the last poll."""
        if work < WORK_PER_POLL:
            return work
        with gil:
            self.poll()
        return 0

    cdef Py_ssize_t anneal_row(
        self, Py_ssize_t row, Py_ssize_t left, Py_ssize_t right, int move, const float *slack
    ) noexcept nogil:
        """Offer one swap to a part of a row, and return how many were made."""
        cdef uint8_t marks[STRIP]
        cdef Py_ssize_t column, moves = 0
        if self.row_of(row, move) < 0:
            return 0
        memset(marks, 1, right - left)
        self.sift_swaps(row, left, right, move, slack, marks)
        cdef uint8_t *found = <uint8_t *> memchr(marks, 1, right - left)
        while found:
            column = left + (found - marks)
            if self.column_of(column, move) >= 0:
                moves += self.offer_swap(row, column, move, slack[column])
            found = <uint8_t *> memchr(found + 1, 1, right - column - 1)
        return moves

    cdef Py_ssize_t visit_block(self, Py_ssize_t top, Py_ssize_t left) noexcept nogil:
        """Make the best move at each pixel of a block, and return how many were made."""
        cdef uint8_t marks[SIFTED]
        cdef Py_ssize_t at, row, column, moves = 0
        memset(marks, 1, SIFTED)
        self.sift_block(top, left, marks)
        cdef uint8_t *found = <uint8_t *> memchr(marks, 1, SIFTED)
        while found:
            at = found - marks
            row, column = top + at // FRAMED, left + at % FRAMED
            if row < self.height and column < min(left + BLOCK, self.width):
                if self.improve(row, column):
                    moves += 1
                    self.sift_after_move(top, left, marks)
            found = <uint8_t *> memchr(found + 1, 1, SIFTED - at - 1)
        return moves

    @cython.final
    cdef inline Py_ssize_t row_of(self, Py_ssize_t row, int move) noexcept nogil:
        """Return the row that a move leads to, or -1 if it is off the image."""
        return place(row + move // 3 - 1, self.height, self.wrap)

    @cython.final
    cdef inline Py_ssize_t column_of(self, Py_ssize_t column, int move) noexcept nogil:
        return place(column + move % 3 - 1, self.width, self.wrap)

    # What a subclass defines. The sifts are optional: they save time by clearing the marks of
    # pixels that have no move.

    cdef bint offer_swap(
        self, Py_ssize_t row, Py_ssize_t column, int move, float slack
    ) noexcept nogil:
        """Make a swap if it costs less than `slack` times the square of its step."""
        return False

    cdef bint improve(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        """Make the best move at a pixel, if any gains enough."""
        return False

    cdef void sift_swaps(
        self, Py_ssize_t row, Py_ssize_t left, Py_ssize_t right, int move, const float *slack,
        uint8_t *marks,
    ) noexcept nogil:
        pass

    cdef void sift_block(self, Py_ssize_t top, Py_ssize_t left, uint8_t *marks) noexcept nogil:
        pass

    cdef void sift_after_move(self, Py_ssize_t top, Py_ssize_t left, uint8_t *marks) noexcept nogil:
        """Bring the marks up to date. Otherwise new moves wait for the next sweep."""
        pass
