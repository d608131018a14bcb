/* The feeds that come from the edges around a pixel: enhanced input, and the gradient kernel. */
#ifndef SKH_EDGE_FEEDS_H
#define SKH_EDGE_FEEDS_H

#include "gradient.h"
#include "stretch.h"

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
    const GradientLimits limits =
        gradient_limits(s.plan, s.plan->features & EDGE_DIRECTED, 256);
    vu keys = row_keys(s.band, s.row, splat_int(0), KERNEL_NOISE);
    int step = direction(s.plan, s.band, s.row);
    Scratch rows[2];
    read_grays(s, 0, rows[0].at);
    read_grays(s, 1, rows[1].at);
    EACH_VECTOR(at, s.count) {
        vf grays[5] = {load(rows[0].at + at + 1)}, feeds[5];
        for (int i = 0; i < 4; i++)
            grays[1 + i] = load(rows[GRADIENT_DOWN[i]].at + at + 1 + GRADIENT_AHEAD[i] * step);
        vu bits = random_bits(keys, columns_from(s.column + at));
        Contrasts contrasts = contrasts_of(grays);
        Mixture mixture = gradient_mixture(limits, &contrasts, bits);
        gradient_feeds(&mixture, feeds);
        for (int i = 0; i < 5; i++)
            save(ROW(FEED_GRADIENT + i) + at, feeds[i]);
    }
}

#endif
