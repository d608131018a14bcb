/* Preparing the feeds of a row: all that a pixel needs and that no earlier dot affects.
 *
 * The engine and the lanes both start from these, so each rule here is written once.
 */
#include <math.h>

#include "backend.h"
#include "gamut.h"
#include "gradient.h"
#include "rules.h"

/* A stretch of one row. Loops over it run on to a whole vector, into the feeds' slack. */
typedef struct {
    const Plan *plan;
    const Band *band;
    ptrdiff_t row, column, count;
    float *feeds;
    ptrdiff_t pitch;
} Stretch;

#define ROW(feed) (s.feeds + (feed) * s.pitch)
#define EACH_VECTOR(at, count) for (ptrdiff_t at = 0; at < (count); at += LANES)

typedef union {
    float at[STRETCH + 2 * MAX_RADIUS + 2 * LANES];
    vf alignment;
} Scratch;

SKH_INLINE vi columns_from(ptrdiff_t first) { return (vi)((vu)lane_numbers() + (uint32_t)first); }

static void linearise(const Plan *plan, float *values, ptrdiff_t count)
{
    EACH_VECTOR(at, count) save(values + at, srgb_to_linear(plan, load(values + at)));
}

/* Read a channel `down` rows below and `margin` pixels to either side of the stretch. */
SKH_INLINE void read_around(Stretch s, int down, int margin, int channel, int linear, float *values)
{
    ptrdiff_t count = s.count + 2 * margin;
    read_row(s.band, s.row + down, s.column - margin, count, channel, values);
    save(values + count, splat(0)); /* scratch rows start out undefined */
    if (linear)
        linearise(s.plan, values, count);
}

/* Return the bytes `margin` pixels before the stretch, if vectors can load them and as far again
 * around it, to either side and up and down. This spares most stretches a pass over each row. */
SKH_INLINE const uint8_t *bytes_around(Stretch s, int margin)
{
    const Band *band = s.band;
    if (band->sample != SAMPLE_UINT8 || band->source_strides[1] != 1 || s.plan->channels != 1 ||
        s.column < margin || s.column + s.count + margin + LANES > band->columns ||
        s.row - margin < -band->before || s.row + margin >= band->rows + band->after)
        return NULL;
    return (const uint8_t *)band->source + s.row * band->source_strides[0] + s.column - margin;
}

SKH_INLINE void sum_columns(Stretch s, int radius, float *sums)
{
    const uint8_t *bytes = s.plan->linear ? NULL : bytes_around(s, radius);
    if (bytes) {
        ptrdiff_t pitch = s.band->source_strides[0];
        EACH_VECTOR(at, s.count + 2 * radius) {
            vf sum = FROM_8_BITS(to_float(load_bytes(bytes + at - radius * pitch)));
            for (int down = 1 - radius; down <= radius; down++)
                sum += FROM_8_BITS(to_float(load_bytes(bytes + at + down * pitch)));
            save(sums + at, sum);
        }
        return;
    }
    Scratch values;
    read_around(s, -radius, radius, 0, s.plan->linear, sums);
    for (int down = 1 - radius; down <= radius; down++) {
        read_around(s, down, radius, 0, s.plan->linear, values.at);
        EACH_VECTOR(at, s.count + 2 * radius)
            save(sums + at, load(sums + at) + load(values.at + at));
    }
}

/* Zhuge and Nakano, section 4. */
SKH_INLINE void enhance_edges(Stretch s, int radius)
{
    Scratch sums;
    sum_columns(s, radius, sums.at);
    float area = (2 * radius + 1) * (2 * radius + 1), weight = s.plan->edge_weight;
    EACH_VECTOR(at, s.count) {
        vf sum = load(sums.at + at), input = load(ROW(FEED_INPUT) + at);
        for (int i = 1; i <= 2 * radius; i++)
            sum += load(sums.at + at + i);
        save(ROW(FEED_INPUT) + at, input + weight * (input - sum / area));
    }
}

