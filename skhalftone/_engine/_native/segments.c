/* The lanes in a serpentine scan: each run is a segment of one row. See strip.h.
 *
 * A row cannot start before the one above has ended, and a segment needs the end of the one before.
 * But the error that enters a segment shrinks at every pixel, and is soon lost in rounding. So all
 * segments first run as if none entered. Then they start again with what did enter, until their
 * traces agree with the earlier try in every bit: from there on, the rest would agree too.
 *
 * The result is exact. If a try reaches the end without agreeing, another follows. Each settles at
 * least one more segment, so the worst case is about as slow as a scalar loop.
 */
#define VECTORS (LANES == 4 ? 2 : 1)
#define RUN_IN(v, lane) ((v) * LANES + (lane))

#include "staging.h"
#include "step.h"

enum { RETRY = 32 }; /* steps between the comparisons */

typedef struct {
    Strip strip;
    ptrdiff_t length; /* of a segment */
    ptrdiff_t edge;   /* the step that reaches the last column */
    ptrdiff_t reach;  /* how many steps back a pixel looks in its own row */
    ptrdiff_t pitch;  /* the vectors of one step: (traces, VECTORS) */
    vf *rows;         /* (depth + 1, margin + length + margin, pitch): a ring of the latest rows */
    vf *earlier_try;  /* (reach, pitch) */
    vf **places;      /* of the reads and of the traces, at step 0 */
} Layout;

typedef void Runner(Layout *layout, ptrdiff_t start, ptrdiff_t count);

SKH_INLINE Step step_at(const Layout *w, ptrdiff_t t, int at_edge)
{
    return (Step){t, w->places, w->places + w->strip.read_count, t * w->pitch, at_edge};
}

SKH_INLINE void run_steps(Layout *w, Variant is, ptrdiff_t start, ptrdiff_t count)
{
    Strip *s = &w->strip;
    const Plan plan = *s->plan; /* a copy, which the compiler knows that no store changes */
    int sees_the_top = s->band->first_row + s->first_row == 0, direction = s->direction;
    /* Column 0 and the columns beyond the last may both fall in a segment's first steps. */
    ptrdiff_t edge = w->edge, inner_start = sees_the_top ? w->length : plan.margin;
    for (ptrdiff_t done = 0; done < count; done += 4) {
        ptrdiff_t staged = direction > 0 ? done : count - 4 - done;
        ptrdiff_t t = start + staged + (direction > 0 ? 0 : 3);
        turn_feeds(s, is, staged, done % 16 == 0);
        _Pragma("GCC unroll 1") for (int left = 4; left; left--, t += direction) {
            Step step = step_at(w, t, t < inner_start || (size_t)(t - edge) <= (size_t)plan.margin);
            take_step(s, &plan, is, step);
            if (__builtin_expect(step.at_edge, 0))
                blank_outside(s, step);
        }
        for (int c = 0; c < (is.quantiser == NEAREST_COLOR ? 1 : is.channels); c++)
            turn_choices(s, c, staged, done % 16 == 12);
    }
}

#define EACH_COMMON_VARIANT(X) \
    X(four_taps, 4, BINARY | FIXED_WEIGHTS | CORRECTED) \
    X(three_by_tone, 3, BINARY | TONE_WEIGHTS | CORRECTED | BY_TONE) \
    X(zhou_fang, 3, BINARY | TONE_WEIGHTS | CORRECTED | BY_TONE | MODULATED) \
    X(tone_dependent, 7, BINARY | TONE_WEIGHTS | CORRECTED | BY_TONE | MODULATED) \
    X(green_noise, 2, BINARY | FIXED_WEIGHTS | CORRECTED | FEEDBACK) \
    X(clustered, 2, BINARY | FIXED_WEIGHTS | BIAS_REDUCED | FEEDBACK)
#include "variants.h"

/* Step 0 of a row of the band, or of one above it. */
static vf *row_start(const Layout *w, ptrdiff_t row)
{
    const Plan *plan = w->strip.plan;
    ptrdiff_t slot = (row + plan->depth + 1) % (plan->depth + 1);
    return w->rows + (slot * (w->length + 2 * plan->margin) + plan->margin) * w->pitch;
}

/* The first in memory of the `steps` steps that the scan takes last before it has done `done`. */
static ptrdiff_t latest(const Layout *w, ptrdiff_t done, ptrdiff_t steps)
{
    return w->strip.direction > 0 ? done - steps : w->length - done;
}

/* Fill one margin of each segment from its neighbour, the one on the left if `side` is -1. */
static void fill_margin(const Layout *w, vf *row, int side)
{
    ptrdiff_t margin = w->strip.plan->margin, count = margin * w->pitch * LANES;
    float *to = (float *)(row + (side < 0 ? -margin : w->length) * w->pitch);
    const float *from = to - side * w->length * w->pitch * LANES;
    memcpy(to + (side < 0), from + (side > 0), (count - 1) * sizeof(float));
    for (ptrdiff_t i = side < 0 ? 0 : STRIP - 1; i < count; i += STRIP)
        to[i] = 0; /* beyond the image */
}

