/* The search for the nearest level or colour, for one pixel or for a vector of them. */
#ifndef SKH_NEAREST_H
#define SKH_NEAREST_H

#include "color_grid.h"

/* Count the entries of a rising table, four floats to the row, that are at most `value`. */
SKH_INLINE vi count_reached(const float *table, int size, vf value)
{
    vi count = splat_int(0);
    if (size <= 4 * LANES) {
        for (int i = 0; i < size; i++)
            count -= WHERE(value >= splat(table[4 * i]));
        return count;
    }
    for (; size > 1; size -= size / 2)
        count += WHERE(value >= look_up_first(table, count + size / 2)) & (size / 2);
    return count - WHERE(value >= look_up_first(table, count));
}

SKH_INLINE vi nearest_level(const Plan *plan, vf value)
{
    return count_reached(plan->boundaries, plan->choices - 1, value);
}

SKH_INLINE vi nearest_even_level(const Plan *plan, vf value)
{
    float steps = plan->choices - 1;
    return to_int(clamp(value * steps + 0.5f, 0, steps));
}

/* Return level / (choices - 1), correctly rounded, without dividing vectors. The first product is
 * exact, and the second is too small for its rounding to matter. */
SKH_INLINE vf even_level(const Plan *plan, vi level)
{
    return to_float(level) * plan->level_step[0] + to_float(level) * plan->level_step[1];
}

/* Expand the sRGB curve about the nearest 8-bit value, so that those come out exact. */
SKH_INLINE vf srgb_to_linear(const Plan *plan, vf value)
{
    vf node[4]; /* position, light, slope, half the curvature */
    look_up(plan->srgb, to_int(clamp(value, 0, 1) * 255.0f + 0.5f), node);
    vf offset = value - node[0];
    return node[1] + offset * (node[2] + offset * node[3]);
}

/* The light of each 8-bit value follows the curve's nodes. */
SKH_INLINE const float *byte_lights(const Plan *plan) { return plan->srgb + 4 * 256; }

SKH_INLINE vf luma(const vf color[3])
{
    /* Written about green, so that a gray keeps its value exactly. */
    return color[1] + (0.299f * (color[0] - color[1]) + 0.114f * (color[2] - color[1]));
}

/* Oklab, linearised about gray, with its a and b tripled. A curved space would not average as the
 * diffused one does, and would leave casts. Grays have exactly no chroma. */
SKH_INLINE void to_oklab(vf color[3])
{
    vf red = color[0] - color[1], blue = color[2] - color[1];
    color[0] = color[1] + (0.25456f * red + 0.09349f * blue);
    color[1] = 1.02160f * red + 0.37440f * blue;
    color[2] = 0.31543f * red - 1.27215f * blue;
}

/* Only a strictly nearer colour wins, so the palette's order breaks ties. */
SKH_INLINE void try_color(const vf wanted[3], const vf color[4], vf *least, vf *best)
{
    vf a = wanted[0] - color[0], b = wanted[1] - color[1], c = wanted[2] - color[2];
    vf distance = a * a + b * b + c * c;
    *best = if_above(*least, distance, color[3], *best);
    *least = at_most(distance, *least);
}

/* Find what to match for a pixel with this input and value. The value is clamped in place. */
SKH_INLINE void find_wanted(const Plan *plan, const vf input[3], vf value[3], vf threshold,
                            vf wanted[3])
{
    vf aim[3]; /* not `wanted`, which would be stored after each line */
    for (int i = 0; i < 3; i++)
        aim[i] = value[i] = clamp(value[i], -plan->overshoot, 1 + plan->overshoot);
    if (plan->error_gain != 1)
        for (int i = 0; i < 3; i++)
            aim[i] = input[i] + plan->error_gain * (value[i] - input[i]);
    if (plan->features & (MODULATED | DETAIL)) {
        vi pure = WHERE(absolute(threshold) >= splat(UNREACHABLE));
        vf offset = (threshold - 0.5f) * plan->spacing;
        for (int i = 0; i < 3; i++)
            aim[i] = choose(pure, input[i], aim[i] - offset);
    }
    for (int i = 0; i < 3; i++)
        wanted[i] = aim[i];
}

/* Search for `count` vectors at once, since each alone would wait on its own comparisons. */
SKH_INLINE void try_every_color(const Plan *plan, int count, vf wanted[][3], vi nearest[])
{
    vf least[4], best[4];
    for (int v = 0; v < count; v++)
        least[v] = splat(UNREACHABLE), best[v] = splat(0);
    for (const float *at = plan->matched; at < plan->matched + 4 * plan->choices; at += 4) {
        const vf color[4] = {splat(at[0]), splat(at[1]), splat(at[2]), splat(at[3])};
        for (int v = 0; v < count; v++)
            try_color(wanted[v], color, least + v, best + v);
    }
    for (int v = 0; v < count; v++)
        nearest[v] = to_int(best[v]);
}

/* `count` is 1, 2, 4 or 8. `wanted` is converted in place. */
SKH_INLINE void find_nearest(const Plan *plan, int count, vf wanted[][3], vi nearest[])
{
    const int group = count < 4 ? count : 4; /* in registers */
    if (plan->oklab)
        _Pragma("GCC unroll 8") for (int v = 0; v < count; v++)
            to_oklab(wanted[v]);
    if (plan->grid.size)
        nearest_in_grid(plan->grid, count, wanted, nearest);
    else
        _Pragma("GCC unroll 1") for (int v = 0; v < count; v += group)
            try_every_color(plan, group, wanted + v, nearest + v);
}

SKH_INLINE vi nearest_color(const Plan *plan, const vf input[3], vf value[3], vf threshold)
{
    vf wanted[1][3];
    vi nearest;
    find_wanted(plan, input, value, threshold, wanted[0]);
    find_nearest(plan, 1, wanted, &nearest);
    return nearest;
}

#endif
