/* Vectors of LANES floats (vf) or integers (vi, vu), on the compiler's portable vector types.
 *
 * With LANES 1 they are plain scalars, so the same source serves the engine and compilers without
 * vector types. Every operation rounds as its scalar twin does. Masks are all ones or all zeros.
 */
#ifndef SKH_VECTOR_H
#define SKH_VECTOR_H

#include <string.h>

#include "plan.h"

#ifndef LANES
#define LANES 1
#endif

#if LANES == 1
typedef float vf;
typedef int32_t vi;
typedef uint32_t vu;
#define WHERE(comparison) (-(vi)(comparison))
#define LANE(vector, lane) (vector)
#define CONVERT(value, type) ((type)(value))
#else
typedef float vf __attribute__((vector_size(4 * LANES)));
typedef int32_t vi __attribute__((vector_size(4 * LANES)));
typedef uint32_t vu __attribute__((vector_size(4 * LANES)));
typedef uint8_t vb __attribute__((vector_size(4 * LANES)));
#define WHERE(comparison) ((vi)(comparison))
#define LANE(vector, lane) (vector)[lane]
#define CONVERT(value, type) __builtin_convertvector(value, type)
#endif

#if LANES > 1 && defined(__SSE2__)
#include <immintrin.h>
#if LANES == 4
#define X86(operation) _mm_##operation
#elif LANES == 8 && defined(__AVX2__)
#define X86(operation) _mm256_##operation
#elif LANES == 16 && defined(__AVX512F__)
#define X86(operation) _mm512_##operation
#endif
#endif

#define EACH_LANE(lane) for (int lane = 0; lane < LANES; lane++)

SKH_INLINE vf splat(float value) { return value - (vf){0}; }
SKH_INLINE vi splat_int(int32_t value) { return value - (vi){0}; }
SKH_INLINE vi to_int(vf value) { return CONVERT(value, vi); }
SKH_INLINE vf to_float(vi value) { return CONVERT(value, vf); }
SKH_INLINE vf load(const float *at) { vf value; memcpy(&value, at, sizeof value); return value; }
SKH_INLINE void save(float *to, vf value) { memcpy(to, &value, sizeof value); }
SKH_INLINE vi bits_of(vf value) { vi bits; memcpy(&bits, &value, sizeof bits); return bits; }
SKH_INLINE vf from_bits(vi bits) { vf value; memcpy(&value, &bits, sizeof bits); return value; }
SKH_INLINE vi load_words(const void *at) { return bits_of(load(at)); }

SKH_INLINE vf masked(vi mask, vf value) { return from_bits(mask & bits_of(value)); }
SKH_INLINE vf absolute(vf value) { return masked(splat_int(INT32_MAX), value); }
SKH_INLINE vi choose_int(vi mask, vi yes, vi no) { return (mask & yes) | (~mask & no); }

SKH_INLINE vf choose(vi mask, vf yes, vf no)
{
#if LANES == 8 && defined(X86)
    return _mm256_blendv_ps(no, yes, (vf)mask);
#else
    return from_bits(choose_int(mask, bits_of(yes), bits_of(no)));
#endif
}

/* The same as choose(a > b, yes, no), for which compilers miss AVX-512's one instruction. */
SKH_INLINE vf if_above(vf a, vf b, vf yes, vf no)
{
#if LANES == 16 && defined(X86)
    return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_GT_OQ), no, yes);
#else
    return choose(WHERE(a > b), yes, no);
#endif
}

/* These return `bound` for a NaN, so that a clamped value is always safe to index with. */
#ifdef X86
SKH_INLINE vf at_least(vf value, vf bound) { return X86(max_ps)(value, bound); }
SKH_INLINE vf at_most(vf value, vf bound) { return X86(min_ps)(value, bound); }
#elif LANES == 1
SKH_INLINE vf at_least(vf value, vf bound) { return value > bound ? value : bound; }
SKH_INLINE vf at_most(vf value, vf bound) { return value < bound ? value : bound; }
#else
SKH_INLINE vf at_least(vf value, vf bound) { return choose(value > bound, value, bound); }
SKH_INLINE vf at_most(vf value, vf bound) { return choose(value < bound, value, bound); }
#endif

/* These select without a branch, since dots defeat its prediction. For a scalar on x86, compilers
 * would either branch or take a slow detour through an integer register. */
#if LANES == 1 && defined(__SSE2__) && defined(HAS_GNU_C)
SKH_INLINE vf if_reached(vf value, vf threshold, vf amount)
{
    __asm__("cmpless %1, %0\n\tandps %2, %0" : "+&x"(threshold) : "x"(value), "x"(amount));
    return threshold;
}

