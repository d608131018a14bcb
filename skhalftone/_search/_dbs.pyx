"""The inner loop of direct binary search. `_dbs_search.py` sets up its arrays.

The cost is ``e . (c * e)``, for the error ``e`` and the eye filter's autocorrelation ``c``. With
the slope ``p = c * e`` kept up to date, adding ``a`` to pixel ``m`` changes it by
``a (a c[0] + 2 p[m])``. Two changes add ``2 a b c[m - n]`` to the sum of their own.
"""

from libc.string cimport memchr, memset

import numpy as np


cdef extern from *:
    """
    /* Compile a function for AVX2 as well, to be chosen when the module loads.
       Its arithmetic is the same in both. Clang 14 builds such calls wrongly. */
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute) && !defined(__clang__)
    #if __has_attribute(target_clones)
    #define wide_void __attribute__((target_clones("avx2", "default"))) void
    #endif
    #endif
    #ifndef wide_void
    #define wide_void void
    #endif
    #define unshared_floats float *__restrict
    """
    ctypedef void wide_void
    ctypedef float *unshared_floats

cdef enum:
    BLOCK = 3  # blocks of 2 ** 3 pixels a side are skipped until something near them changes
    NEAR = 3  # how far apart two pixels can be that one swap changes
    STAY = -1  # a move is this, or the position in the 3 x 3 window of the pixel to swap with
    TOGGLE = 4
    VECTOR = 8  # the slope is updated in whole, aligned groups of this many floats

NEAR_RADIUS = NEAR


cdef struct Spill:
    # The pixels whose printed gray a flip changes, placed relative to the pixel being visited.
    int count
    int row[9]
    int column[9]
    float change[9]


cdef class Search:
    """The state of the search on one plane. It changes `step` and `windows` in place."""

    cdef float[:, ::1] step  # what a flip adds to each pixel: 0 if it is fixed
    cdef float[:, ::1] slope
    cdef const unsigned char[:, ::1] may_toggle
    cdef const float[:, ::1] correlation  # in a margin of zeros, for `spread` to read past it
    cdef float near[2 * NEAR + 1][2 * NEAR + 1]  # its centre, folded onto the tile if wrapping
    cdef unsigned short[:, ::1] windows  # with a printer model: each pixel's index into `printed`
    cdef const float[::1] printed
    cdef unsigned char[:, ::1] awake
    cdef Py_ssize_t height, width, reach
    cdef bint wrap, has_printer

    def __init__(self, step, slope, may_toggle, correlation, near, wrap, windows, printed):
        self.step, self.slope, self.may_toggle = step, in_lines(slope), may_toggle
        self.correlation = np.pad(correlation, ((2, 2), (VECTOR + 1, VECTOR + 1)))
        self.near, self.wrap = near, wrap
        self.height, self.width = step.shape
        self.reach = len(correlation) // 2
        self.has_printer = windows is not None
        if self.has_printer:
            self.windows, self.printed = windows, printed
        self.awake = np.ones(((self.height >> BLOCK) + 1, (self.width >> BLOCK) + 1), np.uint8)

    def wake(self):
        """Have the next sweep visit every pixel."""
        self.awake[:, :] = 1

    def sweep(self, Py_ssize_t first, Py_ssize_t last, float min_gain):
        """Make the best move at each pixel of the blocks that start in rows `first` to `last`.

        Return the number of moves. Each gains over `min_gain` times the square of its step.
        """
        cdef Py_ssize_t top, left, moves = 0
        with nogil:
            for top in range((first + (1 << BLOCK) - 1) >> BLOCK,
                             (min(last, self.height) + (1 << BLOCK) - 1) >> BLOCK):
                for left in range(self.awake.shape[1]):
                    if self.awake[top, left]:
                        self.awake[top, left] = 0
                        moves += visit_block(self, top << BLOCK, left << BLOCK, min_gain)
        return moves

    def anneal(self, Py_ssize_t first, const float[::1] slack, const Py_ssize_t[:, ::1] offsets):
        """Offer each pixel of the rows from `first` on a swap with its four later neighbours.

        A swap is made if it costs less than a random slack, so the search can leave a local
        minimum. Each row and direction reads `slack` from its own entry of `offsets` on.
        """
        cdef unsigned char[::1] promising = np.empty(self.width, np.uint8)
        cdef Py_ssize_t i
        cdef int k
        with nogil:
            for i in range(offsets.shape[0]):
                for k in range(4):
                    anneal_row(
                        self, first + i, TOGGLE + 1 + k, &slack[offsets[i, k]], &promising[0])


