# The causal traversal: row after row, each pixel gathering the traces of earlier ones.

cdef struct Row:
    Py_ssize_t number  # in the band
    Py_ssize_t step  # 1 from left to right, -1 back
    float *feeds  # (FEED_COUNT, pitch)
    float *values  # (3, pitch): the input plus all that comes from the rows above
    float *fed_back  # all the feedback that comes from the rows above
    uint8_t *choices  # (3, pitch)
    float *traces  # (traces, pitch)
    const float **senders[4]  # of each channel and the feedback: each tap's trace, lined up
    const float **ink  # the ink of this row and of each one above


cdef void find_senders(
    const Plan *plan, const Band *band, Py_ssize_t row, Taps taps, const float **senders
) noexcept nogil:
    cdef Py_ssize_t sender
    cdef int i
    for i in range(taps.count):
        sender = row - taps.taps[i].down
        senders[i] = (
            trace_row(plan, band, sender, taps.taps[i].trace)
            - direction(plan, band, sender) * taps.taps[i].ahead
        )


cdef inline float add_from_row(
    float total, Taps taps, int skipped, const float **senders, Py_ssize_t column
) noexcept nogil:
    """Add the taps from this row, except the last `skipped`."""
    cdef Py_ssize_t i
    for i in range(taps.above, taps.count - skipped):
        total += taps.taps[i].weight * senders[i][column]
    return total


cdef inline float add_overlap_errors(
    const Plan *plan, const Band *band, const Row *row, Py_ssize_t column, float total
) noexcept nogil:
    """Zhuge and Nakano, section 3.2: recompute each error from the dots placed so far."""
    cdef const Tap *tap
    cdef const float *values
    cdef const float *ink
    cdef Py_ssize_t at
    cdef int i, up, window
    cdef float weight
    for i in range(plan.taps[0].count):
        tap = plan.taps[0].taps + i
        at = column - direction(plan, band, row.number - tap.down) * tap.ahead
        if band.first_row + row.number < tap.down or not 0 <= at < band.columns:
            continue
        window = 0
        for up in range(tap.down + 1, tap.down - 2, -1):
            window <<= 3
            if up >= 0:
                ink = row.ink[up] + at - 1
                window |= <int>(<float>4 * ink[0] + <float>2 * ink[1] + ink[2])
        # A varying kernel's traces hold its weights, and the values follow them.
        weight, values = tap.weight, row.senders[0][i]
        if plan.kernel != FIXED_WEIGHTS:
            weight = values[column]
            values += (plan.taps[0].count - i) * band.pitch
        total += weight * (values[column] - plan.coverage[4 * window])
    return total


cdef inline float send(
    Dots *dots, Weights *weights, const Plan *plan, const Pixel *pixel, const float *error, int tap,
    int count, float *traces,
) noexcept nogil:
    """Leave the trace of one tap of a varying kernel, and return it."""
    cdef float weight, sent = 0
    cdef int channel
    if Weights is ToneWeights:
        weight = tone_weight(pixel, tap)
    elif Dots is Color:
        weight = gradient_weight(pixel, tap, error[0] + error[1] + error[2])
    else:
        weight = gradient_weight(pixel, tap, error[0])
    if Weights is GradientWeights:
        weight *= plan.handed_on
    for channel in range(3 if Dots is Color else 1):
        sent = weight if Dots is DotOverlap else weight * error[channel]
        traces[(channel * count + tap) * pixel.pitch] = sent
    return sent


cdef PixelLoop scan_row(
    Dots *dots, Weights *weights, const Plan *shared_plan, const Band *band, const Row *shared_row
) noexcept nogil:
    # Copies, which the compiler knows that no store below changes.
    cdef Plan plan = shared_plan[0]
    cdef Row row = shared_row[0]
    cdef Py_ssize_t pitch = band.pitch, step = row.step
    cdef Taps taps = plan.taps[0], feedback = plan.feedback
    cdef int channels = 3 if Dots is Color else 1

    # The last tap of each list is the previous pixel. It is on the critical path, so what that
    # pixel sends stays in a register.
    cdef float next_weight = taps.taps[taps.count - 1].weight, sent = 0
    cdef float feedback_weight = feedback.taps[feedback.count - 1].weight if feedback.count else 0

    cdef Pixel pixel
    cdef float error[3]
    cdef float *traces
    cdef const float *above
    cdef int channel, tap
    cdef Py_ssize_t first = 0 if step == 1 else band.columns - 1, last = band.columns - 1 - first
    cdef Py_ssize_t column = first, neighbours  # its bits are described in _plan/error.py
    cdef Py_ssize_t at_top = 64 if band.first_row + row.number == 0 else 0
    pixel.pitch, pixel.ink = pitch, 0
    if Dots is BiasReduced:
        above = row.ink[1]

    while column != last + step:
        pixel.feeds, traces = row.feeds + column, row.traces + column
        if Dots is DotOverlap:
            pixel.value[0] = add_overlap_errors(&plan, band, &row, column, feed(&pixel, FEED_INPUT))
        elif Dots is Color:
            for channel in range(3):
                pixel.value[channel] = add_from_row(
                    row.values[channel * pitch + column], plan.taps[channel], 0,
                    row.senders[channel], column,
                )
        else:
            pixel.value[0] = sent + add_from_row(
                row.values[column], taps, 1, row.senders[0], column
            )

        find_threshold(&plan, &pixel)
        if feedback.count:
            pixel.threshold += if_reached(pixel.ink, 1, feedback_weight) + add_from_row(
                row.fed_back[column], feedback, 1, row.senders[3], column
            )

        if Dots is BiasReduced:
            neighbours = at_top | (column == first) << 4 | (column == last) << 5 | <Py_ssize_t>(
                <float>2 * above[column + step]
                + <float>4 * above[column]
                + <float>8 * above[column - step]
            )
            quantise_bias_reduced(&plan, &pixel, neighbours)
        elif Dots is Levels:
            quantise_gray(&plan, &pixel, 0)
        elif Dots is Color:
            quantise_color(&plan, &pixel)
        else:
            quantise_binary(&pixel)

        if plan.ink_trace >= 0:
            traces[plan.ink_trace * pitch] = pixel.ink
        for channel in range(channels):
            row.choices[channel * pitch + column] = pixel.choice[channel]
            error[channel] = error_term(
                &pixel, channel, Dots is Binary or Dots is BiasReduced or plan.error != UNCORRECTED
            )
            if plan.features & DETAIL and plan.error == CORRECTED:
                error[channel] = unless_idle(feed(&pixel, FEED_THRESHOLD), error[channel])
            if Weights is FixedWeights and plan.error_bound:
                error[channel] = bounded(&plan, error[channel])

        if Dots is DotOverlap:  # it leaves its value, after any weights
            traces[(0 if Weights is FixedWeights else taps.count) * pitch] = pixel.value[0]
        elif Weights is FixedWeights:
            for channel in range(channels):
                traces[channel * pitch] = error[channel]
            sent = next_weight * error[0]
        if Weights is not FixedWeights:
            for tap in range(min(taps.count, 8)):  # a loop with a known limit is unrolled
                sent = send(dots, weights, &plan, &pixel, error, tap, taps.count, traces)
            for tap in range(8, taps.count):
                sent = send(dots, weights, &plan, &pixel, error, tap, taps.count, traces)
        column += step