/* Read grays in 256ths of an 8-bit level, so that sums of differences are exact. */
static void read_grays(Stretch s, int down, float *grays)
{
    const uint8_t *bytes = bytes_around(s, 1);
    save(grays + (s.count + 2 + LANES - 1) / LANES * LANES, splat(0));
    if (bytes) {
        bytes += down * s.band->source_strides[0];
        EACH_VECTOR(at, s.count + 2) save(grays + at, to_float(load_bytes(bytes + at) << 8));
        return;
    }
    Scratch channels[3];
    for (int i = 0; i < s.plan->channels; i++)
        read_around(s, down, 1, i, 0, channels[i].at);
    EACH_VECTOR(at, s.count + 2) {
        vf color[3], gray = load(channels[0].at + at);
        if (s.plan->channels == 3) {
            for (int i = 0; i < 3; i++)
                color[i] = load(channels[i].at + at);
            gray = luma(color);
        }
        save(grays + at, to_float(to_int(gray * (255.0f * 256) + 0.5f)));
    }
}

static void gradient_weights(Stretch s)
{
    const GradientLimits limits = gradient_limits(s.plan, 256);
    vu keys = row_keys(s.band, s.row, splat_int(0), KERNEL_NOISE);
    int step = direction(s.plan, s.band, s.row);
    Scratch rows[2];
    read_grays(s, 0, rows[0].at);
    read_grays(s, 1, rows[1].at);
    EACH_VECTOR(at, s.count) {
        vf grays[5] = {load(rows[0].at + at + 1)}, feeds[5];
        for (int i = 0; i < 4; i++)
            grays[1 + i] = load(rows[GRADIENT_DOWN[i]].at + at + 1 + GRADIENT_AHEAD[i] * step);
        gradient_feeds(limits, grays, random_bits(keys, columns_from(s.column + at)), feeds);
        for (int i = 0; i < 5; i++)
            save(ROW(FEED_GRADIENT + i) + at, feeds[i]);
    }
}

/* Error beyond the outermost levels could never be paid, and would smear. */
static void clip_to_levels(Stretch s)
{
    float darkest = s.plan->darkest, lightest = s.plan->lightest;
    for (int i = 0; i < s.plan->channels; i++) {
        float *input = ROW(FEED_INPUT + i);
        EACH_VECTOR(at, s.count) save(input + at, clamp(load(input + at), darkest, lightest));
    }
}

/* Find each input's position between its two levels, or between a palette's extremes. */
static void find_positions(Stretch s, float *positions)
{
    const Plan *plan = s.plan;
    float span = plan->lightest - plan->darkest, scale = span > 0 ? 1 / span : 0;
    EACH_VECTOR(at, s.count) {
        vf input = load(ROW(FEED_INPUT) + at), color[3], level[4];
        if (plan->channels == 3) {
            load_color(ROW(FEED_INPUT) + at, s.pitch, color);
            save(positions + at, (luma(color) - plan->darkest) * scale);
            continue;
        }
        vi index = count_reached(plan->tones + 4, plan->choices - 2, input);
        look_up(plan->tones, index, level); /* its tone, and the next level's */
        save(positions + at, (input - level[0]) / (level[1] - level[0]));
        if (plan->quantiser == BETWEEN_LEVELS) {
            save(ROW(FEED_LOW) + at, level[0]);
            save(ROW(FEED_HIGH) + at, level[1]);
            save(ROW(FEED_INDEX) + at, from_bits(index));
        }
    }
}

void prepare_carrier(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                     ptrdiff_t count, float *carrier)
{
    if (plan->carrier == PATTERN) {
        memcpy(carrier, plan->pattern + place_in_pattern(plan, band, row, column),
               count * sizeof(float));
        return;
    }
    vu keys = row_keys(band, row, splat_int(0), THRESHOLD_NOISE);
    EACH_VECTOR(at, count) {
        vu bits = random_bits(keys, columns_from(column + at));
        save(carrier + at, to_float((vi)(bits >> 8)) * 0x1p-24f - 0.5f);
    }
}

