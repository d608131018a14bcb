/* Whole strips of the commonest raster jobs, whose small kernels are compiled in.
 *
 * They need no tables of places, and their feeds and choices pass in registers. The rules are
 * those of rules.h and gradient.h.
 */
#include "wavefront.h"

/* Hand on the last lane of a trace's last vector at step t, and return its halo. */
SKH_INLINE vf cross_seam(const Strip *s, const Seam *seam, int skew, vf last, ptrdiff_t t,
                         int at_edge)
{
    size_t columns = s->band->columns;
    ptrdiff_t in = t + skew, out = t - (STRIP - 1) * skew;
    if (!at_edge || (size_t)out < columns)
        seam->leaving[out] = last[LANES - 1];
    return shift_in(last, !at_edge || (size_t)in < columns ? seam->entering[in] : 0);
}

SKH_INLINE int four_steps_reach_an_edge(const Layout *w, ptrdiff_t t)
{
    return t < (STRIP - 1) * w->skew || t + 4 + w->skew > w->strip.band->columns;
}

/* A fixed kernel of Floyd and Steinberg's shape needs the errors of the last three steps. The
 * latest is first, and each has its halo vector, then its own. */
typedef vf Recent[3][1 + VECTORS];

/* Take the four steps from `staged` on, and leave their choices in the strip's words. */
SKH_INLINE void take_four_steps(Layout *w, const Plan *plan, Feature quantiser, int is_bytes,
                                int at_edge, ptrdiff_t staged, Recent recent)
{
    Strip *s = &w->strip;
    const Tap *taps = s->reads;
    const float weights[4] = {taps[0].weight, taps[1].weight, taps[2].weight, taps[3].weight};
    const Seam seam = *w->seams;
    vf *words = s->words[0][staged >> 2 & 3];
    vi choices[VECTORS] = {0};
    _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++) {
        ptrdiff_t t = s->first_step + staged + i;
        vf errors[1 + VECTORS];
        if (!is_bytes)
            prefetch_quarter(w, staged / 4, i);
        EACH(v) {
            vf value = is_bytes ? tone_of_byte((vi)words[v], i) : s->feeds[FEED_INPUT][i][v];
            for (int tap = 0; tap < 3; tap++)
                value += weights[tap] * recent[2 - tap][v];
            value += weights[3] * recent[0][1 + v];
            errors[1 + v] =
                settle(plan, quantiser, value, splat(plan->threshold), value, i, choices + v);
            if (at_edge)
                errors[1 + v] = masked(in_columns(s, v, t), errors[1 + v]);
        }
        errors[0] = cross_seam(s, &seam, 2, errors[VECTORS], t, at_edge);
        _Pragma("GCC unroll 16") for (int v = 0; v <= VECTORS; v++)
            recent[2][v] = recent[1][v], recent[1][v] = recent[0][v], recent[0][v] = errors[v];
    }
    EACH(v) words[v] = (vf)choices[v];
}

SKH_INLINE void run_fixed_four(Layout *w, Feature quantiser, int is_bytes, ptrdiff_t start,
                               ptrdiff_t count)
{
    Strip *s = &w->strip;
    const Plan plan = *s->plan;
    vf(*saved)[1 + VECTORS] = w->recent[0];
    Recent recent;
    _Pragma("GCC unroll 32") for (int i = 0; i < 3 * (1 + VECTORS); i++)
        recent[i % 3][i / 3] = saved[i % 3][i / 3];
    for (ptrdiff_t staged = 0; staged < count; staged += 4) {
        ptrdiff_t t = start + staged;
        if (is_bytes)
            prefetch_row(w, staged / 4);
        else
            turn(s->staged_feeds + staged, 4, s->feeds[FEED_INPUT]);
        if (is_bytes && staged % 16 == 0)
            turn(s->staged_bytes + staged, 1, s->words[0]);
        if (four_steps_reach_an_edge(w, t))
            take_four_steps(w, &plan, quantiser, is_bytes, 1, staged, recent);
        else
            take_four_steps(w, &plan, quantiser, is_bytes, 0, staged, recent);
        if (staged % 16 == 12)
            turn_back(s, 0, staged - 12);
    }
    _Pragma("GCC unroll 32") for (int i = 0; i < 3 * (1 + VECTORS); i++)
        saved[i % 3][i / 3] = recent[i % 3][i / 3];
}

/* The taps of a kernel: in the row below, from one pixel ahead backwards, and then in its own. */
typedef struct {
    int below, along;
} Shape;

#define FOUR_TAPS ((Shape){3, 1})
#define SIX_TAPS ((Shape){4, 2})