cdef in_lines(values):
    """Return a wider copy whose rows hold an odd number of cache lines, so that few collide."""
    height, width = values.shape
    line = 2 * VECTOR
    stride = line * ((width + line - 1) // line | 1)
    memory = np.zeros(height * stride + line, np.float32)
    start = -(memory.ctypes.data // memory.itemsize) % line
    copy = memory[start:start + height * stride].reshape(height, stride)
    copy[:, :width] = values
    return copy


cdef wide_void anneal_row(
    Search s, Py_ssize_t row, int move, const float *slack, unsigned char *promising
) noexcept nogil:
    cdef int down = move // 3 - 1, across = move % 3 - 1
    cdef Py_ssize_t column, c, width = s.width, r = place(row + down, s.height, s.wrap)
    cdef float centre = s.near[NEAR][NEAR], pair = s.near[NEAR + down][NEAR + across], a, b, cost
    if r < 0:
        return
    cdef const float *steps = &s.step[row, 0]
    cdef const float *slopes = &s.slope[row, 0]
    cdef const float *other_steps = &s.step[r, 0]
    cdef const float *other_slopes = &s.slope[r, 0]

    # Few swaps pass, so a loop that the compiler can vectorise sifts them first.
    if s.has_printer:
        memset(promising, 1, width)
    else:
        promising[0] = promising[width - 1] = 1
        for column in range(1, width - 1):
            a, b = steps[column], other_steps[column + across]
            cost = swap_cost(a, slopes[column], b, other_slopes[column + across], centre, pair)
            promising[column] = (a * b < 0) & (cost < -a * b * slack[column])

    cdef unsigned char *found = <unsigned char *> memchr(promising, 1, width)
    while found:
        column = found - promising
        found = <unsigned char *> memchr(found + 1, 1, width - column - 1)
        c = place(column + across, width, s.wrap)
        # Sparse dots are left out: annealed, they crystallise into lattices.
        if c < 0 or not (s.may_toggle[row, column] and s.may_toggle[r, c]):
            continue
        a, b = steps[column], other_steps[c]
        if a * b >= 0:
            continue
        if s.has_printer:
            cost = printed_swap_cost(s, row, column, down, across)
        else:
            cost = swap_cost(a, slopes[column], b, other_slopes[c], centre, pair)
        if cost < -a * b * slack[column]:
            make_move(s, row, column, move)


cdef inline float toggle_cost(float a, float slope, float centre) noexcept nogil:
    return a * (a * centre + <float> 2 * slope)  # Cython would make a bare 2 a double


cdef inline float swap_cost(
    float a, float slope, float b, float other_slope, float centre, float pair
) noexcept nogil:
    return toggle_cost(a, slope, centre) + toggle_cost(b, other_slope + a * pair, centre)


cdef Py_ssize_t visit_block(
    Search s, Py_ssize_t top, Py_ssize_t left, float min_gain
) noexcept nogil:
    cdef Py_ssize_t row, column, moves = 0
    cdef int move
    cdef float step
    for row in range(top, min(top + (1 << BLOCK), s.height)):
        for column in range(left, min(left + (1 << BLOCK), s.width)):
            step = s.step[row, column]
            if step == 0:
                continue
            if s.has_printer:
                move = best_printed_move(s, row, column, -min_gain)
            elif 0 < row < s.height - 1 and 0 < column < s.width - 1:
                move = best_move(s, row, column, -min_gain * step * step, True)
            else:
                move = best_move(s, row, column, -min_gain * step * step, False)
            if move == STAY:
                continue
            make_move(s, row, column, move)
            wake_around(s, row, column)
            moves += 1
    return moves


cdef inline Py_ssize_t place(Py_ssize_t index, Py_ssize_t size, bint wrap) noexcept nogil:
    """Return the row or column that `index` stands for, or -1 if it is off the image."""
    if 0 <= index < size:
        return index
    return (index % size + size) % size if wrap else -1


cdef inline int best_move(
    Search s, Py_ssize_t row, Py_ssize_t column, float limit, bint inside
) noexcept nogil:
    """Return the move that lowers the cost most, if it changes it by less than `limit`."""
    cdef float centre = s.near[NEAR][NEAR], a = s.step[row, column], b, cost
    cdef float slope = s.slope[row, column], own = toggle_cost(a, slope, centre)
    cdef int i, j, best = STAY
    cdef Py_ssize_t r, c
    if own < limit and s.may_toggle[row, column]:
        limit, best = own, TOGGLE
    for i in range(3):
        r = row + i - 1 if inside else place(row + i - 1, s.height, s.wrap)
        for j in range(3):
            c = column + j - 1 if inside else place(column + j - 1, s.width, s.wrap)
            if (i == 1 and j == 1) or (not inside and (r < 0 or c < 0)):
                continue
            b = s.step[r, c]
            cost = swap_cost(a, slope, b, s.slope[r, c], centre, s.near[NEAR - 1 + i][NEAR - 1 + j])
            # The cost is tested first: it rarely passes, while the signs are unpredictable.
            if cost < limit and a * b < 0:
                limit, best = cost, 3 * i + j
    return best


cdef int best_printed_move(Search s, Py_ssize_t row, Py_ssize_t column, float limit) noexcept nogil:
    """Do as `best_move`, where a flip changes the printed gray of up to nine pixels."""
    cdef Spill first, second
    cdef float cost, own = find_spill(s, row, column, 0, 0, &first)
    cdef int move, best = STAY
    cdef Py_ssize_t r, c
    if own < limit and s.may_toggle[row, column]:
        limit, best = own, TOGGLE
    flip_windows(s, row, column)
    for move in range(9):
        r = place(row + move // 3 - 1, s.height, s.wrap)
        c = place(column + move % 3 - 1, s.width, s.wrap)
        if r >= 0 and c >= 0 and s.step[row, column] * s.step[r, c] < 0:
            cost = own + find_spill(s, r, c, move // 3 - 1, move % 3 - 1, &second)
            cost += <float> 2 * overlap(s, &first, &second)
            if cost < limit:
                limit, best = cost, move
    flip_windows(s, row, column)
    return best


cdef float printed_swap_cost(
    Search s, Py_ssize_t row, Py_ssize_t column, int down, int across
) noexcept nogil:
    cdef Spill first, second
    cdef float cost = find_spill(s, row, column, 0, 0, &first)
    flip_windows(s, row, column)
    cost += find_spill(s, row + down, column + across, down, across, &second)
    flip_windows(s, row, column)
    return cost + <float> 2 * overlap(s, &first, &second)


cdef inline float find_spill(
    Search s, Py_ssize_t row, Py_ssize_t column, int down, int across, Spill *spill
) noexcept nogil:
    """Fill `spill` for a flip of this pixel, and return what that alone would cost."""
    cdef int i, j, window, count = 0
    cdef Py_ssize_t r, c
    cdef float change, cost = 0
    for i in range(3):
        r = place(row + i - 1, s.height, s.wrap)
        for j in range(3):
            c = place(column + j - 1, s.width, s.wrap)
            if r >= 0 and c >= 0:
                window = s.windows[r, c]
                change = s.printed[window ^ (1 << (3 * i + j))] - s.printed[window]
                cost += <float> 2 * change * s.slope[r, c]
                spill.row[count], spill.column[count] = down + i - 1, across + j - 1
                spill.change[count] = change
                count += change != 0
    spill.count = count
    return cost + overlap(s, spill, spill)


cdef inline float overlap(Search s, const Spill *one, const Spill *other) noexcept nogil:
    cdef int i, j
    cdef float part, total = 0
    for i in range(one.count):
        part = 0
        for j in range(other.count):
            part += other.change[j] * s.near[NEAR + one.row[i] - other.row[j]][
                NEAR + one.column[i] - other.column[j]]
        total += one.change[i] * part
    return total


cdef inline void flip_windows(Search s, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    cdef int i, j
    cdef Py_ssize_t r, c
    for i in range(3):
        r = place(row + i - 1, s.height, s.wrap)
        for j in range(3):
            c = place(column + j - 1, s.width, s.wrap)
            if r >= 0 and c >= 0:
                s.windows[r, c] ^= 1 << (3 * i + j)


cdef void make_move(Search s, Py_ssize_t row, Py_ssize_t column, int move) noexcept nogil:
    cdef int down = move // 3 - 1, across = move % 3 - 1
    cdef float *step = &s.step[row, column]
    cdef float *other = &s.step[
        place(row + down, s.height, s.wrap), place(column + across, s.width, s.wrap)]
    if s.has_printer:
        flip_printed(s, row, column)
        if move != TOGGLE:
            flip_printed(s, row + down, column + across)
    else:
        spread(s, row, column, step[0], down, across, 0 if move == TOGGLE else other[0])
    step[0] = -step[0]
    if move != TOGGLE:
        other[0] = -other[0]


cdef void flip_printed(Search s, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    cdef Spill spill
    cdef int i
    find_spill(s, row, column, 0, 0, &spill)
    flip_windows(s, row, column)
    for i in range(spill.count):
        spread(s, row + spill.row[i], column + spill.column[i], spill.change[i], 0, 0, 0)


cdef wide_void spread(
    Search s, Py_ssize_t row, Py_ssize_t column, float a, int down, int across, float b
) noexcept nogil:
    """Update the slope for adding `a` to a pixel and `b` to a neighbour. Most time goes here."""
    cdef Py_ssize_t reach = s.reach + 1, height = s.height, width = s.width, c, run, i, r
    cdef Py_ssize_t left = (column - reach) & -VECTOR, right = (column + reach + VECTOR) & -VECTOR
    cdef Py_ssize_t stride = s.slope.shape[1], pitch = s.correlation.shape[1]
    cdef Py_ssize_t shift = down * pitch + across
    cdef const float *centre = &s.correlation[s.reach + 2, s.reach + VECTOR + 1]
    cdef const float *weights
    cdef float *slope = &s.slope[0, 0]
    cdef bint wrap = s.wrap
    if not wrap:
        left, right = max(left, 0), min(right, stride)
    while left < right:  # once for each run of columns that no edge cuts
        c = place(left, width, wrap) if wrap else left
        run = min(right - left, width - c) if wrap else right - left
        for i in range(-reach, reach + 1):
            r = place(row + i, height, wrap)
            if r >= 0:
                weights = centre + i * pitch + left - column
                add_both(slope + r * stride + c, run, a, weights, b, weights - shift)
        left += run


cdef inline void add_both(
    unshared_floats total, Py_ssize_t count, float a, const float *one, float b, const float *other
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(count):
        total[j] += a * one[j] + b * other[j]


cdef void wake_around(Search s, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    """Wake the blocks close to a move. Its faint effect further off waits for `Search.wake`."""
    cdef Py_ssize_t top = row >> BLOCK, left = column >> BLOCK, r, c
    for r in range(max(top - 1, 0), min(top + 2, s.awake.shape[0])):
        for c in range(max(left - 1, 0), min(left + 2, s.awake.shape[1])):
            s.awake[r, c] = 1


def diffuse_start(const float[:, ::1] share, const float[:, ::1] threshold):
    """Return the error diffusion of `share` from which the search starts."""
    cdef unsigned char[:, ::1] dots = np.empty_like(share, np.uint8)
    cdef float[:, ::1] errors = np.zeros((2, share.shape[1] + 3), np.float32)
    cdef float error
    cdef float *above
    cdef float *here
    cdef Py_ssize_t row, c
    with nogil:
        for row in range(share.shape[0]):
            above, here = &errors[row & 1, 1], &errors[~row & 1, 1]
            for c in range(share.shape[1]):
                error = share[row, c] + (
                    0.15 * above[c - 1] + 0.32 * above[c] + 0.16 * above[c + 1]
                    + 0.04 * above[c + 2] + 0.33 * here[c - 1]
                )
                dots[row, c] = error >= threshold[row, c]
                here[c] = error - dots[row, c]
    return np.asarray(dots).view(bool)
