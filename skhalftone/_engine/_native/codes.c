/* From what detail.c found to each pixel's threshold, as a byte. _plan/detail.py gives the units.
 *
 * The rule stands twice. Compilers do not find x86's saturating and shuffling instructions in the
 * plain loop. On an AMD EPYC that took 0.6 ns a pixel, against 0.5 with SSE2's and 0.2 with AVX2's.
 */
#include "backend.h"

enum {
    MOST_DETAIL = 7,   /* in steps of two grays; more would draw outlines along edges */
    BUSY_CONTRAST = 16 /* from which the pattern fades no further */
};

#ifndef X86
SKH_INLINE uint8_t within(uint8_t value, uint8_t low, uint8_t high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}

SKH_INLINE int16_t within_words(int16_t value, int16_t low, int16_t high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}

static void combine(const DetailTables *tables, const Nearby *nearby, const uint8_t *tones,
                    const int8_t *carrier, ptrdiff_t count, uint8_t *restrict codes)
{
    uint16_t records[STRETCH];
    const int16_t gain = (int16_t)tables->gain;
    _Pragma("GCC unroll 16") for (ptrdiff_t i = 0; i < whole_blocks(count); i++)
        records[i] = tables->by_tone[tones[i]];
    for (ptrdiff_t i = 0; i < whole_blocks(count); i++) {
        /* A picture's own texture breaks up regular patterns, so there the noise is not needed. */
        uint8_t base = records[i] & 255, strength = records[i] >> 8;
        uint8_t contrast = within(nearby->contrast[i], 0, BUSY_CONTRAST), fading = 2 * contrast;
        strength = (uint8_t)(within(strength, fading, 255) - fading);
        uint8_t detail = within(nearby->detail[i], 128 - MOST_DETAIL, 128 + MOST_DETAIL);
        int16_t noise = (int16_t)(strength * carrier[i]) >> 3;
        int16_t shift = (int16_t)(noise - gain * (detail - 128) + 16) >> 5;
        int16_t sum = base + within_words(shift, -128, 127);
        uint8_t code = (uint8_t)within_words(sum, 2, 253);
        uint8_t pure = base ^ within(contrast, 0, 1); /* idle if all around is alike */
        codes[i] = (uint8_t)(base + 1) < 2 ? pure : code;
    }
}
#else
typedef __typeof__(X86(set1_epi8)(0)) Bytes;
#define ALL(byte) X86(set1_epi8)((char)(byte))
#define BYTES_AT(place) ((Bytes)load((const float *)(place)))

/* Hide a constant's value. GCC would build it anew in each round of a loop that has many. */
#define KEPT(byte) ((Bytes)in_order((vf)ALL(byte)))

#if LANES == 4 /* SSE2 can neither multiply bytes nor shuffle them. */
/* Multiply the lower or the upper eight bytes into words. Only `b` has a sign. */
SKH_INLINE Bytes times(Bytes a, Bytes b, int upper)
{
    Bytes zero = ALL(0), signs = _mm_cmpgt_epi8(zero, b);
    return upper ? _mm_mullo_epi16(_mm_unpackhi_epi8(a, zero), _mm_unpackhi_epi8(b, signs))
                 : _mm_mullo_epi16(_mm_unpacklo_epi8(a, zero), _mm_unpacklo_epi8(b, signs));
}

/* Return (a * b + c * d) / 256, rounded and saturated. `a` and `c` have no sign. */
SKH_INLINE Bytes weigh(Bytes a, Bytes b, Bytes c, Bytes d)
{
    Bytes halves[2];
    for (int i = 0; i < 2; i++) {
        Bytes sum = _mm_adds_epi16(times(a, b, i), times(c, d, i));
        halves[i] = _mm_srai_epi16(_mm_adds_epi16(sum, _mm_set1_epi16(128)), 8);
    }
    return _mm_packs_epi16(halves[0], halves[1]);
}

SKH_INLINE void look_up_tones(const DetailTables *tables, unsigned uneven_groups,
                              const uint8_t *tones, Bytes *base, Bytes *strength)
{
    uint16_t __attribute__((vector_size(16))) low = {0}, high = {0};
    (void)uneven_groups;
    for (int i = 0; i < 8; i++)
        low[i] = tables->by_tone[tones[i]], high[i] = tables->by_tone[tones[8 + i]];
    *base = _mm_packus_epi16((Bytes)(low & 255), (Bytes)(high & 255));
    *strength = _mm_packus_epi16((Bytes)(low >> 8), (Bytes)(high >> 8));
}
#else
SKH_INLINE Bytes weigh(Bytes a, Bytes b, Bytes c, Bytes d)
{
    Bytes low = X86(maddubs_epi16)(X86(unpacklo_epi8)(a, c), X86(unpacklo_epi8)(b, d));
    Bytes high = X86(maddubs_epi16)(X86(unpackhi_epi8)(a, c), X86(unpackhi_epi8)(b, d));
    Bytes scale = X86(set1_epi16)(128);
    return X86(packs_epi16)(X86(mulhrs_epi16)(low, scale), X86(mulhrs_epi16)(high, scale));
}

