/* The lanes: STRIP runs of pixels that advance together, one pixel of each at every step.
 *
 * A layout says what the runs are: rows in wavefront.c, and parts of one row in segments.c. It
 * defines VECTORS and RUN_IN(vector, lane), and tells each step where its traces lie. The rules of
 * step.h and the staging of staging.h serve both.
 */
#ifndef SKH_STRIP_H
#define SKH_STRIP_H

#include <stdlib.h>

#include "backend.h"

enum {
    STRIP = VECTORS * LANES,
    RUN_PITCH = STRETCH + 16 /* of the staged feeds and choices; a power of two would collide */
};

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define EACH(v) _Pragma("GCC unroll 16") for (int v = 0; v < VECTORS; v++)
#define EACH_IN_PAIRS(v) _Pragma("GCC unroll 2") for (int v = 0; v < VECTORS; v++)
#define EACH_IN_TURN(v) _Pragma("GCC unroll 1") for (int v = 0; v < VECTORS; v++)

/* Callers pass constants here, so that each common method compiles to a loop of its own. */
typedef struct {
    int channels;
    Feature quantiser, kernel, error;
    int has_tones, is_modulated, has_detail, has_feedback, is_bounded, is_weakened;
    int taps; /* of the kernel */
} Variant;

enum { ANY_TAPS };

SKH_INLINE Variant variant_of(unsigned features, int taps)
{
    return (Variant){
        .channels = features & THREE_CHANNELS ? 3 : 1,
        .quantiser = features & QUANTISERS,
        .kernel = features & KERNELS,
        .error = features & ERRORS,
        .has_tones = features & BY_TONE,
        .is_modulated = features & MODULATED,
        .has_detail = features & DETAIL,
        .has_feedback = features & FEEDBACK,
        .is_bounded = features & BOUNDED_ERROR,
        .is_weakened = features & WEAKENED,
        .taps = taps,
    };
}

/* Whether a loop that was compiled for exactly these features can run the plan. */
SKH_INLINE int is_compiled_for(unsigned features, const Plan *plan)
{
    return serves(features | IN_THE_FEEDS, plan) && (plan->features & features) == features;
}

/* 8-bit input is staged as it is, a quarter the size, if its feeds depend on the byte alone,
 * or on that and the four that the gradient kernel compares it with. */
typedef enum { AS_FLOATS, AS_BYTES_TO_SCALE, AS_BYTES_TO_LOOK_UP, AS_NEIGHBOURHOODS } Staging;

enum { BYTE_PLANES = 5, CODE_PLANE = 3 };

typedef struct {
    vf feeds[FEED_COUNT][4][VECTORS]; /* of four steps */
    vi choices[3][4][VECTORS];
    vf words[BYTE_PLANES][4][VECTORS]; /* the input or the choices of 16 steps, four to a word */
    vf thresholds[VECTORS], first_weights[TONE_FIELDS - 2][VECTORS];
    vi outcomes[VECTORS]; /* offsets in the table of a printer's grays */
    vu noise_keys[VECTORS];
    vf first_records[3]; /* of the palette or the printer's grays, one in each lane */
    uint8_t tone_by_byte[256];
    float by_byte[256][4]; /* the input, the two levels, and the index above the tone */

    /* At step t, run i is at row first_row + i * row_step and column t + i * column_step. */
    ptrdiff_t first_row, runs, row_step, column_step;
    vi run_rows[VECTORS], run_columns[VECTORS]; /* those two products */
    int direction;

    const Plan *plan;
    const Band *band;
    Tap *reads; /* all earlier pixels that a step reads: the next three lists, end to end */
    int first_tap[3], first_feedback, first_ink, read_count;
    Staging staging;
    Plan row_plan;         /* the same plan, with only those feeds that are staged as floats */
    float *staged_feeds;   /* (FEED_COUNT, STRIP, RUN_PITCH) */
    uint8_t *staged_bytes; /* (BYTE_PLANES, STRIP, RUN_PITCH) */
    ptrdiff_t first_step;  /* of those that are staged */
    vf (*turned_pattern)[VECTORS]; /* for each step of its period, or NULL */
} Strip;

