/* The loops in which the search spends its time, and the costs that they share with it.
 *
 * loops.c is plain C that the compiler vectorises once for each instruction set. No loop sums
 * across its elements, so every build rounds alike.
 */
#ifndef SKH_LOOPS_H
#define SKH_LOOPS_H

#include <stddef.h>
#include <stdint.h>

enum {
    BLOCK = 8,          /* the descent skips or visits squares of this side */
    FRAMED = BLOCK + 2, /* the side of a block with its neighbours */
    SIFTED = BLOCK * FRAMED,
    COPIED = 104, /* FRAMED rows, rounded up to whole vectors */
    GROUP = 8 /* `add_both` is fastest on whole, aligned groups of this many floats */
};

/* A copy of a block and its neighbours. */
typedef struct {
    int16_t step[COPIED];
    float slope[COPIED];
} Block;

/* The same for a palette: each channel's values and slopes. */
typedef struct {
    float value[3][COPIED], slope[3][COPIED];
} ColorBlock;

/* A pixel of a row, and those after it. */
typedef struct {
    const int16_t *step;
    const float *slope;
} Run;

typedef struct {
    /* Mark each pair of pixels whose swap costs less than its slack. */
    void (*sift_swaps)(Run one, Run other, const float *slack, float centre, float pair,
                       ptrdiff_t count, uint8_t *marks);
    /* Mark, at row * FRAMED + column, each pixel with a move that gains over `gain` times the
     * square of its step. `near` is the 3 x 3 centre of the correlation. */
    void (*sift_block)(const Block *block, const float *near, float gain, uint8_t *marks);
    /* Mark each pixel that another of `count` colours, or a swap, may improve. `near` holds the
     * 3 x 3 centre of each channel's correlation. */
    void (*sift_colors)(const ColorBlock *block, const float *near, const float *colors, int count,
                        uint8_t *marks);
    /* Add a * one + b * other to a rectangle. `stride` and `pitch` lead to the next rows. */
    void (*add_both)(float *total, ptrdiff_t stride, ptrdiff_t rows, ptrdiff_t columns, float a,
                     const float *one, float b, const float *other, ptrdiff_t pitch);
} Loops;

static inline float toggle_cost(float a, float slope, float centre)
{
    return a * (a * centre + 2 * slope);
}

static inline float swap_cost(float a, float slope, float b, float other_slope, float centre,
                              float pair)
{
    return toggle_cost(a, slope, centre) + toggle_cost(b, other_slope + a * pair, centre);
}

#endif
