/* The general loop of a raster scan, and the strips that threads take. See wavefront.h. */
#include "wavefront.h"

#include "step.h"

/* Fill the halos of step t, and hand the last rows of a whole strip on to the next. */
SKH_INLINE void cross_seams(const Layout *w, vf *const *halos, ptrdiff_t t)
{
    for (const Seam *seam = w->seams, *end = seam + w->seam_count; seam < end; seam++) {
        vf *halo = *halos++;
        float last = ((const float *)(halo + VECTORS))[LANES - 1];
        *halo = shift_in(halo[VECTORS], seam->entering[t + seam->lead]);
        seam->leaving[t - seam->lag] = last;
    }
}

static void cross_seams_at_edge(const Layout *w, vf *const *writes, ptrdiff_t t)
{
    blank_outside(&w->strip, (Step){.t = t, .writes = writes});
    for (ptrdiff_t i = 0; i < w->seam_count; i++)
        cross_seam_at_edge(w, w->seams + i, writes[w->strip.plan->traces + i], t);
}

/* Aim at the stretch from step t on, in the strip from `row` on. It may well leave the image. */
static Wanted want(const Layout *w, const char *image, const ptrdiff_t strides[3], ptrdiff_t row,
                   ptrdiff_t t)
{
    /* A stretch shares its first line with the one before. */
    return (Wanted){(uintptr_t)image + row * strides[0] + t * strides[1] + 63,
                    strides[0] - w->skew * strides[1],
                    strides[1] > 0 && strides[1] <= 24 ? STRETCH * strides[1] : 0};
}

SKH_INLINE void run_steps(Layout *w, Variant is, ptrdiff_t start, ptrdiff_t count)
{
    Strip *s = &w->strip;
    const Plan plan = *s->plan; /* a copy, which the compiler knows that no store changes */
    ptrdiff_t inner_start = (STRIP - 1) * w->skew + plan.margin;
    ptrdiff_t inner_end = s->band->columns - plan.margin - plan.depth * w->skew;
    int sees_the_top = s->band->first_row + s->first_row < plan.depth;
    if (s->runs < STRIP || (sees_the_top && plan.coverage))
        inner_end = 0;
    for (ptrdiff_t staged = 0; staged < count; staged += 4) {
        prefetch_row(w, staged / 4);
        turn_feeds(s, is, staged, staged % 16 == 0);
        _Pragma("GCC unroll 1") for (ptrdiff_t t = start + staged; t < start + staged + 4; t++) {
            vf *const *places = w->places + (t & (w->period - 1)) * w->place_count;
            Step step = {t, places, places + s->read_count, 0, t < inner_start || t >= inner_end};
            take_step(s, &plan, is, step);
            if (step.at_edge)
                cross_seams_at_edge(w, step.writes, t);
            else
                cross_seams(w, step.writes + plan.traces, t);
        }
        for (int c = 0; c < (is.quantiser == NEAREST_COLOR ? 1 : is.channels); c++)
            turn_choices(s, c, staged, staged % 16 == 12);
    }
}

#define EACH_COMMON_VARIANT(X) \
    X(fixed, ANY_TAPS, BINARY | FIXED_WEIGHTS | CORRECTED) \
    X(even_levels, ANY_TAPS, EVEN_LEVELS | FIXED_WEIGHTS | CORRECTED) \
    X(tuned, 6, BINARY | TONE_WEIGHTS | CORRECTED | BY_TONE | MODULATED) \
    X(tuned_levels, 6, BETWEEN_LEVELS | TONE_WEIGHTS | CORRECTED | BY_TONE | MODULATED) \
    X(crisp_levels, 9, BETWEEN_LEVELS | CRISP) \
    X(crisp_palette, 9, PALETTE | CRISP) \
    X(gradient, 4, BINARY | GRADIENT_WEIGHTS | CORRECTED) \
    X(dot_overlap, 4, BINARY | FIXED_WEIGHTS | DOT_OVERLAP) \
    X(bias_reduced, 4, BINARY | FIXED_WEIGHTS | BIAS_REDUCED) \
    X(tuned_palette, 6, PALETTE | BY_TONE | MODULATED) \
    X(palette, 4, PALETTE)
#define CRISP (FIXED_WEIGHTS | CORRECTED | DETAIL | BOUNDED_ERROR)
#define PALETTE (THREE_CHANNELS | NEAREST_COLOR | FIXED_WEIGHTS | CORRECTED)
#include "variants.h"

/* Find the least skew, and the rings that then hold all that a step reads. */
static void measure_rings(Layout *w)
{
    const Tap *reads = w->strip.reads, *end = reads + w->strip.read_count;
    w->skew = w->period = 1;
    for (const Tap *read = reads; read < end; read++)
        while (read->down && read->down * w->skew + read->ahead < 1)
            w->skew++;
    for (int trace = 0; trace < w->strip.plan->traces; trace++)
        w->rings[trace].steps = 1;
    for (const Tap *read = reads; read < end; read++) {
        Ring *ring = w->rings + read->trace;
        ring->depth = MAX(ring->depth, read->down);
        /* A step reads before it writes, so it may take the place of the oldest that it needs. */
        while (ring->steps < read->down * w->skew + read->ahead)
            ring->steps *= 2;
        w->period = MAX(w->period, ring->steps);
    }
}

static vf *ring_at(const Ring *ring, ptrdiff_t t)
{
    return ring->first + (t & (ring->steps - 1)) * (ring->depth + VECTORS);
}

