# The declarations of _native/plan.h and _native/rules.h.

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t


cdef extern from "plan.h" nogil:
    ctypedef void PixelLoop
    ctypedef enum Feature:
        BINARY, BETWEEN_LEVELS, EVEN_LEVELS, NEAREST_LEVEL, NEAREST_COLOR
        FIXED_WEIGHTS, TONE_WEIGHTS, GRADIENT_WEIGHTS
        CORRECTED, UNCORRECTED, DOT_OVERLAP, BIAS_REDUCED
        MODULATED, POSITION, PATTERN, NOISE
        THREE_CHANNELS, BY_TONE, FEEDBACK, LINEAR, ENHANCED_EDGES, DETAIL, BOUNDED_ERROR, WEAKENED
        EDGE_DIRECTED
    ctypedef enum SampleKind:
        SAMPLE_UINT8, SAMPLE_UINT16, SAMPLE_FLOAT32, SAMPLE_FLOAT64
    enum:
        FEED_INPUT, FEED_CARRIER, FEED_LOW, FEED_HIGH, FEED_INDEX, FEED_GRADIENT, FEED_EDGE
        FEED_TONE, FEED_THRESHOLD, FEED_COUNT
        SLACK, PATTERN_REPEAT, TONE_RECORDS, TONE_FIELDS, PROGRESS_PITCH
        DONE, BAD_VALUES, NO_MEMORY
    const float UNREACHABLE

    ctypedef struct Tap:
        int32_t trace, down, ahead
        float weight

    ctypedef struct Taps:
        const Tap *taps
        int count, above

    ctypedef struct Block:
        pass

    ctypedef struct Grid:
        int size
        const float *frame
        const uint16_t *cells
        const Block *blocks
        const uint8_t *more_blocks

    ctypedef struct DetailTables:
        pass

    ctypedef struct Plan:
        int channels, turn_every, traces, depth, margin
        unsigned features, feeds
        const float *by_tone
        float level_step[2]

        Feature kernel
        Taps taps[3]
        float edge_threshold, noise_threshold, handed_on, error_bound

        Feature carrier
        float threshold, strength, pure_below, pure_above
        int is_modulated
        const float *pattern
        int pattern_rows, pattern_columns
        const DetailTables *detail
        const int8_t *detail_pattern
        const int32_t *color_keys
        uint32_t key_multiplier, key_shift
        Taps feedback
        int ink_trace

        Feature error
        const float *coverage
        float edge_weight
        int edge_radius
        Taps inks
        int window_size, taps_per_window
        const float *window_grays

        Feature quantiser
        int choices, linear
        const float *srgb
        const float *tones
        const float *boundaries

        int oklab, face_count, gamut_size
        float spacing, overshoot, error_gain, darkest, lightest
        const float *matched
        const float *faces
        const float *gamut_bends
        const float *gamut_table
        const uint8_t *blue_spans
        Grid grid

        const char *stored
        int stored_size, stored_step

    ctypedef struct Nearby:
        pass
    void clear_nearby(Nearby *nearby)

    ctypedef struct Band:
        const char *source
        SampleKind sample
        ptrdiff_t source_strides[3]
        char *result
        ptrdiff_t result_strides[3]
        ptrdiff_t rows, columns, before, after
        int64_t first_row
        uint64_t key
        float *carried
        ptrdiff_t pitch
        Nearby *nearby
        const char **loop

    ctypedef struct Backend:
        const char *name
        int (*prepare)(
            const Plan *, const Band *, ptrdiff_t, ptrdiff_t, ptrdiff_t, float *, ptrdiff_t
        ) noexcept nogil
        void (*add_rows)(
            float *, const float *, const float **, const Tap *, int, ptrdiff_t
        ) noexcept nogil
        void (*store)(
            const Plan *, const Band *, ptrdiff_t, ptrdiff_t, ptrdiff_t, int, const uint8_t *
        ) noexcept nogil
        int (*sweep)(const Plan *, const Band *, int64_t *, int) noexcept nogil

    float *trace_row(const Plan *plan, const Band *band, ptrdiff_t row, int trace)
    int direction(const Plan *plan, const Band *band, ptrdiff_t row)
    int result_channels(const Plan *plan)
    void prefetch_around(const void *pixel, ptrdiff_t row_bytes)
    const Backend *available_backend(int index)
    uint64_t flush_denormals()
    void restore_denormals(uint64_t saved)


cdef extern from "rules.h" nogil:
    int32_t bits_of(float value)
    float if_reached(float value, float threshold, float amount)
    float if_reached_else(float value, float threshold, float yes, float no)
    float modulate(float base, float strength, float carrier)
    float unless_idle(float threshold, float error)
    float bounded(const Plan *plan, float error)
    int32_t nearest_even_level(const Plan *plan, float value)
    int32_t nearest_level(const Plan *plan, float value)
    int32_t nearest_color(
        const Plan *plan, const float *input, float *value, float threshold
    )
    void to_oklab(float *color)
