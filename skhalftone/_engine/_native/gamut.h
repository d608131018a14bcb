/* Moving colours into a palette's gamut, with the tables of _gamut.py. */
#ifndef SKH_GAMUT_H
#define SKH_GAMUT_H

#include <math.h>

#include "vector.h"

SKH_INLINE int lowest_bit(uint64_t bits)
{
#ifdef __GNUC__
    return __builtin_ctzll(bits);
#else
    int bit = 0;
    while (!(bits >> bit & 1))
        bit++;
    return bit;
#endif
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

/* Interpolate the grid of destinations over the tetrahedron that holds each colour. */
SKH_INLINE void interpolate_gamut(const Plan *plan, vi corner, const vf part[3], vf moved[3])
{
    int size = plan->gamut_size, steps[3] = {size * size, size, 1};
    vf high = at_least(part[0], part[1]), low = at_most(part[0], part[1]);
    vf most = at_least(high, part[2]), least = at_most(low, part[2]);
    vf middle = at_least(low, at_most(high, part[2]));
    vi first_step = splat_int(steps[2]), last_step = first_step;
    for (int i = 0; i < 2; i++) { /* a tie may go either way: its corner weighs nothing */
        first_step = choose_int(WHERE(part[i] == most), splat_int(steps[i]), first_step);
        last_step = choose_int(WHERE(part[i] == least), splat_int(steps[i]), last_step);
    }
    vi opposite = corner + (steps[0] + steps[1] + steps[2]);
    vi nodes[4] = {corner, corner + first_step, opposite - last_step, opposite};
    vf weights[4] = {1.0f - most, most - middle, middle - least, least};
    moved[0] = moved[1] = moved[2] = splat(0);
    for (int node = 0; node < 4; node++) {
        vf fields[4];
        look_up(plan->gamut_table, nodes[node], fields);
        for (int i = 0; i < 3; i++)
            moved[i] += weights[node] * fields[i];
    }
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

SKH_INLINE vi is_beyond(const float face[4], const vf color[3])
{
    return WHERE(face[0] * color[0] + face[1] * color[1] + face[2] * color[2] > splat(face[3]));
}

SKH_INLINE vi is_outside_gamut(const Plan *plan, const vf color[3])
{
    vi outside = splat_int(0);
    if (!plan->face_cells) {
        for (int i = 0; i < plan->face_count; i++)
            outside |= is_beyond(plan->faces + 4 * i, color);
        return outside;
    }
    /* Only a few faces matter in a cell. Bit i stands for faces i, i + 64 and so on. */
    uint32_t cells[LANES];
    uint64_t near = 0;
    float size = plan->face_cells;
    vf cell = splat(0);
    for (int i = 0; i < 3; i++)
        cell = cell * size + to_float(to_int(clamp(color[i] * size, 0, size - 1)));
    unpack(to_int(cell), cells);
    EACH_LANE(lane) near |= plan->cell_faces[cells[lane]];
    for (int first = 0; first < plan->face_count; first += 64) {
        int count = plan->face_count - first;
        uint64_t left = count < 64 ? near & (((uint64_t)1 << count) - 1) : near;
        for (; left; left &= left - 1)
            outside |= is_beyond(plan->faces + 4 * (first + lowest_bit(left)), color);
    }
    return outside;
}

SKH_INLINE void map_into_gamut(const Plan *plan, vf color[3])
{
    vf part[3], moved[3];
    vi outside = is_outside_gamut(plan, color);
    if (!any(outside))
        return;
    vi corner = gamut_cell(plan, color, part);
    interpolate_gamut(plan, corner, part, moved);
    for (int i = 0; i < 3; i++)
        color[i] = choose(outside, moved[i], color[i]);
}

#endif
