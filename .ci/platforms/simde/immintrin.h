/* AVX-512 on a processor with AVX2, through SIMDe (https://github.com/simd-everywhere/simde). */
#include_next <immintrin.h>

#ifndef SKH_EMULATED_AVX512
#define SKH_EMULATED_AVX512

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#define __AVX512F__ 1

/* The engine's `asm volatile` only orders its work, and asks for registers that are not here. */
#define volatile(...) ("")

#undef _mm512_shuffle_f32x4
#define _mm512_shuffle_f32x4 simde_mm512_shuffle_f32x4 /* an alias that SIMDe 0.7 forgets */

/* SIMDe 0.7 lacks these two. They follow Intel's Intrinsics Guide. */
static inline __m512i widen_bytes(__m128i bytes)
{
    __v16si wide;
    for (int i = 0; i < 16; i++)
        wide[i] = ((__v16qu)bytes)[i];
    return (__m512i)wide;
}
#define _mm512_cvtepu8_epi32 widen_bytes

static inline __m512 convert_upwards(__m512i words, int rounding)
{
    __m512 converted;
    if (rounding != (_MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC))
        __builtin_trap();
    for (int i = 0; i < 16; i++) {
        uint32_t word = ((__v16su)words)[i];
        union { float value; uint32_t bits; } nearest = {(float)word};
        nearest.bits += (double)nearest.value < word;
        converted[i] = nearest.value;
    }
    return converted;
}
#undef _mm512_cvt_roundepu32_ps
#define _mm512_cvt_roundepu32_ps convert_upwards

#endif
