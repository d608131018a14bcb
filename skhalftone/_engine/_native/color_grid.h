/* The search of a large palette, through a grid that lists the colours which can win in each cell.
 *
 * The pixels of a vector have different lists. So each pixel tries a block of eight colours at
 * once, and the vector of pixels then picks the best of each eight. _plan/colors.py has the tables.
 */
#ifndef SKH_COLOR_GRID_H
#define SKH_COLOR_GRID_H

#include "vector.h"

SKH_INLINE void find_cells(const Grid *grid, vf wanted[3], uint32_t cells[LANES])
{
    vf cell = splat(0), size = splat(grid->size);
    for (int i = 0; i < 3; i++) {
        wanted[i] = clamp(wanted[i], -8, 8); /* the reach of the outer cells */
        vf distance = wanted[i] - grid->frame[i];
        vf place = distance / (grid->frame[3 + i] + absolute(distance)); /* within 1 of 0 */
        cell = cell * size + to_float(to_int((place + 1.0f) * (0.5f * size)));
    }
    unpack(to_int(cell), cells);
}

SKH_INLINE vf distances_to(const Block *colors, int i, const float *wanted)
{
    vf a = wanted[0] - load(colors->rows[0] + i), b = wanted[LANES] - load(colors->rows[1] + i);
    vf c = wanted[2 * LANES] - load(colors->rows[2] + i);
    return a * a + b * b + c * c;
}

/* Only a strictly nearer colour wins, so the order of the blocks' columns breaks ties. */
SKH_INLINE void nearest_in_cells(const Grid *grid, const uint32_t cells[LANES], const vf wanted[3],
                                 vi *nearest)
{
    enum { ROOM = LANES > BLOCK_COLORS ? LANES : BLOCK_COLORS }; /* wider vectors overrun a row */
    float distances[LANES][ROOM], indices[LANES][ROOM];
    _Pragma("GCC unroll 8") EACH_LANE(lane) {
        size_t list = grid->cells[cells[lane]];
        const Block *first = grid->blocks + list, *last = first + grid->more_blocks[list];
        const float *own = (const float *)wanted + lane;
        for (int i = 0; i < BLOCK_COLORS; i += LANES) {
            vf least = distances_to(first, i, own), best = load(first->rows[3] + i);
            for (const Block *next = first; next++ != last;) {
                vf distance = distances_to(next, i, own);
                best = if_above(least, distance, load(next->rows[3] + i), best);
                least = at_most(distance, least);
            }
            save(distances[lane] + i, least), save(indices[lane] + i, best);
        }
    }
    vf least = splat(UNREACHABLE), best = splat(0), columns[4];
    for (int first = 0; first < BLOCK_COLORS; first += 4) {
        const float *rows[LANES];
        EACH_LANE(lane) rows[lane] = distances[lane] + first;
        load_records(rows, columns);
        for (int i = 0; i < 4; i++) {
            best = if_above(least, columns[i], splat(first + i), best);
            least = at_most(columns[i], least);
        }
    }
    uint32_t places[LANES];
    unpack(to_int(best), places);
    _Pragma("GCC unroll 1") EACH_LANE(lane)
        ((int32_t *)nearest)[lane] = (int32_t)indices[lane][places[lane]];
}

#endif
