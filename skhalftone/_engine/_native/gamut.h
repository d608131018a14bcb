/* Moving colours into a palette's gamut, with the tables of _targets/_gamut.py.
 *
 * A stretch goes through several short loops, since one long one would mostly wait.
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

/* Mask the colours that lie beyond a face. Their channels are `pitch` apart. */
static void find_outside(const Plan *plan, const float *red, ptrdiff_t pitch, ptrdiff_t count,
                         float *outside)
{
    const float *faces = plan->faces, *end = faces + 4 * plan->face_count;
    for (ptrdiff_t at = 0; at < count; at += 2 * LANES) { /* two vectors share each face */
        const ptrdiff_t starts[2] = {at, at + LANES < count ? at + LANES : at};
        vf color[2][3];
        vi beyond[2] = {splat_int(0), splat_int(0)};
        for (int v = 0; v < 2; v++)
            load_color(red + starts[v], pitch, color[v]);
        for (const float *face = faces; face < end; face += 4)
            for (int v = 0; v < 2; v++) {
                const vf *c = color[v];
                beyond[v] |= WHERE(face[0] * c[0] + face[1] * c[1] + face[2] * c[2] > face[3]);
            }
        for (int v = 0; v < 2; v++)
            save(outside + starts[v], from_bits(beyond[v]));
    }
}

/* The same for words, from a table of the least and most blue inside for each green and red. */
static void find_outside_words(const uint8_t *spans, const uint32_t *words, ptrdiff_t count,
                               float *outside)
{
    for (ptrdiff_t at = 0; at < count; at += LANES) {
        vi span = splat_int(0), blue = byte_of(load_words(words + at), 2);
        EACH_LANE(lane) {
            const uint8_t *found = spans + 2 * (words[at + lane] & 0xffff);
            LANE(span, lane) = found[0] | found[1] << 8;
        }
        save(outside + at, from_bits(WHERE(blue < (span & 255)) | WHERE(blue > span >> 8)));
    }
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

/* Find the offsets of the corners of the tetrahedron that holds each colour, and their weights. */
SKH_INLINE void find_tetrahedra(const Plan *plan, const vf color[3], vi nodes[4], vf weights[4])
{
    vf part[3];
    nodes[0] = 4 * gamut_cell(plan, color, part);
    int size = plan->gamut_size, steps[3] = {4 * size * size, 4 * size, 4};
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

static void move_inside(const Plan *restrict plan, float *red, ptrdiff_t pitch, ptrdiff_t count,
                        const float *outside)
{
    ptrdiff_t starts[STRETCH / LANES + 1], vectors = 0; /* of the vectors with any colour outside */
    vf weights[STRETCH / LANES][4];
    vi nodes[STRETCH / LANES][4];
    for (ptrdiff_t at = 0; at < count; at += LANES) {
        starts[vectors] = at;
        vectors += any(bits_of(load(outside + at))) != 0;
    }
    for (ptrdiff_t v = 0; v < vectors; v++) {
        vf color[3];
        load_color(red + starts[v], pitch, color);
        find_tetrahedra(plan, color, nodes[v], weights[v]);
    }
    for (ptrdiff_t v = 0; v < vectors; v++) {
        vf moved[3] = {splat(0), splat(0), splat(0)}, destination[4];
        for (int node = 0; node < 4; node++) {
            look_up_offsets(plan->gamut_table, nodes[v] + node, destination);
            for (int c = 0; c < 3; c++)
                moved[c] += weights[v][node] * destination[c];
        }
        for (int c = 0; c < 3; c++) {
            float *to = red + c * pitch + starts[v];
            save(to, choose(bits_of(load(outside + starts[v])), moved[c], load(to)));
        }
    }
}

#endif