SKH_INLINE vf if_reached_else(vf value, vf threshold, vf yes, vf no)
{
    __asm__("xorps %3, %1\n\tcmpless %2, %0\n\tandps %1, %0\n\txorps %3, %0"
            : "+&x"(threshold), "+&x"(yes)
            : "x"(value), "x"(no));
    return threshold;
}
#else
SKH_INLINE vf if_reached(vf value, vf threshold, vf amount)
{
    return masked(WHERE(value >= threshold), amount);
}

SKH_INLINE vf if_reached_else(vf value, vf threshold, vf yes, vf no)
{
    return choose(WHERE(value >= threshold), yes, no);
}
#endif

SKH_INLINE vf clamp(vf value, float low, float high)
{
    return at_most(at_least(value, splat(low)), splat(high));
}

SKH_INLINE int any(vi mask)
{
#if LANES <= 8 && defined(X86)
    return X86(movemask_ps)((vf)mask);
#elif defined(X86)
    return _mm512_movepi32_mask((__m512i)mask);
#else
    int32_t found = 0;
    EACH_LANE(lane) found |= LANE(mask, lane);
    return found;
#endif
}

/* Store the lanes, since loading them is cheaper than extracting them from the register. */
SKH_INLINE void unpack(vi vector, uint32_t lanes[LANES])
{
    memcpy(lanes, &vector, sizeof vector);
#if LANES > 1
    __asm__("" : "+m"(*(uint32_t(*)[LANES])lanes));
#endif
}

SKH_INLINE vf load_doubles(const double *at)
{
#if LANES == 1
    return (float)*at;
#else
    double __attribute__((vector_size(8 * LANES))) wide;
    memcpy(&wide, at, sizeof wide);
    return CONVERT(wide, vf);
#endif
}

/* Load LANES bytes, one into each lane. */
SKH_INLINE vi load_bytes(const uint8_t *at)
{
#if LANES == 8 && defined(X86)
    return (vi)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)at));
#elif LANES == 16 && defined(X86)
    return (vi)_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)at));
#elif LANES == 4 && defined(X86)
    int32_t word;
    memcpy(&word, at, sizeof word);
    __m128i zero = _mm_setzero_si128();
    return (vi)_mm_unpacklo_epi16(_mm_unpacklo_epi8(_mm_cvtsi32_si128(word), zero), zero);
#else
    vi bytes;
    EACH_LANE(lane) LANE(bytes, lane) = at[lane];
    return bytes;
#endif
}

SKH_INLINE vi lane_numbers(void)
{
    vi numbers;
    EACH_LANE(lane) LANE(numbers, lane) = lane;
    return numbers;
}

#if LANES > 4 && defined(X86)
#define HAS_PERMUTE 1
#define ZERO_ABOVE ((int32_t)0x80808000u) /* the places that clear a lane's upper three bytes */

/* Replace each byte of `places` by the one that it names among the same sixteen of `bytes`. */
SKH_INLINE vi pick_bytes(vi bytes, vi places)
{
    typedef __typeof__(X86(set1_epi32)(0)) Integers;
    return (vi)X86(shuffle_epi8)((Integers)bytes, (Integers)places);
}

/* Repeat a table of sixteen bytes for `pick_bytes`. */
SKH_INLINE vi sixteen_bytes(const void *table)
{
#if LANES == 8
    return (vi)_mm256_broadcastsi128_si256(_mm_loadu_si128(table));
#else
    return (vi)_mm512_broadcast_i32x4(_mm_loadu_si128(table));
#endif
}

/* Return table[index] for each lane. */
SKH_INLINE vf permute(vf table, vi index)
{
#if LANES == 8
    return _mm256_permutevar8x32_ps(table, (__m256i)index);
#else
    return _mm512_permutexvar_ps((__m512i)index, table);
#endif
}
#endif

/* Store each lane of four vectors, which is from 0 to 255, as a byte. */
SKH_INLINE void save_bytes(uint8_t *to, const vi values[4])
{
#ifdef X86
    typedef __typeof__(X86(set1_epi32)(0)) Integers;
    vf bytes = (vf)X86(packus_epi16)(X86(packs_epi32)((Integers)values[0], (Integers)values[1]),
                                     X86(packs_epi32)((Integers)values[2], (Integers)values[3]));
#ifdef HAS_PERMUTE /* each group of four lanes was packed by itself */
    bytes = permute(bytes, lane_numbers() % (LANES / 4) * 4 + lane_numbers() / (LANES / 4));
#endif
    save((float *)to, bytes);
#else
    for (int i = 0; i < 4; i++)
        EACH_LANE(lane) to[i * LANES + lane] = (uint8_t)LANE(values[i], lane);
#endif
}

/* Return byte i of each lane, counted from the lowest. */
SKH_INLINE vi byte_of(vi words, int i)
{
#ifdef HAS_PERMUTE /* one instruction in place of two */
    return pick_bytes(words, 4 * (lane_numbers() & 3) + i + ZERO_ABOVE);
#else
    return (vi)((vu)words >> 8 * i & 255);
#endif
}

