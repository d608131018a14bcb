/* Between the image's rows and the steps of the lanes.
 *
 * A stretch of each run is staged, so that a step is a column. Sixteen bytes of each run are then
 * turned at a time: four steps of a feed, or sixteen of 8-bit values.
 */
#ifndef SKH_STAGING_H
#define SKH_STAGING_H

#include "gradient.h"
#include "rules.h"
#include "strip.h"

SKH_INLINE void turn(const void *staged, size_t item_size, vf columns[4][VECTORS])
{
    EACH_IN_PAIRS(v) {
        const float *runs[LANES];
        vf turned[4];
        EACH_LANE(lane)
            runs[lane] = (const float *)staged + RUN_IN(v, lane) * RUN_PITCH * item_size / 4;
        load_records(runs, turned);
        for (int i = 0; i < 4; i++)
            columns[i][v] = turned[i];
    }
}

/* Two levels without tones need only the input. */
SKH_INLINE void look_up_feeds(Strip *s, const uint8_t *words, int has_levels, int has_tones)
{
    for (int i = 0; i < 4; i++)
        EACH_IN_TURN(v) {
            const float *records[LANES];
            vf fields[4];
            EACH_LANE(lane) records[lane] = s->by_byte[words[4 * (v * LANES + lane) + i]];
            load_records(records, fields);
            s->feeds[FEED_INPUT][i][v] = fields[0];
            if (has_levels) {
                s->feeds[FEED_LOW][i][v] = fields[1];
                s->feeds[FEED_HIGH][i][v] = fields[2];
                s->feeds[FEED_INDEX][i][v] = (vf)((vi)fields[3] >> 16);
            }
            if (has_tones)
                s->feeds[FEED_TONE][i][v] = (vf)((vi)fields[3] & 0xffff);
        }
}

/* Compare one vector of the step at `staged` with its neighbours, for the gradient kernel. */
SKH_INLINE Contrasts contrasts_at(const Strip *s, ptrdiff_t staged, int v)
{
    vf grays[5];
    for (int i = 0; i < 5; i++)
        grays[i] = to_float(byte_of((vi)s->words[i][staged >> 2 & 3][v], staged & 3));
    return contrasts_of(grays);
}

SKH_INLINE vu kernel_noise(const Strip *s, ptrdiff_t staged, int v)
{
    return random_bits(s->noise_keys[v], (int32_t)(s->first_step + staged) + s->run_columns[v]);
}

static inline void weigh_four_steps(Strip *s, ptrdiff_t staged)
{
    const GradientLimits limits =
        gradient_limits(s->plan, s->plan->features & EDGE_DIRECTED, 1);
    for (ptrdiff_t at = staged; at < staged + 4; at++)
        EACH_IN_PAIRS(v) {
            vf feeds[5];
            Contrasts contrasts = contrasts_at(s, at, v);
            Mixture mixture = gradient_mixture(limits, &contrasts, kernel_noise(s, at, v));
            gradient_feeds(&mixture, feeds);
            for (int i = 0; i < 5; i++)
                s->feeds[FEED_GRADIENT + i][at & 3][v] = feeds[i];
        }
}

/* Return the turned pattern of the four steps from `staged` on. */
SKH_INLINE const vf *pattern_at(const Strip *s, ptrdiff_t staged)
{
    int period = s->plan->pattern_columns, at = (int32_t)(s->first_step + staged) % period;
    return s->turned_pattern[at < 0 ? at + period : at];
}

SKH_INLINE void turn_bytes(Strip *s, ptrdiff_t staged)
{
    for (int i = 0; i < (s->staging == AS_NEIGHBOURHOODS ? BYTE_PLANES : 1); i++)
        turn(s->staged_bytes + i * STRIP * RUN_PITCH + staged, 1, s->words[i]);
}

SKH_INLINE void turn_codes(Strip *s, ptrdiff_t staged)
{
    turn(s->staged_bytes + CODE_PLANE * STRIP * RUN_PITCH + staged, 1, s->words[CODE_PLANE]);
}