typedef struct {
    ptrdiff_t t;
    vf *const *reads, *const *writes; /* the place of each read, and of each trace */
    ptrdiff_t shift;                  /* from all those places */
    int at_edge;                      /* set near the image's borders */
} Step;

/* Which runs are within the image's columns at step t. */
SKH_INLINE vi in_columns(const Strip *s, int v, ptrdiff_t t)
{
    return (vu)((int32_t)t + s->run_columns[v]) < (uint32_t)s->band->columns;
}

/* Which of the pixels `up` rows above and `back` columns behind step t's are in the image. */
SKH_INLINE vi in_image(const Strip *s, int v, ptrdiff_t t, int up, int back)
{
    int32_t missing_rows = MAX(up - (s->band->first_row + s->first_row), 0);
    return in_columns(s, v, t - back * s->direction) & (s->run_rows[v] >= missing_rows);
}

/* Lanes outside the image run like the others, so a layout blanks what they left. */
SKH_INLINE void blank_outside(const Strip *s, Step step)
{
    vi inside[VECTORS];
    EACH(v) inside[v] = in_columns(s, v, step.t);
    for (int i = 0, count = s->plan->traces; i < count; i++) {
        vf *trace = step.writes[i] + step.shift;
        EACH(v) trace[v] = masked(inside[v], trace[v]);
    }
}

/* The features that ask nothing of a pixel's input. */
enum {
    ANY_INPUT = FIXED_WEIGHTS | TONE_WEIGHTS | ERRORS | MODULATED | PATTERN | NOISE | FEEDBACK |
                BOUNDED_ERROR
};

/* Whether a pixel's input is its sample as it was read, given leave for some more features. */
SKH_INLINE int keeps_input(const Plan *plan, unsigned more)
{
    return serves(ANY_INPUT | more | BINARY | BY_TONE, plan) ||
           serves(ANY_INPUT | more | EVEN_LEVELS, plan);
}

static inline Staging choose_staging(const Plan *plan, const Band *band)
{
    if (band->sample != SAMPLE_UINT8)
        return AS_FLOATS;
    if (keeps_input(plan, DETAIL))
        return AS_BYTES_TO_SCALE;
    if (keeps_input(plan, GRADIENT_WEIGHTS | WEAKENED | EDGE_DIRECTED))
        return AS_NEIGHBOURHOODS;
    unsigned grays = BINARY | BETWEEN_LEVELS | EVEN_LEVELS | NEAREST_LEVEL;
    if (serves(ANY_INPUT | grays | BY_TONE | LINEAR | DETAIL, plan))
        return AS_BYTES_TO_LOOK_UP;
    return AS_FLOATS;
}

/* Return the period of a pattern that is worth turning once for a whole strip of rows, or 0. */
static inline size_t period_to_turn(const Plan *plan, const Band *band)
{
    int period = plan->features & PATTERN ? plan->pattern_columns : 0;
    int repeats = period % 4 == 0 && period <= 2 * STRETCH && period < band->columns;
    return repeats && !plan->turn_every ? period : 0;
}

/* Return the feeds that go through `staged_feeds`. The others have cheaper ways to the lanes. */
static inline unsigned feeds_to_stage(const Plan *plan, Staging staging, int has_turned_pattern)
{
    unsigned feeds =
        plan->feeds & (staging == AS_FLOATS ? ~(1u << FEED_THRESHOLD) : 1u << FEED_CARRIER);
    if (has_turned_pattern)
        feeds &= ~(1u << FEED_CARRIER);
    return feeds;
}

