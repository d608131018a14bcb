/* Preparing the feeds of a row: all that a pixel needs and that no earlier dot affects.
 *
 * The engine and the lanes both start from these, so each rule here is written once.
 */
#include "detail_feeds.h"
#include "edge_feeds.h"
#include "gamut.h"

/* No dots can match a gray beyond the outermost levels, so its error would build up and smear. */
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
    if (plan->channels == 3) {
        const float darkest = plan->darkest;
        EACH_VECTOR(at, s.count) {
            vf color[3];
            load_color(ROW(FEED_INPUT) + at, s.pitch, color);
            save(positions + at, (luma(color) - darkest) * scale);
        }
        return;
    }
    EACH_VECTOR(at, s.count) {
        vf input = load(ROW(FEED_INPUT) + at), level[4];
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

static void tones_and_carrier(Stretch s, const float *is_own)
{
    const Plan *plan = s.plan;
    Scratch found;
    float *positions = ROW(FEED_INPUT);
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

/* Return the stretch's 8-bit colours as words, or NULL if it is of another kind. */
SKH_INLINE const uint32_t *color_words(Stretch s, uint32_t *room)
{
    if (s.plan->channels != 3 || s.band->sample != SAMPLE_UINT8)
        return NULL;
    if (s.plan->features & DETAIL)
        return s.band->nearby->keys;
    read_words(s.band, s.row, s.column, s.count, room);
    return room;
}

/* While the input is as the image's `words` have it, a table can stand in for arithmetic. */
static void map_colors(Stretch s, const uint32_t *words)
{
    Scratch outside;
    if (s.plan->blue_spans && words)
        find_outside_words(s.plan->blue_spans, words, s.count, outside.at);
    else
        find_outside(s.plan, ROW(FEED_INPUT), s.pitch, s.count, outside.at);
    move_inside(s.plan, ROW(FEED_INPUT), s.pitch, s.count, outside.at);
}

static void split_words(Stretch s, const uint32_t *words)
{
    if (!s.plan->linear) {
        EACH_VECTOR(at, s.count)
            for (int i = 0; i < 3; i++)
                save(ROW(FEED_INPUT + i) + at, tone_of_byte(load_words(words + at), i));
        return;
    }
    const float *light = byte_lights(s.plan);
    EACH_VECTOR(at, s.count) /* whole vectors wait less for the cache than single floats */
        _Pragma("GCC unroll 3") for (int i = 0; i < 3; i++) {
            vf lights = splat(0);
            EACH_LANE(lane) LANE(lights, lane) = light[words[at + lane] >> 8 * i & 255];
            save(ROW(FEED_INPUT + i) + at, lights);
        }
}

static void look_up_grays(Stretch s)
{
    const ptrdiff_t *strides = s.band->source_strides, step = strides[1];
    const uint8_t *bytes = (const uint8_t *)s.band->source + s.row * strides[0] + s.column * step;
    const float *light = byte_lights(s.plan);
    _Pragma("GCC unroll 8") for (ptrdiff_t i = 0; i < s.count; i++)
        ROW(FEED_INPUT)[i] = light[bytes[i * step]];
}

/* Read the input, as light if the plan is linear. Return 0 for bad values. */
SKH_INLINE int read_input(Stretch s, const uint32_t *words)
{
    const Band *band = s.band;
    int good = 1;
    if (words) {
        split_words(s, words);
        return good;
    }
    if (band->sample == SAMPLE_UINT8 && s.plan->linear) {
        look_up_grays(s);
        return good;
    }
    if (s.plan->features & DETAIL && band->nearby->values) {
        copy_input(s);
        good = !band->nearby->has_bad_values;
    } else {
        for (int i = 0; i < s.plan->channels; i++)
            good &= read_row(band, s.row, s.column, s.count, i, ROW(FEED_INPUT + i));
    }
    for (int i = 0; s.plan->linear && i < s.plan->channels; i++)
        linearise(s.plan, ROW(FEED_INPUT + i), s.count);
    return good;
}

int prepare_row(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count, float *feeds, ptrdiff_t pitch)
{
    int good = 1;
    for (ptrdiff_t done = 0; done < count; done += STRETCH) {
        ptrdiff_t length = count - done < STRETCH ? count - done : STRETCH;
        Stretch s = {plan, band, row, column + done, length, feeds + done, pitch};
        int has_text = plan->features & DETAIL && look_around(plan, band, row, s.column, length);
        uint32_t room[STRETCH + LANES];
        const uint32_t *words = color_words(s, room);
        good &= read_input(s, words);
        if (plan->edge_radius == 1) /* the usual one, with its loops unrolled */
            enhance_edges(s, 1);
        else if (plan->edge_radius)
            enhance_edges(s, plan->edge_radius);
        if (plan->face_count)
            map_colors(s, plan->edge_radius ? NULL : words);
        if (plan->quantiser == BETWEEN_LEVELS || plan->quantiser == NEAREST_LEVEL)
            clip_to_levels(s);
        Scratch is_own;
        if (plan->color_keys)
            find_own_colors(s, is_own.at);
        if (has_text)
            snap_input(s, is_own.at);
        if (plan->features & DETAIL ||
            plan->feeds & (1 << FEED_TONE | 1 << FEED_CARRIER | 1 << FEED_INDEX))
            tones_and_carrier(s, is_own.at);
        if (plan->kernel == GRADIENT_WEIGHTS)
            gradient_weights(s);
    }
    return good;
}
