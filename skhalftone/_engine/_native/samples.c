/* Moving rows between the user's arrays and the engine. The compiler vectorises these loops. */
#include "backend.h"

/* Return value / 65535, correctly rounded for every 16-bit value, without a division. */
SKH_INLINE float from_16_bits(float value)
{
    return value * 0x1p-16f + value * (float)(0x1p-16 / 65535);
}

SKH_INLINE int read_samples(const char *restrict from, ptrdiff_t stride, SampleKind sample,
                            ptrdiff_t count, float *restrict values, ptrdiff_t pitch)
{
    ptrdiff_t i = 0;
    vi outside = splat_int(0);
    int size = sample == SAMPLE_FLOAT32 ? 4 : sample == SAMPLE_FLOAT64 ? 8 : 0;
    ptrdiff_t whole = LANES > 1 && size && stride == size ? count & -LANES : 0;
    _Pragma("GCC unroll 2") for (; i < whole; i += LANES) {
        vf value =
            size == 4 ? load((const float *)from + i) : load_doubles((const double *)from + i);
#if LANES > 1 /* the next row is read next */
        __builtin_prefetch((const char *)((uintptr_t)from + pitch + i * size));
#endif
        vu bits = (vu)bits_of(value); /* a sign is set if it is negative, above 1, or NaN */
        outside |= (vi)(bits | ((vu)bits_of(splat(1)) - bits));
        save(values + i, value);
    }
    int bad = 0; /* values to clip or refuse are rare, so the plain loop starts over for them */
    for (i = any(WHERE(outside < 0)) ? 0 : i; i < count; i++) {
        const char *at = from + i * stride;
        if (sample == SAMPLE_UINT8) {
            values[i] = FROM_8_BITS((float)*(const uint8_t *)at);
        } else if (sample == SAMPLE_UINT16) {
            values[i] = from_16_bits(*(const uint16_t *)at);
        } else {
            float value =
                sample == SAMPLE_FLOAT32 ? *(const float *)at : (float)*(const double *)at;
            bad |= !(value >= -1) | !(value <= 2);
            value = value > 0 ? value : 0;
            values[i] = value < 1 ? value : 1;
        }
    }
    return !bad;
}

/* Constant strides let the common layouts, gray and RGB, be vectorised. */
SKH_INLINE int read_strided(const char *from, ptrdiff_t stride, SampleKind sample, int size,
                            ptrdiff_t count, float *values, ptrdiff_t pitch)
{
    if (stride == size)
        return read_samples(from, size, sample, count, values, pitch);
    if (stride == 3 * size)
        return read_samples(from, 3 * size, sample, count, values, pitch);
    return read_samples(from, stride, sample, count, values, pitch);
}

int read_row(const Band *band, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count, int channel,
             float *values)
{
    ptrdiff_t last_row = band->rows + band->after - 1, stride = band->source_strides[1];
    row = row < -band->before ? -band->before : row > last_row ? last_row : row;
    ptrdiff_t first = column < 0 ? -column : 0;
    ptrdiff_t end = band->columns - column < count ? band->columns - column : count;
    const char *from = band->source + row * band->source_strides[0] + (column + first) * stride +
                       channel * band->source_strides[2];
    ptrdiff_t length = end - first, pitch = band->source_strides[0];
    float *to = values + first;
    int good;
#define READ(sample, size) read_strided(from, stride, sample, size, length, to, pitch)
    switch (band->sample) {
    case SAMPLE_UINT8: good = READ(SAMPLE_UINT8, 1); break;
    case SAMPLE_UINT16: good = READ(SAMPLE_UINT16, 2); break;
    case SAMPLE_FLOAT32: good = READ(SAMPLE_FLOAT32, 4); break;
    default: good = READ(SAMPLE_FLOAT64, 8);
    }
    for (ptrdiff_t i = 0; i < first; i++)
        values[i] = values[first];
    for (ptrdiff_t i = end; i < count; i++)
        values[i] = values[end - 1];
    return good;
}

