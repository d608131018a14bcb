# Pointing the C structs at Python's tables and arrays. The caller keeps those alive.

cdef const Backend *find_backend(str name) except NULL:
    return available_backend(BACKENDS.index(name))


def backends():
    """Return the names of the backends that this processor runs, plainest first."""
    names = []
    while available_backend(len(names)):
        names.append(available_backend(len(names)).name.decode())
    return names


cdef list BACKENDS = backends()


cdef char *address(array) except? NULL:
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES)
    cdef char *first = <char *>view.buf
    PyBuffer_Release(&view)
    return first


cdef Taps bind_taps(taps) except *:
    cdef Taps bound
    bound.taps, bound.count, bound.above = <Tap *>address(taps), len(taps), 0
    while bound.above < bound.count and bound.taps[bound.above].down:
        bound.above += 1
    return bound


cdef void bind_kernel(Plan *plan, kernel) except *:
    plan.kernel = {
        "fixed": FIXED_WEIGHTS, "tone": TONE_WEIGHTS, "gradient": GRADIENT_WEIGHTS
    }[kernel.kind]
    for channel, taps in enumerate(kernel.taps):
        plan.taps[channel] = bind_taps(taps)
    plan.edge_threshold, plan.noise_threshold = kernel.edge_threshold, kernel.noise_threshold
    plan.handed_on, plan.error_bound = kernel.handed_on, kernel.error_bound


cdef void bind_threshold(Plan *plan, threshold) except *:
    plan.carrier = {"position": POSITION, "pattern": PATTERN, "noise": NOISE}[threshold.carrier]
    plan.threshold, plan.strength = threshold.base, threshold.strength
    plan.pure_below, plan.pure_above = threshold.pure
    plan.is_modulated = threshold.is_modulated
    plan.feedback = bind_taps(threshold.feedback)
    plan.error_gain = threshold.error_gain
    if threshold.pattern is not None:
        plan.pattern = <float *>address(threshold.pattern)
        bind_pattern_shape(plan, threshold.pattern)


cdef void bind_pattern_shape(Plan *plan, pattern) except *:
    plan.pattern_rows, plan.pattern_columns = pattern.shape[0], pattern.shape[1] - PATTERN_REPEAT


cdef void bind_detail(Plan *plan, detail) except *:
    plan.detail = <DetailTables *>address(detail.by_gray)
    if detail.pattern is not None:
        plan.detail_pattern = <int8_t *>address(detail.pattern)
        bind_pattern_shape(plan, detail.pattern)
    plan.color_keys = <int32_t *>address(detail.color_keys)
    plan.key_multiplier, plan.key_shift = detail.key_multiplier, detail.key_shift


cdef void bind_error(Plan *plan, error) except *:
    plan.error = {
        "corrected": CORRECTED,
        "uncorrected": UNCORRECTED,
        "dot_overlap": DOT_OVERLAP,
        "bias_reduced": BIAS_REDUCED,
    }[error.kind]
    plan.coverage = <float *>address(error.coverage)
    plan.edge_weight, plan.edge_radius = error.edge_weight, error.edge_radius


cdef void bind_windows(Plan *plan, windows) except *:
    plan.inks, plan.window_grays = bind_taps(windows.inks), <float *>address(windows.grays)
    plan.window_size, plan.taps_per_window = windows.size, windows.taps_per_window


cdef void bind_grid(Grid *bound, grid) except *:
    if grid is not None:
        bound.size, bound.frame = len(grid.cells), <float *>address(grid.frame)
        bound.cells, bound.blocks = <uint16_t *>address(grid.cells), <Block *>address(grid.blocks)
        bound.more_blocks = <uint8_t *>address(grid.more_blocks)


cdef void bind_quantiser(Plan *plan, quantiser) except *:
    plan.quantiser = {
        "binary": BINARY,
        "between_levels": BETWEEN_LEVELS,
        "even_levels": EVEN_LEVELS,
        "nearest_level": NEAREST_LEVEL,
        "nearest_color": NEAREST_COLOR,
    }[quantiser.kind]
    plan.choices, plan.linear = len(quantiser.tones), quantiser.linear
    plan.srgb = <float *>address(quantiser.srgb)
    plan.tones = <float *>address(quantiser.tones)
    plan.boundaries = <float *>address(quantiser.boundaries)
    plan.darkest, plan.lightest = quantiser.darkest, quantiser.lightest
    cdef double step = 1.0 / max(plan.choices - 1, 1)
    plan.level_step[0] = <int>(step * 65536) / 65536.0
    plan.level_step[1] = step - plan.level_step[0]
    plan.stored, plan.stored_step = address(quantiser.stored), quantiser.stored_step
    plan.stored_size = quantiser.stored.strides[0]

    colors = quantiser.colors
    if colors is None:
        return
    plan.oklab, plan.spacing, plan.overshoot = colors.oklab, colors.spacing, colors.overshoot
    plan.matched = <float *>address(colors.matched)
    plan.faces, plan.face_count = <float *>address(colors.faces), len(colors.faces)
    plan.gamut_bends = <float *>address(colors.gamut_bends)
    plan.gamut_table = <float *>address(colors.gamut_table)
    plan.gamut_size = len(colors.gamut_table)
    plan.blue_spans = <uint8_t *>address(colors.blue_spans)
    bind_grid(&plan.grid, colors.grid)


