/* Moving colours into a palette's gamut, with the tables of _targets/_gamut.py.
 *
 * The pixels of a stretch that lie outside are listed first, and only those are interpolated.
 */
#ifndef SKH_GAMUT_H
#define SKH_GAMUT_H

#include <math.h>

#include "backend.h"

SKH_INLINE void load_color(const float *red, ptrdiff_t pitch, vf color[3])
{
    for (int i = 0; i < 3; i++)
        color[i] = load(red + i * pitch);
}

/* Positions in a stretch, with room to run on to a whole vector. */
typedef struct {
    int count, at[STRETCH + LANES];
} Pixels;

/* List the colours that lie beyond a face. Their channels are `pitch` apart. */
static void find_outside(const Plan *plan, const float *red, ptrdiff_t pitch, int count,
                         Pixels *outside)
{
    const float *faces = plan->faces, *end = faces + 4 * plan->face_count;
    int found = 0;
    for (int at = 0; at < count; at += LANES) {
        vf color[3];
        vi beyond = splat_int(0);
        load_color(red + at, pitch, color);
        for (const float *face = faces; face < end; face += 4)
            beyond |= WHERE(face[0] * color[0] + face[1] * color[1] + face[2] * color[2] > face[3]);
        if (!any(beyond))
            continue;
        uint32_t flags[LANES];
        unpack(beyond & 1, flags);
        EACH_LANE(lane) outside->at[found] = at + lane, found += flags[lane];
    }
    outside->count = found;
}

/* The same for bytes, from a table of the least and most blue inside for each red and green. */
static void find_outside_bytes(const uint8_t *spans, const uint8_t *red, const ptrdiff_t strides[3],
                               int count, Pixels *outside)
{
    const ptrdiff_t step = strides[1], channel = strides[2];
    int found = 0;
    for (int at = 0; at < count; at++, red += step) {
        const uint8_t *span = spans + 2 * (256 * red[0] + red[channel]), blue = red[2 * channel];
        outside->at[found] = at;
        found += (blue < span[0]) | (blue > span[1]);
    }
    outside->count = found;
}

SKH_INLINE vf square_root(vf value)
{
#ifdef X86
    return X86(sqrt_ps)(value);
#else
    EACH_LANE(lane) LANE(value, lane) = sqrtf(LANE(value, lane));
    return value;
#endif
}

/* Return each colour's cell in the grid of destinations, and find its place within. */
SKH_INLINE vi gamut_cell(const Plan *plan, const vf color[3], vf part[3])
{
    const float *bends = plan->gamut_bends;
    float size = plan->gamut_size;
    vf cell = splat(0);
    for (int i = 0; i < 3; i++) {
        vf value = at_least(color[i], splat(0));
        value = plan->linear ? square_root(value) : value;
        vf place = value * bends[1];
        for (int knot = 2; knot < 6; knot += 2)
            place += bends[knot + 1] * at_least(value - bends[knot], splat(0));
        place = clamp(place, 0, size - 1);
        vf node = to_float(to_int(at_most(place, splat(size - 2))));
        part[i] = place - node;
        cell = i ? cell * size + node : node;
    }
    return to_int(cell);
}

/* Find the corners of the tetrahedron that holds each colour, and their weights. */
SKH_INLINE void find_tetrahedra(const Plan *plan, const vf color[3], vi nodes[4], vf weights[4])
{
    vf part[3];
    nodes[0] = gamut_cell(plan, color, part);
    int size = plan->gamut_size, steps[3] = {size * size, size, 1};
    vf high = at_least(part[0], part[1]), low = at_most(part[0], part[1]);
    vf most = at_least(high, part[2]), least = at_most(low, part[2]);
    vf middle = at_least(low, at_most(high, part[2]));
    vi first_step = splat_int(steps[2]), last_step = first_step;
    for (int i = 0; i < 2; i++) { /* a tie may go either way: its corner weighs nothing */
        first_step = choose_int(WHERE(part[i] == most), splat_int(steps[i]), first_step);
        last_step = choose_int(WHERE(part[i] == least), splat_int(steps[i]), last_step);
    }
    nodes[3] = nodes[0] + (steps[0] + steps[1] + steps[2]);
    nodes[1] = nodes[0] + first_step, nodes[2] = nodes[3] - last_step;
    weights[0] = 1.0f - most, weights[1] = most - middle;
    weights[2] = middle - least, weights[3] = least;
}

static void move_inside(const Plan *restrict plan, float *red, ptrdiff_t pitch,
                        const Pixels *outside)
{
    enum { ROOM = STRETCH + LANES };
    float colors[3][ROOM], weights[4][ROOM];
    uint32_t offsets[4][ROOM];
    const int count = outside->count;
    for (int c = 0; c < 3; c++)
        save(colors[c] + count, splat(0));
    for (int i = 0; i < count; i++)
        for (int c = 0; c < 3; c++)
            colors[c][i] = red[c * pitch + outside->at[i]];
    for (int i = 0; i < count; i += LANES) { /* as one loop with the next, it would mostly wait */
        vf color[3] = {load(colors[0] + i), load(colors[1] + i), load(colors[2] + i)}, shares[4];
        vi nodes[4];
        find_tetrahedra(plan, color, nodes, shares);
        for (int node = 0; node < 4; node++)
            unpack(4 * nodes[node], offsets[node] + i), save(weights[node] + i, shares[node]);
    }
    for (int i = 0; i < count; i += LANES) {
        vf moved[3] = {splat(0), splat(0), splat(0)}, destination[4];
        for (int node = 0; node < 4; node++) {
            look_up_offsets(plan->gamut_table, offsets[node] + i, destination);
            for (int c = 0; c < 3; c++)
                moved[c] += load(weights[node] + i) * destination[c];
        }
        for (int c = 0; c < 3; c++)
            save(colors[c] + i, moved[c]);
    }
    for (int i = 0; i < count; i++)
        for (int c = 0; c < 3; c++)
            red[c * pitch + outside->at[i]] = colors[c][i];
}

#endif
