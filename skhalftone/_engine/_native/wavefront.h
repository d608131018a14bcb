/* The lanes in a raster scan: each run is a row. See strip.h.
 *
 * A row trails the one above by `skew` columns, far enough to need nothing from the same step. The
 * row above is simply the previous vector. Only the vectors "before" the first, the halo, need
 * their lanes moved, with the rows above the strip entering in lane 0. Threads take successive
 * strips, each trailing the one above.
 */
#ifndef SKH_WAVEFRONT_H
#define SKH_WAVEFRONT_H

#define VECTORS (LANES == 16 ? 4 : 8)
#define RUN_IN(v, lane) ((lane) * VECTORS + (v))

#include "staging.h"

/* One trace over the latest steps, a power of two. Each has `depth` halo vectors, then its own. */
typedef struct {
    vf *first; /* vector 0 of step 0 */
    int steps, depth;
} Ring;

/* One halo vector, with the carried rows that enter the strip and leave it. */
typedef struct {
    const float *entering;
    float *leaving;         /* NULL if the strip is too short to replace that row */
    ptrdiff_t lead, lag;    /* the columns are t + lead and t - lag */
    ptrdiff_t leaving_lane; /* in floats from the halo vector */
} Seam;

/* Bytes of each row of a strip that will soon be needed. */
typedef struct {
    uintptr_t first;
    ptrdiff_t pitch, bytes;
} Wanted;

typedef struct {
    Strip strip;
    vf recent[4][6][1 + VECTORS]; /* compact.c's traces, in place of the rings */
    vf deep[8][2 + VECTORS];      /* the same for its kernel of three rows */
    Wanted wanted[2];
    ptrdiff_t skew, seam_count;
    Ring *rings;
    size_t ring_bytes;
    Seam *seams;
    vf **places; /* for each step of a period: those of its reads, its traces and its halos */
    ptrdiff_t period, place_count;
} Layout;

/* Take `count` steps from step `start` on. */
typedef void Runner(Layout *layout, ptrdiff_t start, ptrdiff_t count);

/* Return the loop of compact.c that serves a strip, or NULL. */
#define choose_compact_runner SUFFIXED(choose_compact_runner, BACKEND)
Runner *choose_compact_runner(const Strip *s);

/* Fill a halo of step t, and hand a row on to the next strip, wherever they are in the image. */
SKH_INLINE void cross_seam_at_edge(const Layout *w, const Seam *seam, vf *halo, ptrdiff_t t)
{
    size_t columns = w->strip.band->columns;
    ptrdiff_t in = t + seam->lead, out = t - seam->lag;
    *halo = shift_in(halo[VECTORS], (size_t)in < columns ? seam->entering[in] : 0);
    if (seam->leaving && (size_t)out < columns)
        seam->leaving[out] = ((const float *)halo)[seam->leaving_lane];
}

/* The hardware cannot follow a whole strip of rows. So while a stretch is worked on, ask for its
 * result and for the next one's input, a row at a time. */
SKH_INLINE void prefetch_row(const Layout *w, ptrdiff_t i)
{
    for (const Wanted *wanted = w->wanted; wanted < w->wanted + 2 && i < STRIP; wanted++) {
        uintptr_t at = wanted->first + i * wanted->pitch;
        for (uintptr_t end = at + wanted->bytes; at < end; at += STRETCH)
            for (int line = 0; line < STRETCH; line += 64)
                __builtin_prefetch((const char *)at + line, 0, 2);
    }
}

/* The same a quarter at a time, for loops that a burst of requests would stall. */
SKH_INLINE void prefetch_quarter(const Layout *w, ptrdiff_t i, int quarter)
{
    for (const Wanted *wanted = w->wanted; wanted < w->wanted + 2 && i < STRIP; wanted++) {
        uintptr_t at = wanted->first + i * wanted->pitch + quarter * (wanted->bytes >> 2);
        for (uintptr_t end = at + (wanted->bytes >> 2); at < end; at += 64)
            __builtin_prefetch((const char *)at, 0, 2);
    }
}

#endif
