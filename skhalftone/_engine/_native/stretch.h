/* A stretch of one row and its feeds, as the stages of feeds.c pass it along. */
#ifndef SKH_STRETCH_H
#define SKH_STRETCH_H

#include "backend.h"
#include "rules.h"

/* Loops over a stretch run on to a whole vector, into the feeds' slack. */
typedef struct {
    const Plan *plan;
    const Band *band;
    ptrdiff_t row, column, count;
    float *feeds;
    ptrdiff_t pitch;
} Stretch;

#define ROW(feed) (s.feeds + (feed) * s.pitch)
#define EACH_VECTOR(at, count) for (ptrdiff_t at = 0; at < (count); at += LANES)

typedef union {
    float at[STRETCH + 2 * MAX_RADIUS + 2 * LANES];
    vf alignment;
} Scratch;

SKH_INLINE vi columns_from(ptrdiff_t first) { return (vi)((vu)lane_numbers() + (uint32_t)first); }

static void linearise(const Plan *plan, float *values, ptrdiff_t count)
{
    EACH_VECTOR(at, count) save(values + at, srgb_to_linear(plan, load(values + at)));
}

#endif