cdef class BoundPlan:
    """The C view of a plan's tables, made once since small images cannot afford it each time."""

    cdef Plan plan

    def __init__(self, tables):
        self.plan = bind_plan(tables)


cdef Plan plan_of(tables) except *:
    return (<BoundPlan?>tables.bound).plan


cdef Plan bind_plan(tables) except *:
    cdef Plan plan
    memset(&plan, 0, sizeof(plan))
    plan.channels, plan.turn_every = tables.channels, tables.turn_every
    plan.traces, plan.ink_trace = tables.traces, tables.ink_trace
    plan.depth, plan.margin = tables.depth, tables.margin
    plan.by_tone = <float *>address(tables.by_tone)
    bind_kernel(&plan, tables.kernel)
    bind_threshold(&plan, tables.threshold)
    if tables.detail:
        bind_detail(&plan, tables.detail)
    bind_error(&plan, tables.error)
    bind_windows(&plan, tables.windows)
    bind_quantiser(&plan, tables.quantiser)
    plan.features = features_of(&plan) | (EDGE_DIRECTED if tables.kernel.is_edge_directed else 0)
    plan.feeds = feeds_of(&plan)
    return plan


cdef unsigned features_of(const Plan *plan) noexcept:
    return (
        plan.quantiser | plan.kernel | plan.error
        | (MODULATED | plan.carrier if plan.is_modulated else 0)
        | (THREE_CHANNELS if plan.channels == 3 else 0)
        | (BY_TONE if plan.by_tone else 0)
        | (FEEDBACK if plan.feedback.count else 0)
        | (LINEAR if plan.linear else 0)
        | (ENHANCED_EDGES if plan.edge_radius else 0)
        | (DETAIL if plan.detail else 0)
        | (BOUNDED_ERROR if plan.error_bound else 0)
        | (WEAKENED if plan.handed_on != 1 else 0)
    )


cdef unsigned feeds_of(const Plan *plan) noexcept:
    cdef unsigned feeds = ((1 << plan.channels) - 1) << FEED_INPUT
    if plan.is_modulated:
        feeds |= 1 << FEED_CARRIER
    if plan.quantiser == BETWEEN_LEVELS:
        feeds |= 1 << FEED_LOW | 1 << FEED_HIGH | 1 << FEED_INDEX
    if plan.kernel == GRADIENT_WEIGHTS:
        feeds |= 15 << FEED_GRADIENT | 1 << FEED_EDGE
    if plan.by_tone:
        feeds |= 1 << FEED_TONE
    if plan.features & DETAIL:
        feeds |= 1 << FEED_THRESHOLD
    return feeds


cdef dict SAMPLES = {
    "B": SAMPLE_UINT8, "H": SAMPLE_UINT16, "f": SAMPLE_FLOAT32, "d": SAMPLE_FLOAT64
}


cdef Band bind_band(
    source, result, Py_ssize_t before, int64_t first_row, uint64_t key, Nearby *nearby
) except *:
    """Bind (rows, columns[, channels]) arrays. `source` starts `before` rows above `result`."""
    cdef Band band
    memset(&band, 0, sizeof(band))
    band.sample = SAMPLES[source.dtype.char]
    cdef tuple source_strides = source.strides, result_strides = result.strides
    cdef Py_ssize_t axis
    for axis in range(len(source_strides)):
        band.source_strides[axis] = source_strides[axis]
        band.result_strides[axis] = result_strides[axis]
    band.source = address(source) + before * band.source_strides[0]
    band.result = address(result)
    band.rows, band.columns = result.shape[:2]
    band.before, band.after = before, len(source) - before - band.rows
    clear_nearby(nearby)
    band.first_row, band.key, band.nearby = first_row, key, nearby
    return band