/* Spread byte i of each lane, which is all ones or all zeros, over the lane. */
SKH_INLINE vi mask_of_byte(vi words, int i)
{
#ifdef HAS_PERMUTE
    return pick_bytes(words, (4 * (lane_numbers() & 3) + i) * 0x01010101);
#else
    return (vi)((vu)words << (24 - 8 * i)) >> 31;
#endif
}

#if LANES > 1
/* Mask the bytes that are 0 or 255. */
SKH_INLINE vi is_extreme(vi bytes)
{
    typedef int8_t Signed __attribute__((vector_size(4 * LANES)));
    return (vi)((Signed)bytes == ((Signed)bytes < 0));
}
#endif

/* Have a value computed here. GCC would finish one long sum before it starts on the next, and the
 * processor would wait at each addition. */
SKH_INLINE vf in_order(vf value)
{
#ifdef X86
    __asm__ volatile("" : "+v"(value));
#endif
    return value;
}

/* value / 255, correctly rounded for every byte, without a division. */
#define FROM_8_BITS(value) ((value) * 3.0f * (1.0f / 765))

/* Return byte i of each lane over 255. */
SKH_INLINE vf tone_of_byte(vi words, int i)
{
#if LANES == 16 && defined(X86) /* In binary, that is the byte repeated, and it always rounds up. */
    __m512i repeated = (__m512i)pick_bytes(words, (4 * (lane_numbers() & 3) + i) * 0x01010101);
    return _mm512_cvt_roundepu32_ps(repeated, _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC) * 0x1p-32f;
#elif LANES == 8 && defined(X86) /* One instruction picks the byte and triples it. */
    vi tripled = (vi)_mm256_maddubs_epi16((__m256i)words, _mm256_set1_epi32(3 << 8 * i));
    return to_float(tripled) * (1.0f / 765 / (i < 2 ? 1 : 65536));
#else /* The lower bytes can stay where they are, since scaling by a power of two is exact. */
    vi byte = i < 3 ? words & 255 << 8 * i : byte_of(words, i);
    return to_float(byte) * (3.0f / (1 << 8 * (i % 3))) * (1.0f / 765);
#endif
}

#if LANES > 1
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vi){__VA_ARGS__})
#endif

/* Repeat a pattern of four indices in every group of four lanes, where shuffles are cheapest. */
#define QUAD(at, a, b, c, d) at + a, at + b, at + c, at + d
#if LANES == 4
#define QUADS(...) QUAD(0, __VA_ARGS__)
#elif LANES == 8
#define QUADS(...) QUAD(0, __VA_ARGS__), QUAD(4, __VA_ARGS__)
#else
#define QUADS(...) \
    QUAD(0, __VA_ARGS__), QUAD(4, __VA_ARGS__), QUAD(8, __VA_ARGS__), QUAD(12, __VA_ARGS__)
#endif

/* Transpose four vectors within each group of four lanes. */
SKH_INLINE void transpose_quads(vf a, vf b, vf c, vf d, vf out[4])
{
    vf ab_low = SHUFFLE(a, b, QUADS(0, 1, LANES, LANES + 1));
    vf cd_low = SHUFFLE(c, d, QUADS(0, 1, LANES, LANES + 1));
    vf ab_high = SHUFFLE(a, b, QUADS(2, 3, LANES + 2, LANES + 3));
    vf cd_high = SHUFFLE(c, d, QUADS(2, 3, LANES + 2, LANES + 3));
    out[0] = SHUFFLE(ab_low, cd_low, QUADS(0, 2, LANES, LANES + 2));
    out[1] = SHUFFLE(ab_low, cd_low, QUADS(1, 3, LANES + 1, LANES + 3));
    out[2] = SHUFFLE(ab_high, cd_high, QUADS(0, 2, LANES, LANES + 2));
    out[3] = SHUFFLE(ab_high, cd_high, QUADS(1, 3, LANES + 1, LANES + 3));
}

/* Join the four floats at from[0], at from[4], and so on. */
SKH_INLINE vf load_quads(const float *const *from)
{
#if LANES == 8 && defined(X86)
    vf joined = _mm256_castps128_ps256(_mm_loadu_ps(from[0]));
    return _mm256_insertf128_ps(joined, _mm_loadu_ps(from[4]), 1);
#elif LANES == 16 && defined(X86)
    vf joined = _mm512_castps128_ps512(_mm_loadu_ps(from[0]));
    joined = _mm512_insertf32x4(joined, _mm_loadu_ps(from[4]), 1);
    joined = _mm512_insertf32x4(joined, _mm_loadu_ps(from[8]), 2);
    return _mm512_insertf32x4(joined, _mm_loadu_ps(from[12]), 3);
#else
    vf joined;
    for (int quad = 0; quad < LANES; quad += 4)
        memcpy((float *)&joined + quad, from[quad], 16);
    return joined;
#endif
}