/* Find each pixel's record in the table of _plan/tones.py. */
static void find_tones(Stretch s, const float *positions)
{
    const Plan plan = *s.plan;
    EACH_VECTOR(at, s.count)
        save(ROW(FEED_TONE) + at, from_bits(record_of_position(&plan, load(positions + at))));
}

/* Mark the pixels that are exactly one of the palette's colours. See _plan/detail.py. */
static void find_own_colors(Stretch s, float *is_own)
{
    const Plan plan = *s.plan;
    EACH_VECTOR(at, s.count) {
        vi key = splat_int(0), found = splat_int(0);
        vf bucket[4];
        for (int i = 0; i < 3; i++)
            key = key << 10 | to_int(clamp(load(ROW(FEED_INPUT + i) + at), 0, 1) * 1020.0f + 0.5f);
        look_up((const float *)plan.color_keys,
                (vi)((vu)key * plan.key_multiplier >> plan.key_shift), bucket);
        for (int i = 0; i < 4; i++)
            found |= WHERE(bits_of(bucket[i]) == key);
        save(is_own + at, masked(found, splat(1)));
    }
}

/* Replace the input of text by the level or neutral colour nearest to it. Coloured text stays. */
static void snap_text(Stretch s, float *is_own)
{
    const Nearby *nearby = s.band->nearby;
    const float most_chroma = 0.15f;
    for (const uint8_t *next = nearby->is_text, *end = next + s.count;
         (next = memchr(next, 1, end - next)); next++) {
        ptrdiff_t at = next - nearby->is_text;
        if (s.plan->color_keys && is_own[at])
            continue;
        float *input = ROW(FEED_INPUT) + at;
        int is_gray = 1;
        for (int i = 1; i < s.plan->channels; i++)
            is_gray &= fabsf(input[i * s.pitch] - input[0]) < most_chroma;
        is_own[at] = is_gray;
        for (int i = 0; is_gray && i < s.plan->channels; i++)
            input[i * s.pitch] = s.plan->detail->text_tones[nearby->grays[at]][i];
    }
}

/* Read the input for thresholds.Detail. Return whether any of it was text, and may have changed. */
static int read_with_text(Stretch s, float *is_own)
{
    int has_text = look_around(s.plan, s.band, s.row, s.column, s.count);
    const float *values = s.band->nearby->values;
    if (!values)
        read_row(s.band, s.row, s.column, s.count, 0, ROW(FEED_INPUT));
    for (int i = 0; values && i < s.plan->channels; i++)
        memcpy(ROW(FEED_INPUT + i), values + i * HELD_PITCH, s.count * sizeof(float));
    if (s.plan->color_keys)
        find_own_colors(s, is_own);
    if (has_text)
        snap_text(s, is_own);
    return has_text;
}

/* Find the thresholds of thresholds.Detail. `is_own` marks a palette's own colours. */
static void detail_thresholds(Stretch s, const float *positions, const float *is_own)
{
    Nearby *nearby = s.band->nearby;
    const uint8_t *tones = nearby->grays;
    uint8_t *rounded = nearby->snapped; /* whose grays have been used */
    if (s.plan->features & ((QUANTISERS & ~BINARY) | LINEAR | ENHANCED_EDGES)) {
        round_to_tones(s.plan, positions, s.count, rounded);
        tones = rounded;
    }
    if (s.plan->color_keys) /* any pure tone makes the search ignore the error */
        for (ptrdiff_t at = 0; at < s.count; at++)
            rounded[at] &= is_own[at] == 0 ? 255 : 0;
    find_codes(s.plan, s.band, s.row, s.column, s.count, tones, nearby->codes);
    if (s.plan->feeds & 1 << FEED_THRESHOLD)
        EACH_VECTOR(at, s.count)
            save(ROW(FEED_THRESHOLD) + at, threshold_of_code(load_bytes(nearby->codes + at)));
}