/* One step of a varying kernel. `drawn` holds the offsets of its tones' records, or random bits. */
SKH_INLINE void take_varying_step(Layout *w, Feature kernel, Shape shape, GradientLimits limits,
                                  ptrdiff_t staged, const vu *drawn, const vf *pattern, int at_edge,
                                  vi *choices)
{
    Strip *s = &w->strip;
    const float *by_tone = s->plan->by_tone, threshold = s->plan->threshold;
    int i = staged & 3, taps = shape.below + shape.along;
    ptrdiff_t t = s->first_step + staged;
    vf values[VECTORS];
    EACH(v) values[v] = tone_of_byte((vi)s->words[0][staged >> 2 & 3][v], i);
    for (int tap = 0; tap < taps; tap++) {
        int is_below = tap < shape.below, age = (is_below ? shape.below : taps) - tap;
        EACH(v) values[v] += w->recent[(i - age) & 3][tap][v + !is_below];
    }
    _Pragma("GCC unroll 4") for (int v = 0; v < VECTORS; v++) {
        vf record[TONE_FIELDS] = {splat(threshold)}, *weights = record + 2;
        if (kernel == TONE_WEIGHTS) {
            look_up_eight(by_tone, drawn + v, record);
            record[0] = modulate(record[0], record[1], pattern[i * VECTORS + v]);
        } else {
            weigh_neighbours(s, limits, staged, v, drawn[v], weights);
        }
        vf error = settle(s->plan, BINARY, values[v], record[0], values[v], i, choices + v);
        for (int tap = 0; tap < taps; tap++)
            w->recent[i][tap][1 + v] =
                error * (kernel == TONE_WEIGHTS
                             ? weights[tap]
                             : gradient_weight_for(error, weights[tap], weights[4]));
    }
    for (int tap = 0; __builtin_expect(at_edge, 0) && tap < taps; tap++)
        EACH(v) w->recent[i][tap][1 + v] = masked(in_columns(s, v, t), w->recent[i][tap][1 + v]);
    for (int tap = 0; tap < shape.below; tap++) {
        vf *trace = w->recent[i][tap];
        trace[0] = cross_seam(s, w->seams + tap, shape.below - 1, trace[VECTORS], t, at_edge);
    }
}

SKH_INLINE void run_varying(Layout *w, Feature kernel, Shape shape, ptrdiff_t start,
                            ptrdiff_t count)
{
    Strip *s = &w->strip;
    const GradientLimits limits = gradient_limits(s->plan, 1);
    for (ptrdiff_t first = 0; first < count; first += 16) {
        vu drawn[16][VECTORS]; /* well ahead, so that no step waits for them */
        turn_bytes(s, first);
        _Pragma("GCC unroll 4") for (int i = 0; i < 16; i++)
            EACH(v) drawn[i][v] =
                kernel == TONE_WEIGHTS
                    ? (vu)record_of_tone(byte_of((vi)s->words[0][i / 4][v], i & 3))
                    : kernel_noise(s, first + i, v);
        _Pragma("GCC unroll 1") for (ptrdiff_t staged = first; staged < first + 16; staged += 4) {
            const vf *pattern = kernel == TONE_WEIGHTS ? pattern_at(s, staged) : NULL;
            int at_edge = four_steps_reach_an_edge(w, start + staged);
            vi choices[VECTORS] = {0};
            prefetch_row(w, staged / 4);
            _Pragma("GCC unroll 1") for (ptrdiff_t at = staged; at < staged + 4; at++)
                take_varying_step(w, kernel, shape, limits, at, drawn[at & 15], pattern, at_edge,
                                  choices);
            EACH(v) s->words[0][staged >> 2 & 3][v] = (vf)choices[v];
        }
        turn_back(s, 0, first);
    }
}

#define DEFINE_COMPACT(name, run, ...) \
    static void run_compact_##name(Layout *w, ptrdiff_t start, ptrdiff_t count) \
    { \
        *w->strip.band->loop = "compact_" #name; \
        run(w, __VA_ARGS__, start, count); \
    }
DEFINE_COMPACT(bytes, run_fixed_four, BINARY, 1)
DEFINE_COMPACT(floats, run_fixed_four, BINARY, 0)
DEFINE_COMPACT(levels, run_fixed_four, EVEN_LEVELS, 1)
DEFINE_COMPACT(tuned, run_varying, TONE_WEIGHTS, SIX_TAPS)
DEFINE_COMPACT(gradient, run_varying, GRADIENT_WEIGHTS, FOUR_TAPS)

static int has_shape(const Strip *s, Shape shape)
{
    int taps = shape.below + shape.along, has = s->read_count == taps;
    for (int tap = 0; has && tap < taps; tap++) {
        int is_below = tap < shape.below;
        has = s->reads[tap].down == is_below && s->reads[tap].ahead == (is_below ? 1 : taps) - tap;
    }
    return has;
}

Runner *choose_compact_runner(const Strip *s)
{
    const struct {
        Runner *run;
        Staging staging;
        Shape shape;
        unsigned features;
    } loops[] = {
        {run_compact_bytes, AS_BYTES_TO_SCALE, FOUR_TAPS, BINARY | FIXED_WEIGHTS | CORRECTED},
        {run_compact_floats, AS_FLOATS, FOUR_TAPS, BINARY | FIXED_WEIGHTS | CORRECTED},
        {run_compact_levels, AS_BYTES_TO_SCALE, FOUR_TAPS, EVEN_LEVELS | FIXED_WEIGHTS | CORRECTED},
        {run_compact_gradient, AS_NEIGHBOURHOODS, FOUR_TAPS, BINARY | GRADIENT_WEIGHTS | CORRECTED},
        {s->turned_pattern ? run_compact_tuned : NULL, AS_BYTES_TO_SCALE, SIX_TAPS,
         BINARY | TONE_WEIGHTS | CORRECTED | BY_TONE | MODULATED},
    };
    for (size_t i = 0; s->runs == STRIP && i < sizeof loops / sizeof *loops; i++)
        if (s->staging == loops[i].staging && is_compiled_for(loops[i].features, s->plan) &&
            has_shape(s, loops[i].shape))
            return loops[i].run;
    return NULL;
}
