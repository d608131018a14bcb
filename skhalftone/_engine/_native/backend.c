/* The table of one backend's routines. */
#include "backend.h"

static void add_rows(float *sums, const float *start, const float *const *rows, const Tap *taps,
                     int tap_count, ptrdiff_t count)
{
    enum { UNROLL = LANES == 1 ? 16 : 4 }; /* compilers make vectors of the scalars */
    for (ptrdiff_t at = 0; at < count; at += UNROLL * LANES) {
        vf sum[UNROLL];
        for (int i = 0; i < UNROLL; i++)
            sum[i] = load(start + at + i * LANES);
        for (int tap = 0; tap < tap_count; tap++)
            for (int i = 0; i < UNROLL; i++)
                sum[i] += taps[tap].weight * load(rows[tap] + at + i * LANES);
        for (int i = 0; i < UNROLL; i++)
            save(sums + at + i * LANES, sum[i]);
    }
}

#if LANES > 1
static int sweep(const Plan *plan, const Band *band, int64_t *progress, int threads)
{
    if (plan->turn_every)
        return sweep_serpentine(plan, band);
    return sweep_raster(plan, band, progress, threads);
}
#endif

#define QUOTED(name) #name
#define NAME(backend) QUOTED(backend)

const Backend SUFFIXED(backend, BACKEND) = {
    .name = NAME(BACKEND),
    .prepare = prepare_row,
    .add_rows = add_rows,
    .store = store_row,
#if LANES > 1
    .sweep = sweep,
#endif
};