/* Prepare the feeds of every byte, once. */
static inline void fill_by_byte(Strip *s)
{
    uint8_t bytes[256];
    float feeds[FEED_COUNT][256] = {0}, positions[256];
    for (int i = 0; i < 256; i++)
        bytes[i] = i;
    Band ramp = {(char *)bytes, SAMPLE_UINT8, {0, 1}, .rows = 1, .columns = 256};
    Plan alone = *s->plan; /* with no regard to a byte's neighbours */
    alone.features &= ~DETAIL;
    prepare_row(&alone, &ramp, 0, 0, 256, (float *)feeds, 256);
    for (int i = 0; i < 256; i++) {
        uint32_t tone, index;
        memcpy(&tone, &feeds[FEED_TONE][i], 4), memcpy(&index, &feeds[FEED_INDEX][i], 4);
        float record[4] = {feeds[FEED_INPUT][i], feeds[FEED_LOW][i], feeds[FEED_HIGH][i]};
        memcpy(record + 3, &(uint32_t){index << 16 | tone}, 4);
        memcpy(s->by_byte[i], record, sizeof record);
        int is_binary = alone.quantiser == BINARY;
        positions[i] = is_binary ? record[0] : (record[0] - record[1]) / (record[2] - record[1]);
    }
    round_to_tones(&alone, positions, 256, s->tone_by_byte);
}

static inline int add_reads(Strip *s, Taps taps)
{
    int first = s->read_count;
    for (int i = 0; i < taps.count; i++)
        s->reads[s->read_count++] = taps.taps[i];
    return first;
}

SKH_INLINE void *aligned(void *block) { return (char *)block + 64 - (uintptr_t)block % 64; }

/* Set up a zeroed strip, except for its runs. Return the block to free, or NULL. */
static inline void *open_strip(Strip *s, const Plan *plan, const Band *band)
{
    size_t reads = plan->feedback.count + plan->inks.count;
    for (int c = 0; c < plan->channels; c++)
        reads += plan->taps[c].count;
    s->plan = plan, s->band = band, s->direction = 1;
    s->staging = choose_staging(plan, band);
    size_t staged = STRIP * RUN_PITCH, period = period_to_turn(plan, band);
    unsigned float_feeds = feeds_to_stage(plan, s->staging, period);
    size_t feeds = float_feeds ? 32 - __builtin_clz(float_feeds) : period > 0;
    s->row_plan = *plan, s->row_plan.feeds = float_feeds;
    void *block = malloc(64 + (period * STRIP + feeds * staged) * sizeof(float) +
                         BYTE_PLANES * staged + reads * sizeof(Tap));
    if (!block)
        return NULL;

    s->turned_pattern = period ? aligned(block) : NULL;
    s->staged_feeds = (float *)aligned(block) + period * STRIP;
    s->staged_bytes = (uint8_t *)(s->staged_feeds + feeds * staged);
    s->reads = (Tap *)(s->staged_bytes + BYTE_PLANES * staged);
    /* Lanes outside the image read what is staged too. */
    for (size_t feed = 0; feed < feeds; feed++)
        if (float_feeds >> feed & 1)
            memset(s->staged_feeds + feed * staged, 0, staged * sizeof(float));
    memset(s->staged_bytes, 0, (s->staging == AS_NEIGHBOURHOODS ? BYTE_PLANES : 1) * staged);
    if (plan->features & DETAIL)
        memset(s->staged_bytes + CODE_PLANE * staged, 0, staged);
    if (s->staging == AS_BYTES_TO_LOOK_UP)
        fill_by_byte(s);
    for (int c = 0; c < plan->channels; c++)
        s->first_tap[c] = add_reads(s, plan->taps[c]);
    s->first_feedback = add_reads(s, plan->feedback);
    s->first_ink = add_reads(s, plan->inks);
    const float *table = plan->coverage ? plan->coverage : plan->tones;
    for (int i = 0; i < 3 * (plan->coverage ? LANES : MIN(plan->choices, LANES)); i++)
        s->first_records[i % 3][i / 3] = table[i / 3 * 4 + i % 3];
    return block;
}

static inline void space_runs(Strip *s, ptrdiff_t row_step, ptrdiff_t column_step)
{
    s->row_step = row_step, s->column_step = column_step;
    EACH(v) {
        s->run_rows[v] = RUN_IN(v, lane_numbers()) * (int32_t)row_step;
        s->run_columns[v] = RUN_IN(v, lane_numbers()) * (int32_t)column_step;
    }
}

#endif