static void list_places(Layout *w)
{
    const Strip *s = &w->strip;
    const Ring *last = w->rings + s->plan->traces - 1;
    vf **place = w->places;
    for (ptrdiff_t t = 0; t < w->period; t++) {
        for (const Tap *read = s->reads; read < s->reads + s->read_count; read++)
            *place++ = ring_at(w->rings + read->trace, t - read->down * w->skew - read->ahead) -
                       read->down;
        for (const Ring *ring = w->rings; ring <= last; ring++)
            *place++ = ring_at(ring, t);
        for (const Ring *ring = w->rings; ring <= last; ring++)
            for (int up = 1; up <= ring->depth; up++)
                *place++ = ring_at(ring, t) - up;
    }
}

/* Lay out the rings, the seams and the places. Return the block to free, or NULL. */
static void *allocate(Layout *w)
{
    Ring *end = w->rings + w->strip.plan->traces;
    measure_rings(w);
    for (Ring *ring = w->rings; ring < end; ring++) {
        w->ring_bytes += ring->steps * (ring->depth + VECTORS) * sizeof(vf);
        w->seam_count += ring->depth;
    }
    w->place_count = w->strip.read_count + w->strip.plan->traces + w->seam_count;
    void *block = malloc(64 + w->ring_bytes + w->seam_count * sizeof(Seam) +
                         w->period * w->place_count * sizeof(vf *));
    if (!block)
        return NULL;
    vf *next = aligned(block);
    for (Ring *ring = w->rings; ring < end; ring++) {
        ring->first = next + ring->depth;
        next += ring->steps * (ring->depth + VECTORS);
    }
    w->seams = (Seam *)next;
    w->places = (vf **)(w->seams + w->seam_count);
    list_places(w);
    return block;
}

static void join_seams(Layout *w)
{
    const Strip *s = &w->strip;
    Seam *seam = w->seams;
    for (int trace = 0; trace < s->plan->traces; trace++)
        for (int up = 1; up <= w->rings[trace].depth; up++) {
            ptrdiff_t row = s->runs - up; /* is `up` above the next strip */
            *seam++ = (Seam){
                .entering = trace_row(s->plan, s->band, s->first_row - up, trace),
                .leaving = row < 0 ? NULL : trace_row(s->plan, s->band, s->first_row + row, trace),
                .lead = up * w->skew,
                .lag = row * w->skew,
                .leaving_lane = (up + row % VECTORS) * LANES + row / VECTORS,
            };
        }
}

static void wait_for(const int64_t *progress, int64_t wanted)
{
    /* The strip above is usually microseconds away, unless its thread has lost its core. */
    for (int tries = 0; __atomic_load_n(progress, __ATOMIC_ACQUIRE) < wanted; tries++)
        if (tries > 1000)
            yield_core(tries > 2000);
}

/* progress[0] counts the strips taken. Each strip in flight has a slot for the steps it has done,
 * numbered on from the strip before so that a slot never runs backwards when it is reused. */
static int run_strips(Layout *w, int64_t *progress, int threads)
{
    Strip *s = &w->strip;
    const Band *band = s->band;
    ptrdiff_t start = -((s->plan->depth * w->skew + 15) & ~15);
    int64_t span = s->band->columns + STRIP * w->skew + 16 - start;
    int good = 1;
    space_runs(s, 1, -w->skew);
    for (;;) {
        int64_t strip = __atomic_fetch_add(progress, 1, __ATOMIC_RELAXED);
        if (strip * STRIP >= s->band->rows)
            return good ? DONE : BAD_VALUES;
        int64_t *mine = progress + PROGRESS_PITCH * (1 + strip % (threads + 1));
        int64_t *above = progress + PROGRESS_PITCH * (1 + (strip + threads) % (threads + 1));
        s->first_row = strip * STRIP;
        s->runs = MIN(STRIP, s->band->rows - s->first_row);
        memset(w->rings[0].first - w->rings[0].depth, 0, w->ring_bytes);
        memset(w->recent, 0, sizeof w->recent);
        memset(w->deep, 0, sizeof w->deep);
        join_seams(w);
        turn_pattern(s);
        Runner *run = choose_compact_runner(s);
        run = run ? run : choose_runner(s->plan);
        ptrdiff_t end = (s->band->columns + (s->runs - 1) * w->skew + 15) & ~15;
        int is_top = band->first_row + s->first_row == 0; /* with no rows above to take in */
        for (ptrdiff_t t = is_top ? 0 : start; t < end; t += STRETCH) {
            ptrdiff_t count = MIN(STRETCH, end - t), done = t + count - start;
            if (strip)
                wait_for(above, (strip - 1) * span + MIN(done + STRIP * w->skew, span));
            good &= stage_runs(s, t, count);
            int is_last = t + count == end;
            w->wanted[0] = want(w, band->result, band->result_strides, s->first_row, t);
            ptrdiff_t next_row = s->first_row + is_last * threads * STRIP;
            w->wanted[1] =
                want(w, band->source, band->source_strides, next_row, is_last ? start : t + count);
            run(w, t, count);
            for (ptrdiff_t i = count / 4; i < s->runs; i++)
                prefetch_row(w, i);
            store_runs(s, t, count);
            int64_t reached = strip * span + (is_last ? span : done);
            __atomic_store_n(mine, reached, __ATOMIC_RELEASE);
        }
    }
}

int sweep_raster(const Plan *plan, const Band *band, int64_t *progress, int threads)
{
    Layout w = {.rings = calloc(plan->traces, sizeof(Ring))};
    void *staging = w.rings ? open_strip(&w.strip, plan, band) : NULL;
    void *block = staging ? allocate(&w) : NULL;
    int status = block ? run_strips(&w, progress, threads) : NO_MEMORY;
    free(block);
    free(staging);
    free(w.rings);
    return status;
}
