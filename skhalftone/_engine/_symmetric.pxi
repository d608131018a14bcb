# The symmetric traversal of Marcu and Abe: the pixels in any order, over the whole image.
#
# Arrays have a margin around the image, whose pixels are neither waiting nor finished.

cdef enum:
    OUTSIDE, WAITING, FINISHED
    RESCUE_RADIUS = 8  # how far a pixel with no waiting neighbour looks for one

cdef enum:  # as Sharing in _symmetric.py
    GATHER_AND_SCATTER, WHOLE, WHOLE_OR_DROP

# 1 for a waiting pixel, by status. Compilers turn a comparison into a branch that often misses.
cdef float[3] IS_WAITING = [0, 1, 0]


cdef struct Field:
    float *feeds  # (FEED_COUNT, size), of which only those in use are touched
    float *values  # (channels, size): the input plus scattered error, and once finished the error
    uint8_t *choices
    uint8_t *status
    Py_ssize_t size, pitch
    const Py_ssize_t *offsets  # of the kernel's taps
    const float *weights
    int taps


cdef inline void scatter(
    const Field *field, int channels, Py_ssize_t at, const Py_ssize_t *offsets,
    const float *weights, int count, const float *error,
) noexcept nogil:
    cdef int i, channel
    cdef Py_ssize_t to
    cdef float share
    for i in range(count):
        to = at + offsets[i]
        share = weights[i] * IS_WAITING[field.status[to]]
        for channel in range(channels):
            field.values[channel * field.size + to] += share * error[channel]


cdef void rescue(
    const Field *field, int channels, Py_ssize_t at, const float *error
) noexcept nogil:
    """Share the error equally over the nearest square ring that has waiting pixels."""
    cdef Py_ssize_t found[8 * RESCUE_RADIUS + 1]
    cdef float shares[8 * RESCUE_RADIUS]
    cdef Py_ssize_t radius, i, side, offset
    cdef int count = 0
    for radius in range(1, RESCUE_RADIUS + 1):
        for i in range(-radius, radius):
            for side in range(-1, 2, 2):
                offset = side * (radius * field.pitch + i)
                found[count] = offset
                count += field.status[at + offset] == WAITING
                offset = side * (radius - i * field.pitch)
                found[count] = offset
                count += field.status[at + offset] == WAITING
        if count:
            for i in range(count):
                shares[i] = <float>1 / <float>count
            scatter(field, channels, at, found, shares, count, error)
            return


cdef inline void visit(
    const Plan *plan, const Field *field, int channels, Py_ssize_t at, int sharing
) noexcept nogil:
    cdef Pixel pixel
    cdef float error[3]
    cdef float waiting = 0
    cdef int i, channel
    cdef Py_ssize_t other
    pixel.feeds, pixel.pitch = field.feeds + at, field.size
    find_threshold(plan, &pixel)
    for channel in range(channels):
        pixel.value[channel] = field.values[channel * field.size + at]

    for i in range(field.taps):
        other = at + field.offsets[i]
        if sharing != GATHER_AND_SCATTER:
            waiting += field.weights[i] * IS_WAITING[field.status[other]]
        elif field.status[other] == FINISHED:  # equation 5
            for channel in range(channels):
                pixel.value[channel] += (
                    field.weights[i] * field.values[channel * field.size + other]
                )

    if channels == 3:
        quantise_color(plan, &pixel)
    else:
        quantise_gray(plan, &pixel, 0)
    field.status[at], field.choices[at] = FINISHED, pixel.choice[0]
    for channel in range(channels):
        error[channel] = error_term(&pixel, channel, plan.error == CORRECTED)
        field.values[channel * field.size + at] = error[channel]
        if waiting > 0:
            error[channel] /= waiting

    if waiting > 0 or sharing == GATHER_AND_SCATTER:
        scatter(field, channels, at, field.offsets, field.weights, field.taps, error)
    elif sharing == WHOLE:
        rescue(field, channels, at, error)


cdef int fill_field(
    const Backend *backend, const Plan *plan, const Band *band, const Field *field, int margin
) noexcept nogil:
    cdef Py_ssize_t row, at
    cdef int channel, good = 1
    for row in range(band.rows):
        at = (row + margin) * field.pitch + margin
        good &= backend.prepare(plan, band, row, 0, band.columns, field.feeds + at, field.size)
        memset(field.status + at, WAITING, band.columns)
        for channel in range(plan.channels):
            memcpy(
                field.values + channel * field.size + at, field.feeds + channel * field.size + at,
                band.columns * sizeof(float),
            )
    return good


cdef PixelLoop visit_all(
    const Plan *plan, const Field *field, const int64_t *order, Py_ssize_t count, int sharing
) noexcept nogil:
    cdef Py_ssize_t i, soon
    for i in range(count):
        soon = order[min(i + 12, count - 1)]  # most orders jump about, missing the cache
        prefetch_around(field.values + soon, field.pitch * sizeof(float))
        prefetch_around(field.status + soon, field.pitch)
        prefetch_around(field.choices + soon, 0)
        if plan.channels == 3:
            visit(plan, field, 3, order[i], sharing)
        else:
            visit(plan, field, 1, order[i], sharing)