/* Move a row between the band's carried state and this layout. */
static void carry(const Layout *w, ptrdiff_t row, int inwards)
{
    const Strip *s = &w->strip;
    for (int trace = 0; trace < s->plan->traces; trace++)
        for (ptrdiff_t i = 0; i < STRIP; i++) {
            float *carried = trace_row(s->plan, s->band, row, trace) + i * w->length;
            float *ours = (float *)row_start(w, row) + trace * STRIP + i;
            ptrdiff_t count = MIN(w->length, s->band->columns - i * w->length);
            for (ptrdiff_t t = 0; t < count; t++, ours += w->pitch * LANES)
                *(inwards ? ours : carried + t) = inwards ? carried[t] : *ours;
        }
}

static void start_row(Layout *w, ptrdiff_t row)
{
    Strip *s = &w->strip;
    s->first_row = row, s->direction = direction(s->plan, s->band, row);
    fill_margin(w, row_start(w, row - 1), -1);
    fill_margin(w, row_start(w, row - 1), 1);
    for (int i = 0; i < s->read_count; i++) {
        Tap read = s->reads[i];
        /* A kernel turns with its sender, and a window of ink with the pixel that looks. */
        int sense = i < s->first_ink ? direction(s->plan, s->band, row - read.down) : s->direction;
        w->places[i] =
            row_start(w, row - read.down) - sense * read.ahead * w->pitch + read.trace * VECTORS;
    }
    for (int trace = 0; trace < s->plan->traces; trace++)
        w->places[s->read_count + trace] = row_start(w, row) + trace * VECTORS;
    memset(row_start(w, row) + latest(w, 0, w->reach) * w->pitch, 0,
           w->reach * w->pitch * sizeof(vf));
}

/* Take the `count` steps that bring the scan to `done`. Return 0 for bad values. */
static int advance(Layout *w, Runner *run, ptrdiff_t done, ptrdiff_t count)
{
    ptrdiff_t start = latest(w, done, count);
    int good = stage_runs(&w->strip, start, count);
    run(w, start, count);
    store_runs(&w->strip, start, count);
    return good;
}

/* Return all that the steps before `done` pass on to the later ones. */
static const vf *passed_on(const Layout *w, ptrdiff_t done)
{
    ptrdiff_t first = latest(w, done, w->reach);
    for (ptrdiff_t t = first; t < first + w->reach; t++)
        blank_outside(&w->strip, step_at(w, t, 1));
    return row_start(w, w->strip.first_row) + first * w->pitch;
}

/* Run the segments again, each from the end of its neighbour. Return 1 once the row has settled. */
static int retry(Layout *w, Runner *run)
{
    size_t bytes = w->reach * w->pitch * sizeof(vf);
    ptrdiff_t stride = (w->reach + RETRY - 1) / RETRY * RETRY;
    fill_margin(w, row_start(w, w->strip.first_row), -w->strip.direction);
    for (ptrdiff_t done = 0, count; done < w->length; done += count) {
        count = w->length - done < 2 * stride ? w->length - done : stride;
        memcpy(w->earlier_try, passed_on(w, done + count), bytes);
        advance(w, run, done + count, count);
        if (!memcmp(w->earlier_try, passed_on(w, done + count), bytes))
            return 1;
    }
    return 0;
}

static int run_rows(Layout *w)
{
    const Plan *plan = w->strip.plan;
    ptrdiff_t rows = w->strip.band->rows;
    Runner *run = choose_runner(plan);
    int good = 1;
    for (ptrdiff_t row = -plan->depth; row < 0; row++) {
        carry(w, row, 1);
        fill_margin(w, row_start(w, row), -1);
        fill_margin(w, row_start(w, row), 1);
    }
    for (ptrdiff_t row = 0; row < rows; row++) {
        start_row(w, row);
        for (ptrdiff_t done = 0, count; done < w->length; done += count) {
            count = MIN(STRETCH, w->length - done);
            good &= advance(w, run, done + count, count);
        }
        for (int tries = 1; tries < STRIP && !retry(w, run); tries++)
            continue;
    }
    for (ptrdiff_t row = MAX(rows - plan->depth, 0); row < rows; row++)
        carry(w, row, 0);
    return good ? DONE : BAD_VALUES;
}

/* Lay out the rows and the places. Return the block to free, or NULL. */
static void *allocate(Layout *w)
{
    Strip *s = &w->strip;
    const Plan *plan = s->plan;
    w->length = (MAX((s->band->columns + STRIP - 1) / STRIP, plan->margin) + 15) & ~15;
    w->edge = (s->band->columns - 1) % w->length;
    w->pitch = plan->traces * VECTORS;
    for (const Tap *read = s->reads; read < s->reads + s->read_count; read++)
        w->reach = MAX(w->reach, read->down ? 0 : read->ahead);
    s->runs = STRIP;
    space_runs(s, 0, w->length);

    size_t steps = (plan->depth + 1) * (w->length + 2 * plan->margin);
    void *block = calloc(1, 64 + (steps + w->reach) * w->pitch * sizeof(vf) +
                                (s->read_count + plan->traces) * sizeof(vf *));
    if (!block)
        return NULL;
    w->rows = aligned(block);
    w->earlier_try = w->rows + steps * w->pitch;
    w->places = (vf **)(w->earlier_try + w->reach * w->pitch);
    return block;
}

int sweep_serpentine(const Plan *plan, const Band *band)
{
    Layout w = {0};
    void *staging = open_strip(&w.strip, plan, band);
    void *block = staging ? allocate(&w) : NULL;
    int status = block ? run_rows(&w) : NO_MEMORY;
    free(block);
    free(staging);
    return status;
}
