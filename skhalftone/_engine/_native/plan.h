/* What the engine, the row stages and the lanes share: a method as data, and a band of rows.
 *
 * A pixel gathers: its value is its input plus a list of taps, each a weight times something that
 * an earlier pixel left in a "trace". A fixed kernel has one trace for each channel, the error. A
 * varying kernel has one for each tap, the error times the sender's weight. Taps are listed in the
 * order in which their senders were visited, and every loop adds them in that order.
 *
 * _plan/ builds these tables and documents their fields.
 */
#ifndef SKH_PLAN_H
#define SKH_PLAN_H

#include <stddef.h>
#include <stdint.h>

/* Of the compilers, only MSVC lacks GCC's extensions. clang-cl has them, though it poses as MSVC.
 * PixelLoop is the return type of a Cython loop that must have all its rules inlined. */
#if defined(__GNUC__) || defined(__clang__)
#define HAS_GNU_C 1
#define SKH_INLINE static inline __attribute__((always_inline))
#define PixelLoop __attribute__((noinline, flatten)) void
#else
#define SKH_INLINE static __forceinline
#define PixelLoop void
#endif

/* All that sets one plan's work apart from another's, a bit for each. A fast path lists the
 * features that it serves, so a plan with a new one takes the general path. */
typedef enum {
    /* The quantiser is one of these, */
    BINARY = 1 << 0,
    BETWEEN_LEVELS = 1 << 1,
    EVEN_LEVELS = 1 << 2,
    NEAREST_LEVEL = 1 << 3,
    NEAREST_COLOR = 1 << 4,
    QUANTISERS = BINARY | BETWEEN_LEVELS | EVEN_LEVELS | NEAREST_LEVEL | NEAREST_COLOR,
    /* the kernel one of these, */
    FIXED_WEIGHTS = 1 << 5,
    TONE_WEIGHTS = 1 << 6,
    GRADIENT_WEIGHTS = 1 << 7,
    KERNELS = FIXED_WEIGHTS | TONE_WEIGHTS | GRADIENT_WEIGHTS,
    /* and the error model one of these. */
    CORRECTED = 1 << 8,
    UNCORRECTED = 1 << 9,
    DOT_OVERLAP = 1 << 10,
    BIAS_REDUCED = 1 << 11,
    ERRORS = CORRECTED | UNCORRECTED | DOT_OVERLAP | BIAS_REDUCED,
    /* A modulated threshold has one of three carriers. */
    MODULATED = 1 << 12,
    POSITION = 1 << 13,
    PATTERN = 1 << 14,
    NOISE = 1 << 15,
    /* The rest are optional. */
    THREE_CHANNELS = 1 << 16,
    BY_TONE = 1 << 17,
    FEEDBACK = 1 << 18,
    LINEAR = 1 << 19,
    ENHANCED_EDGES = 1 << 20,
    DETAIL = 1 << 21,
    BOUNDED_ERROR = 1 << 22,
    WEAKENED = 1 << 23, /* the gradient kernel's weights; those of others are scaled in the plan */
    EDGE_DIRECTED = 1 << 24, /* that kernel's other rule */
    /* Those that change only what the feeds hold, and not what a loop does with them. */
    IN_THE_FEEDS = POSITION | PATTERN | NOISE | LINEAR | ENHANCED_EDGES
} Feature;

typedef enum { SAMPLE_UINT8, SAMPLE_UINT16, SAMPLE_FLOAT32, SAMPLE_FLOAT64 } SampleKind;

/* Feeds are what a pixel needs that no earlier dot affects, so whole rows are prepared ahead. */
enum {
    FEED_INPUT = 0, /* one for each channel */
    FEED_CARRIER = 3, /* what the threshold's strength multiplies */
    FEED_LOW,      /* the levels on either side of the input, */
    FEED_HIGH,
    FEED_INDEX,    /* and the lower one's index, as an integer */
    FEED_GRADIENT, /* four weights */
    FEED_EDGE = FEED_GRADIENT + 4, /* the sign of error that boosts the edge here, or 0 */
    FEED_TONE,                     /* the integer offset of its record in `by_tone` */
    FEED_THRESHOLD,                /* the whole threshold, where detail.c finds it */
    FEED_COUNT
};