/* Fill the feeds of the four steps from `staged` on, which may be the first of their sixteen. */
SKH_INLINE void turn_feeds(Strip *s, Variant is, ptrdiff_t staged, int is_first)
{
    for (unsigned feeds = s->row_plan.feeds; feeds; feeds &= feeds - 1) {
        int feed = __builtin_ctz(feeds);
        turn(s->staged_feeds + feed * STRIP * RUN_PITCH + staged, 4, s->feeds[feed]);
    }
    if (is.is_modulated && s->turned_pattern)
        memcpy(s->feeds[FEED_CARRIER], pattern_at(s, staged), sizeof *s->feeds);
    if (is.has_detail && is_first)
        turn_codes(s, staged & ~15);
    for (int v = 0; is.has_detail && v < VECTORS; v++)
        for (int i = 0; i < 4; i++)
            s->feeds[FEED_THRESHOLD][i][v] =
                threshold_of_code(byte_of((vi)s->words[CODE_PLANE][staged >> 2 & 3][v], i));
    if (is.channels == 3 || s->staging == AS_FLOATS)
        return;
    if (is_first)
        turn_bytes(s, staged & ~15);
    if (is.kernel == GRADIENT_WEIGHTS)
        weigh_four_steps(s, staged);
    const vf *words = s->words[0][staged >> 2 & 3];
    if (s->staging == AS_BYTES_TO_LOOK_UP) {
        look_up_feeds(s, (const uint8_t *)words, is.quantiser == BETWEEN_LEVELS, is.has_tones);
        return;
    }
    for (int v = 0; v < VECTORS; v++) {
        vi word = (vi)words[v];
        for (int i = 0; i < 4; i++) {
            s->feeds[FEED_INPUT][i][v] = tone_of_byte(word, i);
            if (is.has_tones)
                s->feeds[FEED_TONE][i][v] = (vf)record_of_tone(byte_of(word, i));
        }
    }
}

/* Stage the choices of sixteen steps. They take the place of input bytes that have been used. */
SKH_INLINE void turn_back(Strip *s, int channel, ptrdiff_t staged)
{
    vf(*words)[VECTORS] = s->words[channel];
    uint8_t *to = s->staged_bytes + channel * STRIP * RUN_PITCH + staged;
    EACH_IN_TURN(v) {
        vf runs[4];
        transpose_quads(words[0][v], words[1][v], words[2][v], words[3][v], runs);
        _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++)
            save_quads(to + RUN_IN(v, i) * RUN_PITCH, RUN_IN(0, 4) * RUN_PITCH, runs[i]);
    }
}

/* Put away the choices of four steps, which may be the last of their sixteen. */
SKH_INLINE void turn_choices(Strip *s, int channel, ptrdiff_t staged, int is_last)
{
    vf *word = s->words[channel][staged >> 2 & 3];
    vi(*steps)[VECTORS] = s->choices[channel];
    EACH(v) word[v] = (vf)((vu)steps[0][v] | (vu)steps[1][v] << 8 | (vu)steps[2][v] << 16 |
                           (vu)steps[3][v] << 24);
    if (is_last)
        turn_back(s, channel, staged & ~15);
}

/* The part of run i that lies in the image, in the `count` steps from `start` on. */
typedef struct {
    ptrdiff_t row, column, count, staged;
} Span;

SKH_INLINE Span span_of(const Strip *s, ptrdiff_t i, ptrdiff_t start, ptrdiff_t count)
{
    ptrdiff_t origin = start + i * s->column_step, first = MAX(origin, 0);
    return (Span){s->first_row + i * s->row_step, first,
                  MIN(origin + count, s->band->columns) - first, i * RUN_PITCH + first - origin};
}

SKH_INLINE void copy_bytes(void *to, const void *from, ptrdiff_t count)
{
    if (count == STRETCH)
        _Pragma("GCC unroll 8") for (int at = 0; at < STRETCH / 4; at += LANES)
            save((float *)to + at, load((const float *)from + at));
    else
        memcpy(to, from, count);
}

SKH_INLINE void stage_bytes(const Band *band, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count,
                            uint8_t *bytes)
{
    ptrdiff_t stride = band->source_strides[1];
    const char *from = band->source + row * band->source_strides[0] + column * stride;
    if (stride == 1)
        copy_bytes(bytes, from, count);
    else
        for (ptrdiff_t i = 0; i < count; i++)
            bytes[i] = from[i * stride];
}

/* Stage the pixels that the gradient kernel compares with, the border repeated. */
static inline void stage_neighbours(const Strip *s, Span at)
{
    const Band *band = s->band;
    for (int i = 0; i < 4; i++) {
        uint8_t *bytes = s->staged_bytes + (1 + i) * STRIP * RUN_PITCH + at.staged;
        ptrdiff_t row = MIN(at.row + GRADIENT_DOWN[i], band->rows + band->after - 1);
        ptrdiff_t column = at.column + GRADIENT_AHEAD[i] * s->direction, last = at.count - 1;
        int before = column < 0, after = column + last == band->columns;
        stage_bytes(band, row, column + before, at.count - before - after, bytes + before);
        if (before || after)
            stage_bytes(band, row, before ? 0 : band->columns - 1, 1, bytes + after * last);
    }
}