SKH_INLINE void join_bytes(const uint8_t *from, ptrdiff_t step, ptrdiff_t channel, ptrdiff_t first,
                           ptrdiff_t end, uint32_t *restrict words)
{
    for (ptrdiff_t at = first; at < end; at++) {
        const uint8_t *red = from + at * step;
        words[at] = red[0] | red[channel] << 8 | red[2 * channel] << 16;
    }
}

void read_words(const Band *band, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count, uint32_t *words)
{
    const ptrdiff_t step = band->source_strides[1], channel = band->source_strides[2];
    const uint8_t *from =
        (const uint8_t *)band->source + row * band->source_strides[0] + step * column;
    if (step == 3 && channel == 1) {
        ptrdiff_t at = 0;
#ifdef HAS_PERMUTE
        const vi places = 3 * 0x010101 * (lane_numbers() & 3) + (int32_t)0x80020100u;
        const ptrdiff_t safe = band->columns - column - 2; /* no load may overrun the row */
        for (ptrdiff_t end = (count < safe ? count : safe) - LANES; at <= end; at += LANES) {
            const float *quads[LANES];
            EACH_LANE(lane) quads[lane] = (const float *)(from + 3 * (at + lane));
            save((float *)words + at, (vf)pick_bytes((vi)load_quads(quads), places));
        }
#endif
        join_bytes(from, 3, 1, at, count, words);
    } else {
        join_bytes(from, step, channel, 0, count, words);
    }
    memset(words + count, 0, sizeof(vf));
}

SKH_INLINE void store_items(char *restrict to, ptrdiff_t stride, const char *restrict stored,
                            size_t size, const uint8_t *restrict choices, ptrdiff_t count)
{
    _Pragma("GCC unroll 8") for (ptrdiff_t i = 0; i < count; i++)
        memcpy(to + i * stride, stored + choices[i] * size, size);
}

/* The table has spare entries at its end. */
SKH_INLINE void store_words(char *restrict to, const char *restrict stored,
                            const uint8_t *restrict choices, ptrdiff_t count)
{
    _Pragma("GCC unroll 4") for (ptrdiff_t i = 0; i < count; i++)
        memcpy(to + 3 * i, stored + 3 * choices[i], 4);
}

void store_row(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
               ptrdiff_t count, int channel, const uint8_t *choices)
{
    ptrdiff_t stride = band->result_strides[1];
    char *to = band->result + row * band->result_strides[0] + column * stride +
               channel * band->result_strides[2];
    if (plan->stored_step && stride == 1) {
        uint8_t step = plan->stored_step;
        if (step == 1)
            memcpy(to, choices, count);
        else
            for (ptrdiff_t i = 0; i < count; i++)
                to[i] = (char)(choices[i] * step);
        return;
    }
#ifdef HAS_PERMUTE
    if (plan->stored_size == 1 && stride == 1 && plan->choices <= 16) {
        vi table = sixteen_bytes(plan->stored);
        for (; count >= 4 * LANES; count -= 4 * LANES, to += 4 * LANES, choices += 4 * LANES)
            save((float *)to, (vf)pick_bytes(table, (vi)load((const float *)choices)));
    }
#endif
    if (plan->stored_size == 3 && stride == 3) { /* whole words, each overwritten by the next */
        store_words(to, plan->stored, choices, count - 1);
        to += 3 * (count - 1), choices += count - 1, count = 1;
    }
    switch (plan->stored_size) {
    case 1: store_items(to, stride, plan->stored, 1, choices, count); break;
    case 2: store_items(to, stride, plan->stored, 2, choices, count); break;
    case 3: store_items(to, stride, plan->stored, 3, choices, count); break;
    case 4: store_items(to, stride, plan->stored, 4, choices, count); break;
    case 6: store_items(to, stride, plan->stored, 6, choices, count); break;
    case 8: store_items(to, stride, plan->stored, 8, choices, count); break;
    case 12: store_items(to, stride, plan->stored, 12, choices, count); break;
    default: store_items(to, stride, plan->stored, 24, choices, count);
    }
}