enum {
    STRETCH = 256,        /* the most pixels that are taken at a time, so that they stay in cache */
    SLACK = 64,           /* floats after a feed or trace row that vector loops may overrun */
    PATTERN_REPEAT = 320, /* floats by which each row of a threshold pattern is continued */
    TONE_RECORDS = 258,   /* see _plan/tones.py */
    TONE_FIELDS = 8,      /* in each part of such a record */
    MAX_RADIUS = 32       /* of kernels and of edge enhancement */
};

/* A threshold that no error reaches, for pixels that must stay pure. */
#define UNREACHABLE 1e30f

typedef struct {
    int32_t trace, down, ahead; /* the receiver is `down` rows below the sender, `ahead` past it */
    float weight;
} Tap;

typedef struct {
    const Tap *taps;
    int count;
    int above; /* the first `above` taps come from earlier rows */
} Taps;

enum { BLOCK_COLORS = 8 };

/* The colours that a pixel tries at once. Each column is a colour and its index. */
typedef struct {
    float rows[4][BLOCK_COLORS];
} Block;

typedef struct {
    int size; /* cells along each axis, or 0 if there is no grid */
    const float *frame;
    const uint16_t *cells;
    const Block *blocks;
    const uint8_t *more_blocks;
} Grid;

/* See _plan/detail.py. */
typedef struct {
    uint8_t bases[256], strengths[256], text_grays[256];
    float text_tones[256][4];
    int32_t gain, keeps_text, uneven_groups;
    uint8_t group_bases[16], group_strengths[16];
    uint16_t by_tone[256];
} DetailTables;

typedef struct {
    int channels, turn_every, traces, depth, margin;
    unsigned features;
    unsigned feeds; /* bit i is set if feed i is in use */
    const float *by_tone;

    Feature kernel;
    Taps taps[3];
    float edge_threshold, noise_threshold, handed_on, error_bound;

    Feature carrier;
    int is_modulated;
    float threshold, strength; /* in the order of a tone's record, for which they stand in */
    const float *pattern;
    int pattern_rows, pattern_columns;
    float pure_below, pure_above;
    const DetailTables *detail;
    const int8_t *detail_pattern;
    const int32_t *color_keys;
    uint32_t key_multiplier, key_shift;
    Taps feedback;
    int ink_trace; /* the last trace, or -1 */

    Feature error;
    const float *coverage;
    float edge_weight;
    int edge_radius;
    Taps inks;
    int window_size, taps_per_window;
    const float *window_grays;

    Feature quantiser;
    int choices, linear;
    const float *srgb, *tones, *boundaries;
    float level_step[2]; /* 1 / (choices - 1): its whole 65536ths, and the rest */

    int oklab, face_count, gamut_size;
    float spacing, overshoot, error_gain, darkest, lightest;
    const float *matched, *faces, *gamut_bends, *gamut_table;
    const uint8_t *blue_spans;
    Grid grid;

    const char *stored;
    int stored_size, stored_step;
} Plan;

enum { HELD_PITCH = STRETCH + 2 * SLACK };

typedef struct {
    ptrdiff_t row, first, end; /* it holds these columns */
    _Alignas(64) uint8_t grays[HELD_PITCH];
    uint32_t keys[HELD_PITCH];    /* of colours; see _plan/detail.py */
    float values[3 * HELD_PITCH]; /* of each channel, unless the image is of plain bytes */
} GrayRow;

/* One thread's room for detail.c: the latest rows as 8-bit grays, and what it found in them. */
typedef struct {
    _Alignas(64) uint8_t detail[STRETCH], contrast[STRETCH], is_text[STRETCH], snapped[STRETCH];
    GrayRow rows[8];
    const uint8_t *grays; /* of the stretch, with text at its nearest level */
    const float *values;  /* as they were read, or NULL if they have not been */
    const uint32_t *keys;
    uint8_t *staged_codes; /* if set, it takes the thresholds' codes in place of FEED_THRESHOLD */
    int has_bad_values;
} Nearby;