/* Store each group of four lanes, `pitch` bytes after the one before. */
SKH_INLINE void save_quads(void *to, ptrdiff_t pitch, vf value)
{
#if LANES == 8 && defined(X86)
    _mm_storeu_ps(to, _mm256_castps256_ps128(value));
    _mm_storeu_ps((float *)((char *)to + pitch), _mm256_extractf128_ps(value, 1));
#elif LANES == 16 && defined(X86)
    _mm_storeu_ps(to, _mm512_castps512_ps128(value));
    _mm_storeu_ps((float *)((char *)to + pitch), _mm512_extractf32x4_ps(value, 1));
    _mm_storeu_ps((float *)((char *)to + 2 * pitch), _mm512_extractf32x4_ps(value, 2));
    _mm_storeu_ps((float *)((char *)to + 3 * pitch), _mm512_extractf32x4_ps(value, 3));
#else
    for (int quad = 0; quad < LANES / 4; quad++)
        memcpy((char *)to + quad * pitch, (const float *)&value + 4 * quad, 16);
#endif
}

/* Move each lane up by one, and put `first` in lane 0. */
SKH_INLINE vf shift_in(vf value, float first)
{
#if LANES == 4 && defined(X86) /* GCC would move the lanes one by one */
    return _mm_move_ss(_mm_shuffle_ps(value, value, _MM_SHUFFLE(2, 1, 0, 0)), _mm_set_ss(first));
#elif LANES == 4
    return SHUFFLE(value, splat(first), 4, 0, 1, 2);
#elif LANES == 8
#ifdef X86 /* one shuffle across the halves is slower than these two */
    __m256i before = (__m256i)_mm256_insertf128_ps(splat(first), _mm256_castps256_ps128(value), 1);
    return (vf)_mm256_alignr_epi8((__m256i)value, before, 12);
#else
    return SHUFFLE(value, splat(first), 8, 0, 1, 2, 3, 4, 5, 6);
#endif
#else
    return SHUFFLE(value, splat(first), 16, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14);
#endif
}
#endif

/* fields[i] holds records[lane][i] in each lane. It is far faster than four gather instructions. */
SKH_INLINE void load_records(const float *const records[LANES], vf fields[4])
{
#if LANES == 1
    memcpy(fields, records[0], 16);
#else
    transpose_quads(load_quads(records), load_quads(records + 1), load_quads(records + 2),
                    load_quads(records + 3), fields);
#endif
}

SKH_INLINE void find_records(const float *table, const void *offsets, const float *records[LANES])
{
    EACH_LANE(lane) {
        uint32_t offset;
        memcpy(&offset, (const char *)offsets + 4 * lane, sizeof offset);
        records[lane] = table + offset;
    }
}

/* Load each lane's record from a table, at the integer offsets that `offsets` points to. */
SKH_INLINE void look_up_offsets(const float *table, const void *offsets, vf fields[4])
{
    const float *records[LANES];
    find_records(table, offsets, records);
    load_records(records, fields);
}

/* The same for records of eight floats. */
SKH_INLINE void look_up_eight(const float *table, const void *offsets, vf fields[8])
{
    const float *records[LANES];
    find_records(table, offsets, records);
#if LANES == 16 && defined(X86) /* half as many loads */
    vf halves[2][4], pairs[4];
    for (int half = 0; half < 2; half++) {
        for (int i = 0; i < 4; i++) {
            vf low = _mm512_castps256_ps512(_mm256_loadu_ps(records[8 * half + i]));
            pairs[i] = _mm512_insertf32x8(low, _mm256_loadu_ps(records[8 * half + i + 4]), 1);
        }
        transpose_quads(pairs[0], pairs[1], pairs[2], pairs[3], halves[half]);
    }
    for (int i = 0; i < 4; i++) {
        fields[i] = _mm512_shuffle_f32x4(halves[0][i], halves[1][i], _MM_SHUFFLE(2, 0, 2, 0));
        fields[4 + i] = _mm512_shuffle_f32x4(halves[0][i], halves[1][i], _MM_SHUFFLE(3, 1, 3, 1));
    }
#else
    load_records(records, fields);
    EACH_LANE(lane) records[lane] += 4;
    load_records(records, fields + 4);
#endif
}

/* Look up each lane's record in a table with four floats to the row. */
SKH_INLINE void look_up(const float *table, vi index, vf fields[4])
{
    uint32_t offsets[LANES];
    unpack(4 * index, offsets);
    look_up_offsets(table, offsets, fields);
}

SKH_INLINE vf look_up_first(const float *table, vi index)
{
    vf fields[4];
    look_up(table, index, fields);
    return fields[0];
}

#endif
