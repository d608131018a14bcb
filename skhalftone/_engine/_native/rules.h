/* The parts of the pixel rule that every loop shares, for a vector of pixels or for a single one.
 *
 * step.h builds the lanes' whole step from them, and compact.c its short ones.
 */
#ifndef SKH_RULES_H
#define SKH_RULES_H

#include "nearest.h"

/* Return the offset of a tone's record in the table of _plan/tones.py. A byte is its own tone. */
SKH_INLINE vi record_of_tone(vi tone) { return TONE_FIELDS * tone; }

/* The same for a position between two levels. One that only rounds to a level has its own. */
SKH_INLINE vi record_of_position(const Plan *plan, vf position)
{
    vi tone = to_int(clamp(position, 0, 1) * 255.0f + 0.5f);
    return record_of_tone(tone +
                          ((WHERE(tone == 0) & WHERE(position > splat(plan->pure_below)) & 256) |
                           (WHERE(tone == 255) & WHERE(position < splat(plan->pure_above)) & 2)));
}

SKH_INLINE vf modulate(vf base, vf strength, vf carrier) { return base + strength * carrier; }

/* Return (code - 112) / 32, the threshold that a code of codes.c stands for. The last bit of a
 * float near 2^18 is worth a 32nd, so this needs no conversion. See _plan/detail.py. */
SKH_INLINE vf threshold_in_range(vi code)
{
    return from_bits(code | bits_of(splat(0x1p18f))) - (0x1p18f + 3.5f);
}

/* The same for any kernel: no error reaches that of a pure pixel, and an idle one's is larger.
 * Their codes are 126.5 and 127.5 from the middle, and are scaled by 1 and 11 times UNREACHABLE. */
SKH_INLINE vf threshold_of_code(vi code)
{
    vf threshold = threshold_in_range(code);
    vf beyond = absolute(threshold - (127.5f - 112) / 32) - 126.4f / 32;
    return threshold * at_least(beyond * (320 * UNREACHABLE), splat(1));
}

/* Error that wanders into a pure area would come out at whatever lies beyond. So it is dropped. */
SKH_INLINE vf unless_idle(vf threshold, vf error)
{
    return if_reached(splat(16 * UNREACHABLE), absolute(threshold), error);
}

/* Without a bound, negative weights would let the error swing ever wider. */
SKH_INLINE vf bounded(const Plan *plan, vf error)
{
    return clamp(error, -plan->error_bound, plan->error_bound);
}

/* Choose black or white, or one of even levels. Put the choice into an empty byte of `choices`,
 * and return `from` less the gray that it stands for. */
SKH_INLINE vf settle(const Plan *plan, Feature quantiser, vf value, vf threshold, vf from, int byte,
                     vi *choices)
{
    if (quantiser == EVEN_LEVELS) {
        vi level = nearest_even_level(plan, value);
        *choices |= (vi)((vu)level << 8 * byte);
        return from - even_level(plan, level);
    }
#if LANES == 16 && defined(X86) /* compilers miss these masked instructions */
    __mmask16 is_white = _mm512_cmp_ps_mask(value, threshold, _CMP_GE_OQ);
    __m512i bits = (__m512i)*choices;
    *choices = (vi)_mm512_mask_or_epi32(bits, is_white, bits, _mm512_set1_epi32(1 << 8 * byte));
    return _mm512_mask_sub_ps(from, is_white, from, splat(1));
#else
    vi is_white = WHERE(value >= threshold);
    *choices |= is_white & 1 << 8 * byte;
    return from - masked(is_white, splat(1));
#endif
}

#endif