/* Stage bytes with their text snapped, and their thresholds' codes, as `prepare_row` would. */
static inline void stage_with_detail(const Strip *s, Span at)
{
    Nearby *nearby = s->band->nearby;
    look_around(s->plan, s->band, at.row, at.column, at.count);
    copy_bytes(s->staged_bytes + at.staged, nearby->grays, at.count);
    const uint8_t *tones = nearby->grays;
    if (s->staging == AS_BYTES_TO_LOOK_UP) {
        _Pragma("GCC unroll 8") for (ptrdiff_t i = 0; i < at.count; i++)
            nearby->snapped[i] = s->tone_by_byte[tones[i]];
        tones = nearby->snapped;
    }
    find_codes(s->plan, s->band, at.row, at.column, at.count, tones, nearby->staged_codes);
}

/* Give the idle code to what lies outside the image, on either side of a span of run i. */
static inline void idle_outside(const Strip *s, ptrdiff_t i, Span at)
{
    uint8_t *plane = s->staged_bytes + CODE_PLANE * STRIP * RUN_PITCH;
    ptrdiff_t first = i * RUN_PITCH, end = first + STRETCH;
    ptrdiff_t from = at.count > 0 ? at.staged : end, to = from + MAX(at.count, 0);
    memset(plane + first, 0, from - first);
    memset(plane + to, 0, end - to);
}

/* Return 0 for bad values. */
static inline int stage_runs(Strip *s, ptrdiff_t start, ptrdiff_t count)
{
    int good = 1, has_detail = s->plan->features & DETAIL;
    int only_reads = s->row_plan.feeds == 1 << FEED_INPUT && keeps_input(s->plan, 0);
    s->first_step = start;
    if (s->staging == AS_NEIGHBOURHOODS)
        EACH(v) s->noise_keys[v] = row_keys(s->band, s->first_row, s->run_rows[v], KERNEL_NOISE);
    for (ptrdiff_t i = 0; i < s->runs; i++) {
        Span at = span_of(s, i, start, count);
        float *feeds = s->staged_feeds + at.staged;
        if (at.count <= 0) {
            if (has_detail)
                idle_outside(s, i, at);
            continue;
        }
        /* Whole blocks of codes may run on into the next run, which is staged later. */
        s->band->nearby->staged_codes =
            s->staged_bytes + CODE_PLANE * STRIP * RUN_PITCH + at.staged;
        if (s->staging == AS_FLOATS) {
            good &= only_reads ? read_row(s->band, at.row, at.column, at.count, 0, feeds)
                               : prepare_row(&s->row_plan, s->band, at.row, at.column, at.count,
                                             feeds, STRIP * RUN_PITCH);
        } else if (has_detail) {
            stage_with_detail(s, at);
        } else {
            if (s->staging == AS_NEIGHBOURHOODS)
                stage_neighbours(s, at);
            stage_bytes(s->band, at.row, at.column, at.count, s->staged_bytes + at.staged);
            if (s->row_plan.feeds)
                prepare_carrier(s->plan, s->band, at.row, at.column, at.count,
                                feeds + FEED_CARRIER * STRIP * RUN_PITCH);
        }
        if (has_detail && at.count < count)
            idle_outside(s, i, at);
    }
    return good;
}

static inline void store_runs(const Strip *s, ptrdiff_t start, ptrdiff_t count)
{
    const Band *band = s->band;
    int channels = result_channels(s->plan);
    int is_plain = channels == 1 && s->plan->stored_step == 1 && band->result_strides[1] == 1;
    for (ptrdiff_t i = 0; i < s->runs; i++) {
        Span at = span_of(s, i, start, count);
        const uint8_t *choices = s->staged_bytes + at.staged;
        if (at.count <= 0)
            continue;
        if (is_plain)
            copy_bytes(band->result + at.row * band->result_strides[0] + at.column, choices,
                       at.count);
        else
            for (int c = 0; c < channels; c++)
                store_row(s->plan, band, at.row, at.column, at.count, c,
                          choices + c * STRIP * RUN_PITCH);
    }
}

/* Turn one period of the threshold's pattern for these runs, to serve every later period too. */
static inline void turn_pattern(Strip *s)
{
    ptrdiff_t period = s->turned_pattern ? s->plan->pattern_columns : 0;
    float *staged = s->staged_feeds; /* free until the runs are staged */
    for (ptrdiff_t t = 0; t < period; t += STRETCH) {
        ptrdiff_t count = MIN(STRETCH, period - t);
        for (ptrdiff_t i = 0; i < STRIP; i++)
            prepare_carrier(s->plan, s->band, s->first_row + i * s->row_step,
                            period + (t + i * s->column_step) % period, count,
                            staged + i * RUN_PITCH);
        for (ptrdiff_t done = 0; done < count; done += 4)
            turn(staged + done, 4, s->turned_pattern + t + done);
    }
}

#endif