cdef void scan_with(Dots *dots, const Plan *plan, const Band *band, const Row *row) noexcept nogil:
    if plan.kernel == FIXED_WEIGHTS:
        scan_row(dots, <FixedWeights *>NULL, plan, band, row)
    elif plan.kernel == TONE_WEIGHTS:
        scan_row(dots, <ToneWeights *>NULL, plan, band, row)
    else:
        scan_row(dots, <GradientWeights *>NULL, plan, band, row)


cdef void gather_from_above(
    const Backend *backend, const Plan *plan, const Band *band, Row *row, const float *zeros
) noexcept nogil:
    """Add up all that earlier rows send to this one. It needs no order, so it runs as vectors."""
    cdef Taps taps = plan.feedback
    cdef int channel, up
    if taps.count:
        find_senders(plan, band, row.number, taps, row.senders[3])
        backend.add_rows(row.fed_back, zeros, row.senders[3], taps.taps, taps.above, band.columns)
    if plan.ink_trace >= 0:
        for up in range(plan.depth + 1):
            row.ink[up] = trace_row(plan, band, row.number - up, plan.ink_trace)
    for channel in range(plan.channels):
        taps = plan.taps[channel]
        find_senders(plan, band, row.number, taps, row.senders[channel])
        if plan.error == DOT_OVERLAP:  # it reads this row's ink ahead of the scan too
            memset(<float *>row.ink[0], 0, band.columns * sizeof(float))
        else:
            backend.add_rows(
                row.values + channel * band.pitch, row.feeds + channel * band.pitch,
                row.senders[channel], taps.taps, taps.above, band.columns,
            )


cdef int scan_band(const Backend *backend, const Plan *plan, const Band *band) noexcept nogil:
    cdef Row row
    cdef Py_ssize_t pitch = band.pitch, number
    cdef int channel, good = 1
    cdef int most_taps = max(
        plan.taps[0].count, plan.taps[1].count, plan.taps[2].count, plan.feedback.count
    )
    # After the feeds: three rows of values, one of feedback, one of zeros, and the choices.
    row.feeds = <float *>calloc(pitch, (FEED_COUNT + 6) * sizeof(float))  # it checks for overflow
    row.ink = <const float **>calloc(plan.depth + 1 + 4 * most_taps, sizeof(float *))
    if not row.feeds or not row.ink:
        free(row.feeds)
        free(row.ink)
        return NO_MEMORY
    row.values = row.feeds + FEED_COUNT * pitch
    row.choices = <uint8_t *>(row.values + 5 * pitch)
    for channel in range(4):
        row.senders[channel] = row.ink + plan.depth + 1 + channel * most_taps
    row.fed_back = row.values + 3 * pitch

    for number in range(band.rows):
        row.number = number
        row.step = direction(plan, band, row.number)
        row.traces = trace_row(plan, band, row.number, 0)
        good &= backend.prepare(plan, band, row.number, 0, band.columns, row.feeds, pitch)
        gather_from_above(backend, plan, band, &row, row.values + 4 * pitch)
        if plan.channels == 3:
            scan_with(<Color *>NULL, plan, band, &row)
        elif plan.error == DOT_OVERLAP:
            scan_with(<DotOverlap *>NULL, plan, band, &row)
        elif plan.error == BIAS_REDUCED:
            scan_with(<BiasReduced *>NULL, plan, band, &row)
        elif plan.quantiser == BINARY and plan.error == CORRECTED:
            scan_with(<Binary *>NULL, plan, band, &row)
        else:
            scan_with(<Levels *>NULL, plan, band, &row)
        for channel in range(result_channels(plan)):
            backend.store(
                plan, band, row.number, 0, band.columns, channel, row.choices + channel * pitch
            )
    free(row.feeds)
    free(row.ink)
    return DONE if good else BAD_VALUES