/* One shuffle serves all the groups of 16 tones that are even, and one more each of the others. */
SKH_INLINE void look_up_tones(const DetailTables *tables, unsigned uneven_groups,
                              const uint8_t *tones, Bytes *base, Bytes *strength)
{
    Bytes tone = BYTES_AT(tones);
    vi group = (vi)((vu)tone >> 4) & 0x0f0f0f0f;
    *base = (Bytes)pick_bytes(sixteen_bytes(tables->group_bases), group);
    *strength = (Bytes)pick_bytes(sixteen_bytes(tables->group_strengths), group);
    _Pragma("GCC unroll 16") for (int first = 0; first < 256; first += 16)
        if (uneven_groups >> first / 16 & 1) { /* the tones of other groups pick a zero */
            vi places = (vi)X86(adds_epu8)(tone ^ ALL(first), ALL(112));
            *base |= (Bytes)pick_bytes(sixteen_bytes(tables->bases + first), places);
            *strength |= (Bytes)pick_bytes(sixteen_bytes(tables->strengths + first), places);
        }
}
#endif

SKH_INLINE void combine_groups(const DetailTables *restrict tables, unsigned uneven_groups,
                               const Nearby *nearby, const uint8_t *tones, const int8_t *carrier,
                               ptrdiff_t count, uint8_t *codes)
{
    const Bytes gain = ALL(tables->gain), busy = KEPT(BUSY_CONTRAST), one = KEPT(1);
    const Bytes least_detail = KEPT(128 - MOST_DETAIL), detail_span = KEPT(2 * MOST_DETAIL);
    const Bytes sign = KEPT(128), lowest = KEPT(2), highest = KEPT(253);
    const Bytes flat = KEPT(8 * MOST_DETAIL);
    for (ptrdiff_t at = 0; at < count; at += sizeof(Bytes)) {
        Bytes base, strength, contrast = X86(min_epu8)(BYTES_AT(nearby->contrast + at), busy);
        look_up_tones(tables, uneven_groups, tones + at, &base, &strength);
        strength = X86(subs_epu8)(strength, X86(add_epi8)(contrast, contrast));
        Bytes detail = X86(subs_epu8)(BYTES_AT(nearby->detail + at), least_detail);
        detail = X86(slli_epi16)(X86(min_epu8)(detail, detail_span), 3); /* no byte overflows */
        Bytes shift = weigh(strength, BYTES_AT(carrier + at), gain, X86(sub_epi8)(flat, detail));
        Bytes code = X86(adds_epi8)(base ^ sign, shift) ^ sign;
        code = X86(min_epu8)(X86(max_epu8)(code, lowest), highest);
        Bytes pure = base ^ X86(min_epu8)(contrast, one);
        Bytes is_pure = (Bytes)is_extreme((vi)base);
        save((float *)(codes + at), (vf)((is_pure & pure) | (~is_pure & code)));
    }
}

static void combine(const DetailTables *tables, const Nearby *nearby, const uint8_t *tones,
                    const int8_t *carrier, ptrdiff_t count, uint8_t *codes)
{
    enum { BOTH_ENDS = 1 | 1 << 15 };
    if (tables->uneven_groups == BOTH_ENDS) /* as in the default method */
        combine_groups(tables, BOTH_ENDS, nearby, tones, carrier, count, codes);
    else
        combine_groups(tables, tables->uneven_groups, nearby, tones, carrier, count, codes);
}
#endif

void find_codes(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count, const uint8_t *tones, uint8_t *codes)
{
    int8_t noise[STRETCH];
    const int8_t *carrier = noise;
    if (plan->detail_pattern) {
        carrier = plan->detail_pattern + place_in_pattern(plan, band, row, column);
    } else {
        float drawn[STRETCH];
        prepare_carrier(plan, band, row, column, whole_blocks(count), drawn);
        for (ptrdiff_t i = 0; i < whole_blocks(count); i++)
            noise[i] = (int8_t)(drawn[i] * 255.0f);
    }
    combine(plan->detail, band->nearby, tones, carrier, count, codes);
}
