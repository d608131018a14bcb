cdef enum:
    NEAR = 3  # how far apart two pixels can be that one swap changes


@cython.final
cdef class Slope:
    """The error of one plane convolved with `correlation`. The caller fills in `values`."""

    cdef readonly object values, correlation
    cdef readonly bint wrap
    cdef float[:, ::1] lines  # `values`, and the padding of its rows
    cdef const float[:, ::1] weights  # `correlation`, in zeros for `spread` to read past it
    cdef float near[2 * NEAR + 1][2 * NEAR + 1]  # its centre, folded onto the tile if wrapping
    cdef Py_ssize_t height, width, reach
    cdef const Loops *loops

    def __init__(self, shape, correlation, wrap, backend):
        self.height, self.width = shape
        self.correlation, self.wrap = correlation, wrap
        self.reach = len(correlation) // 2
        self.loops = loops_for(backend.encode())
        lines = zeros_in_lines(self.height, self.width)
        self.lines, self.values = lines, lines[:, :self.width]
        self.weights = np.pad(correlation.astype(np.float32), ((2, 2), (GROUP + 1, GROUP + 1)))
        # A small tile meets its own copies.
        apart = np.arange(-NEAR, NEAR + 1)[:, None] - np.arange(-self.reach, self.reach + 1)
        down, across = [(apart % size if wrap else apart) == 0 for size in shape]
        self.near = (down @ correlation @ across.T).tolist()

    cdef inline float pair(self, int move) noexcept nogil:
        """Return the correlation of a pixel with the one that `move` leads to."""
        return self.near[NEAR - 1 + move // 3][NEAR - 1 + move % 3]

    cdef void spread(
        self, Py_ssize_t row, Py_ssize_t column, float a, int move, float b
    ) noexcept nogil:
        """Follow the adding of `a` to a pixel, and of `b` to the one that `move` leads to."""
        cdef Py_ssize_t reach = self.reach + 1, pitch = self.weights.shape[1]
        cdef Py_ssize_t top = row - reach, bottom = row + reach + 1, i, r, c, rows, columns
        cdef Py_ssize_t left = (column - reach) & -GROUP, right = (column + reach + GROUP) & -GROUP
        cdef Py_ssize_t period = self.width if self.wrap else self.lines.shape[1]
        cdef const float *centre = &self.weights[reach + 1, reach + GROUP]
        cdef Py_ssize_t shift = (move // 3 - 1) * pitch + move % 3 - 1
        cdef const float *weights
        if not self.wrap:
            top, bottom = max(top, 0), min(bottom, self.height)
            left, right = max(left, 0), min(right, period)
        while left < right:  # once for each rectangle that no edge cuts
            c = place(left, period, True)
            columns = min(right - left, period - c)
            i = top
            while i < bottom:
                r = place(i, self.height, True)
                rows = min(bottom - i, self.height - r)
                weights = centre + (i - row) * pitch + left - column
                self.loops.add_both(
                    &self.lines[r, c], self.lines.shape[1], rows, columns,
                    a, weights, b, weights - shift, pitch)
                i += rows
            left += columns


cdef zeros_in_lines(height, width):
    """Return rows that each hold an odd number of cache lines, so that few of them collide."""
    line = 2 * GROUP
    stride = line * ((width + line - 1) // line | 1)
    memory = np.zeros(height * stride + line, np.float32)
    start = -(memory.ctypes.data // memory.itemsize) % line
    return memory[start:start + height * stride].reshape(height, stride)