/* Zeroing all of it would show in the time of a small image. */
SKH_INLINE void clear_nearby(Nearby *nearby)
{
    for (int i = 0; i < 8; i++)
        nearby->rows[i].row = nearby->rows[i].first = nearby->rows[i].end = 0;
    nearby->staged_codes = NULL, nearby->has_bad_values = 0;
}

typedef struct {
    /* Rows 0 to rows - 1 are halftoned. Rows -before to rows + after - 1 may be read. */
    const char *source;
    SampleKind sample;
    ptrdiff_t source_strides[3];
    char *result;
    ptrdiff_t result_strides[3];
    ptrdiff_t rows, columns, before, after;
    int64_t first_row; /* in the whole image */
    uint64_t key;      /* of the random values */

    float *carried; /* (depth + 1, traces, pitch): a ring of the latest rows' traces */
    ptrdiff_t pitch;
    Nearby *nearby;
    const char **loop; /* receives the name of the loop that ran, for the tests */
} Band;

/* Whether a path that serves these features can run the plan. */
SKH_INLINE int serves(unsigned features, const Plan *plan) { return !(plan->features & ~features); }

/* Column 0 of a trace, for a row of the band or one above it. Its margins are always zero. */
SKH_INLINE float *trace_row(const Plan *plan, const Band *band, ptrdiff_t row, int trace)
{
    int64_t slot = (band->first_row + row + plan->depth + 1) % (plan->depth + 1);
    return band->carried + (slot * plan->traces + trace) * band->pitch + plan->margin;
}

/* Return 1 if a row of the band runs to the right, or else -1. */
SKH_INLINE int direction(const Plan *plan, const Band *band, ptrdiff_t row)
{
    int64_t number = band->first_row + row;
    return plan->turn_every && number > 0 && number / plan->turn_every % 2 ? -1 : 1;
}

SKH_INLINE size_t wrapped(uint64_t place, unsigned period)
{
    return period & (period - 1) ? place % period : place & (period - 1);
}

/* Return the offset of a pixel in the tiled pattern, whose rows are repeated for any stretch. */
SKH_INLINE size_t place_in_pattern(const Plan *plan, const Band *band, ptrdiff_t row,
                                   ptrdiff_t column)
{
    return wrapped(band->first_row + row, plan->pattern_rows) *
               (plan->pattern_columns + PATTERN_REPEAT) +
           wrapped(column, plan->pattern_columns);
}

SKH_INLINE int result_channels(const Plan *plan)
{
    return plan->quantiser == NEAREST_COLOR ? 1 : plan->channels;
}

/* Ask the cache for a pixel and the ones above and below it. */
SKH_INLINE void prefetch_around(const void *pixel, ptrdiff_t row_bytes)
{
#ifdef HAS_GNU_C
    for (int row = -1; row <= 1; row++)
        __builtin_prefetch((const char *)pixel + row * row_bytes);
#endif
}

/* The routines that are built once for each instruction set. */
typedef struct {
    const char *name;
    /* Fill feeds[i * pitch + (0 to count)] for a stretch of one row. Return 0 for bad values. */
    int (*prepare)(const Plan *, const Band *, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count,
                   float *feeds, ptrdiff_t pitch);
    /* sums = start + the sum of weights[i] * rows[i], added in order. */
    void (*add_rows)(float *sums, const float *start, const float *const *rows, const Tap *taps,
                     int tap_count, ptrdiff_t count);
    void (*store)(const Plan *, const Band *, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count,
                  int channel, const uint8_t *choices);
    /* Scan the band on the lanes. The threads that are given `progress` share a raster scan. */
    int (*sweep)(const Plan *, const Band *, int64_t *progress, int threads);
} Backend;

enum { DONE, BAD_VALUES, NO_MEMORY };

/* `progress` holds this many zeroed values for each thread, and for two more. */
enum { PROGRESS_PITCH = 16 };

/* Return the index-th backend that this processor runs, plainest first, or NULL after the last. */
const Backend *available_backend(int index);

/* Let another thread run. */
void yield_core(int is_long_wait);

/* Denormals arise as error fades in black areas, and slow some processors a hundredfold. */
uint64_t flush_denormals(void);
void restore_denormals(uint64_t saved);

#endif
