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
SKH_INLINE vi nearest_in_lists(const Grid *grid, const uint32_t lists[LANES], const vf wanted[3])
{
    enum { ROOM = LANES > BLOCK_COLORS ? LANES : BLOCK_COLORS }; /* wider vectors overrun a row */
    float distances[LANES][ROOM], indices[LANES][ROOM];
    _Pragma("GCC unroll 8") EACH_LANE(lane) {
        size_t list = lists[lane];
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
    vf least = splat(UNREACHABLE), best = splat(0);
    for (int first = 0; first < BLOCK_COLORS; first += 4) {
        const float *rows[2][LANES];
        vf distance[4], index[4];
        EACH_LANE(lane)
            rows[0][lane] = distances[lane] + first, rows[1][lane] = indices[lane] + first;
        load_records(rows[0], distance), load_records(rows[1], index);
        for (int i = 0; i < 4; i++) {
            best = if_above(least, distance[i], index[i], best);
            least = at_most(distance[i], least);
        }
    }
    return to_int(best);
}

/* Each stage runs over all the vectors, so that their cache misses overlap. */
SKH_INLINE void nearest_in_grid(const Grid grid, int count, vf wanted[][3], vi nearest[])
{
    uint32_t places[8 * LANES]; /* of each pixel's cell, and then of its list */
    _Pragma("GCC unroll 1") for (int v = 0; v < count; v++)
        find_cells(&grid, wanted[v], places + v * LANES);
    _Pragma("GCC unroll 4") for (int i = 0; i < count * LANES; i++) {
        places[i] = grid.cells[places[i]];
#ifdef HAS_GNU_C
        __builtin_prefetch(grid.blocks[places[i]].rows[0]);
        __builtin_prefetch(grid.blocks[places[i]].rows[2]);
#endif
    }
    _Pragma("GCC unroll 1") for (int v = 0; v < count; v++)
        nearest[v] = nearest_in_lists(&grid, places + v * LANES, wanted[v]);
}

#endif
