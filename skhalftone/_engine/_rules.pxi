# The rules for one pixel, shared by both traversals. _native/step.h holds their vector twins.
#
# The empty structs below only select code: Cython compiles a function once for each member of a
# fused type, so no choice among them is made per pixel.

cdef struct Binary:
    char unused
cdef struct Levels:
    char unused
cdef struct Color:
    char unused
cdef struct DotOverlap:
    char unused
cdef struct BiasReduced:
    char unused
cdef struct FixedWeights:
    char unused
cdef struct ToneWeights:
    char unused
cdef struct GradientWeights:
    char unused

# The quantiser with its error term. The two printer models print black and white only.
ctypedef fused Dots:
    Binary
    Levels
    Color
    DotOverlap
    BiasReduced

ctypedef fused Weights:
    FixedWeights
    ToneWeights
    GradientWeights


cdef struct Pixel:
    const float *feeds  # feed i is feeds[i * pitch]
    Py_ssize_t pitch
    const float *record  # the threshold's base and strength, then any weights of its tone
    float threshold
    float value[3]  # the input plus diffused error
    float output[3]
    int32_t choice[3]
    float ink  # 1 if the darker choice was made


cdef inline float feed(const Pixel *pixel, int which) noexcept nogil:
    return pixel.feeds[which * pixel.pitch]


cdef inline void find_threshold(const Plan *plan, Pixel *pixel) noexcept nogil:
    pixel.record = &plan.threshold
    if plan.by_tone:
        pixel.record = plan.by_tone + bits_of(feed(pixel, FEED_TONE))
    pixel.threshold = pixel.record[0]
    if plan.is_modulated:
        pixel.threshold = modulate(pixel.threshold, pixel.record[1], feed(pixel, FEED_CARRIER))
    if plan.features & DETAIL:
        pixel.threshold = feed(pixel, FEED_THRESHOLD)


cdef inline void quantise_binary(Pixel *pixel) noexcept nogil:
    pixel.output[0] = if_reached(pixel.value[0], pixel.threshold, 1)
    pixel.choice[0] = pixel.value[0] >= pixel.threshold
    pixel.ink = <float>1 - pixel.output[0]


cdef inline void quantise_gray(const Plan *plan, Pixel *pixel, int channel) noexcept nogil:
    cdef float low, high, value = pixel.value[channel]
    cdef int32_t choice, lower = 0
    if plan.quantiser == BINARY:
        choice = value >= pixel.threshold
    elif plan.quantiser == BETWEEN_LEVELS:
        low, high = feed(pixel, FEED_LOW), feed(pixel, FEED_HIGH)
        lower = bits_of(feed(pixel, FEED_INDEX))
        choice = lower + (value >= low + pixel.threshold * (high - low))
    elif plan.quantiser == EVEN_LEVELS:
        choice = nearest_even_level(plan, value)
    else:
        choice = nearest_level(plan, value)
    pixel.choice[channel] = choice
    pixel.output[channel] = plan.tones[4 * choice]
    if channel == 0:
        pixel.ink = choice == lower


cdef inline void quantise_color(const Plan *plan, Pixel *pixel) noexcept nogil:
    cdef float color[3]
    cdef int channel
    if plan.quantiser != NEAREST_COLOR:
        for channel in range(3):
            quantise_gray(plan, pixel, channel)
        return
    for channel in range(3):
        color[channel] = feed(pixel, FEED_INPUT + channel)
    pixel.choice[0] = nearest_color(plan, color, pixel.value, pixel.threshold)
    for channel in range(3):
        pixel.output[channel] = plan.tones[4 * pixel.choice[0] + channel]
    pixel.ink = (
        pixel.output[0] + pixel.output[1] + pixel.output[2] < color[0] + color[1] + color[2]
    )


cdef inline void quantise_bias_reduced(
    const Plan *plan, Pixel *pixel, Py_ssize_t neighbours
) noexcept nogil:
    """Zhuge and Nakano, section 4: choose between the grays that each outcome would print.

    `neighbours` lacks the previous pixel, whose ink `pixel` still holds. Both of its records are
    loaded, so that no load waits for the previous dot.
    """
    cdef const float *clear = plan.coverage + 4 * neighbours
    cdef const float *inked = clear + 4
    cdef float with_dot = if_reached_else(pixel.ink, 1, inked[0], clear[0])
    cdef float without = if_reached_else(pixel.ink, 1, inked[1], clear[1])
    cdef float threshold = pixel.threshold + if_reached_else(pixel.ink, 1, inked[2], clear[2])
    pixel.choice[0] = pixel.value[0] >= threshold
    pixel.output[0] = if_reached_else(pixel.value[0], threshold, without, with_dot)
    pixel.ink = if_reached_else(pixel.value[0], threshold, 0, 1)


cdef inline float error_term(const Pixel *pixel, int channel, bint corrected) noexcept nogil:
    """Marcu and Abe, equations 4 and 3."""
    if corrected:
        return pixel.value[channel] - pixel.output[channel]
    return feed(pixel, FEED_INPUT + channel) - pixel.output[channel]


cdef inline float tone_weight(const Pixel *pixel, int tap) noexcept nogil:
    cdef int field = tap + 2, within = field % TONE_FIELDS
    return pixel.record[(field - within) * TONE_RECORDS + within]


cdef inline float gradient_weight(const Pixel *pixel, int tap, float error) noexcept nogil:
    """Kim and Chien, equations 6 and 7."""
    cdef float weight = feed(pixel, FEED_GRADIENT + tap), edge = feed(pixel, FEED_EDGE)
    if edge != 0 and (edge > 0) != (error >= 0):
        return (<float>1 - weight) * <float>(1.0 / 3)
    return weight
