/* The feeds of thresholds.Detail, from what `look_around` has found in a stretch. */
#ifndef SKH_DETAIL_FEEDS_H
#define SKH_DETAIL_FEEDS_H

#include <stdlib.h>

#include "stretch.h"

/* Take the input from the rows that `look_around` has read. */
static void copy_input(Stretch s)
{
    for (int i = 0; i < s.plan->channels; i++) {
        const float *values = s.band->nearby->values + i * HELD_PITCH;
        _Pragma("GCC unroll 4") EACH_VECTOR(at, s.count)
            save(ROW(FEED_INPUT + i) + at, in_order(load(values + at))); /* memcpy is slower */
    }
}

/* Mask the pixels that are exactly one of the palette's colours. See _plan/detail.py. */
static void find_own_colors(Stretch s, float *is_own)
{
    const uint32_t *keys = s.band->nearby->keys;
    const uint32_t multiplier = s.plan->key_multiplier, shift = s.plan->key_shift;
    const int32_t *table = s.plan->color_keys;
    uint32_t slots[STRETCH];
    EACH_VECTOR(at, s.count)
        unpack((vi)((vu)load_words(keys + at) * multiplier >> shift), slots + at);
    EACH_VECTOR(at, s.count) {
        vi found = splat_int(0);
        EACH_LANE(lane) LANE(found, lane) = table[slots[at + lane]];
        save(is_own + at, from_bits(WHERE(found == load_words(keys + at))));
    }
}

SKH_INLINE int is_nearly_gray(uint32_t key)
{
    enum { MOST_CHROMA = 38 };
    int red = key & 255, green = key >> 8 & 255, blue = key >> 16 & 255;
    return abs(green - red) <= MOST_CHROMA && abs(blue - red) <= MOST_CHROMA;
}

/* Replace the input of text by the level or neutral colour nearest to it. Coloured text stays. */
static void snap_input(Stretch s, float *is_own)
{
    const Nearby *nearby = s.band->nearby;
    for (const uint8_t *next = nearby->is_text, *end = next + s.count;
         (next = memchr(next, 1, end - next)); next++) {
        ptrdiff_t at = next - nearby->is_text;
        if (s.plan->color_keys) {
            uint32_t own;
            memcpy(&own, is_own + at, sizeof own);
            if (own || !is_nearly_gray(nearby->keys[at]))
                continue;
            memset(is_own + at, 255, sizeof own);
        }
        for (int i = 0; i < s.plan->channels; i++)
            ROW(FEED_INPUT + i)[at] = s.plan->detail->text_tones[nearby->grays[at]][i];
    }
}

/* Find the thresholds. `is_own` masks a palette's own colours. */
static void detail_thresholds(Stretch s, float *positions, const float *is_own)
{
    Nearby *nearby = s.band->nearby;
    const uint8_t *tones = nearby->grays;
    if (s.plan->color_keys) /* any pure tone makes the search ignore the error */
        EACH_VECTOR(at, s.count)
            save(positions + at, masked(~bits_of(load(is_own + at)), load(positions + at)));
    if (s.plan->features & ((QUANTISERS & ~BINARY) | LINEAR | ENHANCED_EDGES)) {
        round_to_tones(s.plan, positions, s.count, nearby->snapped); /* its grays have been used */
        tones = nearby->snapped;
    }
    if (nearby->staged_codes) {
        find_codes(s.plan, s.band, s.row, s.column, s.count, tones, nearby->staged_codes);
        return;
    }
    uint8_t codes[STRETCH];
    find_codes(s.plan, s.band, s.row, s.column, s.count, tones, codes);
    EACH_VECTOR(at, s.count)
        save(ROW(FEED_THRESHOLD) + at, threshold_of_code(load_bytes(codes + at)));
}

#endif