static void tones_and_carrier(Stretch s, const float *is_own)
{
    const Plan *plan = s.plan;
    Scratch found;
    const float *positions = ROW(FEED_INPUT);
    if (plan->quantiser != BINARY || plan->channels == 3) {
        find_positions(s, found.at);
        positions = found.at;
    }
    if (plan->features & DETAIL)
        detail_thresholds(s, positions, is_own);
    if (plan->feeds & 1 << FEED_TONE)
        find_tones(s, positions);
    if (plan->features & POSITION)
        memcpy(ROW(FEED_CARRIER), positions, s.count * sizeof(float));
    else if (plan->feeds & 1 << FEED_CARRIER)
        prepare_carrier(plan, s.band, s.row, s.column, s.count, ROW(FEED_CARRIER));
}

SKH_INLINE const uint8_t *first_byte(Stretch s)
{
    const ptrdiff_t *strides = s.band->source_strides;
    return (const uint8_t *)s.band->source + s.row * strides[0] + s.column * strides[1];
}

static void map_colors(Stretch s, int as_in_bytes)
{
    Scratch outside;
    if (s.plan->blue_spans && as_in_bytes)
        find_outside_bytes(s.plan->blue_spans, first_byte(s), s.band->source_strides, s.count,
                           outside.at);
    else
        find_outside(s.plan, ROW(FEED_INPUT), s.pitch, s.count, outside.at);
    move_inside(s.plan, ROW(FEED_INPUT), s.pitch, s.count, outside.at);
}

SKH_INLINE void look_up_light(Stretch s, int channels)
{
    const ptrdiff_t step = s.band->source_strides[1], channel = s.band->source_strides[2];
    const uint8_t *bytes = first_byte(s);
    const float *light = s.plan->srgb + 1;
    _Pragma("GCC unroll 4") for (ptrdiff_t i = 0; i < s.count; i++, bytes += step)
        for (int c = 0; c < channels; c++)
            memcpy(ROW(FEED_INPUT + c) + i, light + 4 * (size_t)bytes[c * channel], sizeof *light);
}

SKH_INLINE void make_linear(Stretch s, int as_in_bytes)
{
    if (!as_in_bytes)
        for (int i = 0; i < s.plan->channels; i++)
            linearise(s.plan, ROW(FEED_INPUT + i), s.count);
    else if (s.plan->channels == 3)
        look_up_light(s, 3);
    else
        look_up_light(s, 1);
}

int prepare_row(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count, float *feeds, ptrdiff_t pitch)
{
    int good = 1;
    for (ptrdiff_t done = 0; done < count; done += STRETCH) {
        ptrdiff_t length = count - done < STRETCH ? count - done : STRETCH;
        Stretch s = {plan, band, row, column + done, length, feeds + done, pitch};
        /* While the input is as the image's bytes have it, tables can stand in for arithmetic. */
        int as_in_bytes = band->sample == SAMPLE_UINT8;
        Scratch is_own;
        if (plan->features & DETAIL) {
            as_in_bytes &= !read_with_text(s, is_own.at);
            good &= !band->nearby->has_bad_values;
        } else if (!as_in_bytes || !plan->linear) {
            good &= plan->channels == 3
                        ? read_colors(band, row, s.column, length, ROW(FEED_INPUT), pitch)
                        : read_row(band, row, s.column, length, 0, ROW(FEED_INPUT));
        }
        if (plan->linear)
            make_linear(s, as_in_bytes);
        if (plan->edge_radius == 1) /* the usual one, with its loops unrolled */
            enhance_edges(s, 1);
        else if (plan->edge_radius)
            enhance_edges(s, plan->edge_radius);
        if (plan->face_count)
            map_colors(s, as_in_bytes && !plan->edge_radius);
        if (plan->quantiser == BETWEEN_LEVELS || plan->quantiser == NEAREST_LEVEL)
            clip_to_levels(s);
        if (plan->features & DETAIL ||
            plan->feeds & (1 << FEED_TONE | 1 << FEED_CARRIER | 1 << FEED_INDEX))
            tones_and_carrier(s, is_own.at);
        if (plan->kernel == GRADIENT_WEIGHTS)
            gradient_weights(s);
    }
    return good;
}
