/* Whole strips of the commonest raster jobs, whose small kernels are compiled in.
 *
 * They need no tables of places, and their feeds and choices pass in registers. The rules are
 * those of rules.h and gradient.h.
 */
#include "wavefront.h"

/* Hand on the row that is `up` above the next strip, the last lane of `last`. Return its halo. */
SKH_INLINE vf cross_seam(const Strip *s, const Seam *seam, int skew, int up, vf last,
                         ptrdiff_t t, int at_edge)
{
    size_t columns = s->band->columns;
    ptrdiff_t in = t + up * skew, out = t - (STRIP - up) * skew;
    if (!at_edge || (size_t)out < columns)
        seam->leaving[out] = last[LANES - 1];
    return shift_in(last, !at_edge || (size_t)in < columns ? seam->entering[in] : 0);
}

SKH_INLINE int four_steps_reach_an_edge(const Layout *w, ptrdiff_t t)
{
    return t < (STRIP - 1) * w->skew ||
           t + 4 + w->strip.plan->depth * w->skew > w->strip.band->columns;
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
        errors[0] = cross_seam(s, &seam, 2, 1, errors[VECTORS], t, at_edge);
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

/* Where a kernel's taps lie, in the order in which they are added. */
typedef struct {
    int count, skew;
    struct {
        int down, ahead;
    } at[9];
} Shape;

static const Shape FOUR_TAPS = {4, 2, {{1, 1}, {1, 0}, {1, -1}, {0, 1}}};
static const Shape SIX_TAPS = {6, 3, {{1, 1}, {1, 0}, {1, -1}, {1, -2}, {0, 2}, {0, 1}}};
static const Shape NINE_TAPS = {
    9, 3, {{2, 2}, {2, 0}, {2, -1}, {2, -2}, {1, 2}, {1, 0}, {1, -1}, {1, -2}, {0, 1}}};

/* Return how many steps ago a tap's sender was visited. */
SKH_INLINE int age_of(const Shape *shape, int tap)
{
    return shape->at[tap].down * shape->skew + shape->at[tap].ahead;
}

/* Hand on a step's errors by the gradient kernel. The loops are short, so their rounds overlap. */
SKH_INLINE void send_by_neighbours(Layout *w, GradientLimits limits, ptrdiff_t staged,
                                   const vu *drawn, const vf errors[VECTORS])
{
    Contrasts contrasts[VECTORS];
    Mixture mixtures[VECTORS];
    EACH_IN_PAIRS(v) contrasts[v] = contrasts_at(&w->strip, staged, v);
    EACH_IN_PAIRS(v) mixtures[v] = gradient_mixture(limits, contrasts + v, drawn[v]);
    EACH_IN_PAIRS(v) {
        vf feeds[5];
        gradient_feeds(mixtures + v, feeds);
        for (int tap = 0; tap < 4; tap++)
            w->recent[staged & 3][tap][1 + v] =
                errors[v] * gradient_weight_for(errors[v], feeds[tap], feeds[4]);
    }
}

/* One step of a varying kernel. `drawn` holds the offsets of its tones' records, or random bits. */
SKH_INLINE void take_varying_step(Layout *w, Feature kernel, const Shape *shape,
                                  GradientLimits limits, ptrdiff_t staged, const vu *drawn,
                                  const vf *pattern, int at_edge, vi *choices)
{
    Strip *s = &w->strip;
    const float *by_tone = s->plan->by_tone, threshold = s->plan->threshold;
    int i = staged & 3, taps = shape->count;
    ptrdiff_t t = s->first_step + staged;
    vf values[VECTORS];
    EACH(v) values[v] = tone_of_byte((vi)s->words[0][staged >> 2 & 3][v], i);
    _Pragma("GCC unroll 6") for (int tap = 0; tap < taps; tap++)
        EACH(v) values[v] +=
            w->recent[(i - age_of(shape, tap)) & 3][tap][1 + v - shape->at[tap].down];
    if (kernel == GRADIENT_WEIGHTS) {
        EACH(v) values[v] =
            settle(s->plan, BINARY, values[v], splat(threshold), values[v], i, choices + v);
        send_by_neighbours(w, limits, staged, drawn, values);
    } else {
        _Pragma("GCC unroll 4") for (int v = 0; v < VECTORS; v++) {
            vf record[TONE_FIELDS], *weights = record + 2;
            look_up_eight(by_tone, drawn + v, record);
            record[0] = modulate(record[0], record[1], pattern[i * VECTORS + v]);
            vf error = settle(s->plan, BINARY, values[v], record[0], values[v], i, choices + v);
            for (int tap = 0; tap < taps; tap++)
                w->recent[i][tap][1 + v] = error * weights[tap];
        }
    }
    for (int tap = 0; __builtin_expect(at_edge, 0) && tap < taps; tap++)
        EACH(v) w->recent[i][tap][1 + v] = masked(in_columns(s, v, t), w->recent[i][tap][1 + v]);
    _Pragma("GCC unroll 6") for (int tap = 0; tap < taps; tap++) {
        vf *trace = w->recent[i][tap];
        if (shape->at[tap].down)
            trace[0] = cross_seam(s, w->seams + tap, shape->skew, 1, trace[VECTORS], t, at_edge);
    }
}

SKH_INLINE void run_varying(Layout *w, Feature kernel, const Shape *shape, ptrdiff_t start,
                            ptrdiff_t count)
{
    Strip *s = &w->strip;
    const GradientLimits limits = gradient_limits(s->plan, 0, 1);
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
            vi choices[VECTORS];
            EACH(v) choices[v] = splat_int(0);
            prefetch_row(w, staged / 4);
            _Pragma("GCC unroll 1") for (ptrdiff_t at = staged; at < staged + 4; at++)
                take_varying_step(w, kernel, shape, limits, at, drawn[at & 15], pattern, at_edge,
                                  choices);
            EACH(v) s->words[0][staged >> 2 & 3][v] = (vf)choices[v];
        }
        turn_back(s, 0, first);
    }
}

/* One step of the default method. Each of the last eight steps has its errors in `deep`, after two
 * halo vectors. Pixels outside the image are staged as idle, so they need no care here. */
SKH_INLINE void take_nine_taps(Layout *w, int is_bytes, ptrdiff_t staged, int i, int has_idle)
{
    Strip *s = &w->strip;
    vf *words = s->words[0][staged >> 2 & 3], *codes = s->words[CODE_PLANE][staged >> 2 & 3];
    vf(*halves[2])[2 + VECTORS] = {w->deep + (staged & 4), w->deep + (~staged & 4)};
    vf values[VECTORS], *errors = halves[0][i];
    vi *choices = s->choices[0][0], *is_idle = s->choices[0][1];
    const Tap *taps = s->reads;
    const Plan bounds = {.error_bound = s->row_plan.error_bound};
    EACH(v) values[v] =
        in_order(is_bytes ? tone_of_byte((vi)words[v], i) : s->feeds[FEED_INPUT][i][v]);
    _Pragma("GCC unroll 9") for (int tap = 0; tap < 9; tap++) {
        int sent = (i - age_of(&NINE_TAPS, tap)) & 7;
        const vf *from = halves[sent >> 2][sent & 3] + 2 - NINE_TAPS.at[tap].down;
        EACH(v) values[v] = in_order(values[v] + taps[tap].weight * from[v]);
    }
    _Pragma("GCC unroll 16") for (int v = VECTORS - 1; v >= 0; v--) { /* the halos' sources first */
        vf threshold = threshold_in_range(byte_of((vi)codes[v], i));
        vi made = i ? choices[v] : splat_int(0);
        vf error = settle(&bounds, BINARY, values[v], threshold, values[v], i, &made);
        errors[2 + v] = bounded(&bounds, error);
        (i == 3 ? (vi *)words : choices)[v] = made; /* the input has been used by then */
    }
    if (has_idle)
        EACH(v) errors[2 + v] = masked(~mask_of_byte(is_idle[v], i), errors[2 + v]);
    for (int up = 1; up <= 2; up++)
        cross_seam_at_edge(w, w->seams + up - 1, errors + 2 - up, s->first_step + staged + i);
}

/* Inlined in one loop, the steps would have GCC keep their sums in memory. */
#define DEFINE_STEP(name, is_bytes, i) \
    static __attribute__((noinline)) void name##_##i(Layout *w, ptrdiff_t staged, int has_idle) \
    { \
        take_nine_taps(w, is_bytes, staged, i, has_idle); \
    }
#define DEFINE_STEPS(name, is_bytes) \
    DEFINE_STEP(name, is_bytes, 0) DEFINE_STEP(name, is_bytes, 1) \
    DEFINE_STEP(name, is_bytes, 2) DEFINE_STEP(name, is_bytes, 3) \
    static void (*const name[4])(Layout *, ptrdiff_t, int) = \
        {name##_0, name##_1, name##_2, name##_3};
DEFINE_STEPS(byte_steps, 1)
DEFINE_STEPS(float_steps, 0)

SKH_INLINE void run_nine(Layout *w, Staging staging, ptrdiff_t start, ptrdiff_t count)
{
    Strip *s = &w->strip;
    (void)start; /* the strip knows it */
    for (ptrdiff_t staged = 0; staged < count; staged += 4) {
        if (staged % 16 == 0)
            turn_codes(s, staged);
        if (staging == AS_FLOATS)
            turn(s->staged_feeds + staged, 4, s->feeds[FEED_INPUT]);
        else if (staged % 16 == 0)
            turn(s->staged_bytes + staged, 1, s->words[0]);
        if (staging == AS_BYTES_TO_LOOK_UP)
            look_up_feeds(s, (const uint8_t *)s->words[0][staged >> 2 & 3], 0, 0);
        const vf *codes = s->words[CODE_PLANE][staged >> 2 & 3];
        vi idle = splat_int(0);
        EACH(v) idle |= s->choices[0][1][v] = is_extreme((vi)codes[v]);
        int has_idle = any(idle != 0);
        _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++) {
            prefetch_quarter(w, staged / 4, i);
            (staging == AS_BYTES_TO_SCALE ? byte_steps : float_steps)[i](w, staged, has_idle);
        }
        if (staged % 16 == 12)
            turn_back(s, 0, staged - 12);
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
DEFINE_COMPACT(crisp, run_nine, AS_BYTES_TO_SCALE)
DEFINE_COMPACT(crisp_linear, run_nine, AS_BYTES_TO_LOOK_UP)
DEFINE_COMPACT(crisp_floats, run_nine, AS_FLOATS)
DEFINE_COMPACT(tuned, run_varying, TONE_WEIGHTS, &SIX_TAPS)
DEFINE_COMPACT(gradient, run_varying, GRADIENT_WEIGHTS, &FOUR_TAPS)

static int has_shape(const Strip *s, const Shape *shape)
{
    int has = s->read_count == shape->count;
    for (int tap = 0; has && tap < shape->count; tap++)
        has = s->reads[tap].down == shape->at[tap].down &&
              s->reads[tap].ahead == shape->at[tap].ahead;
    return has;
}

/* Whether the extreme codes are out of the error's reach even as plain thresholds. */
static int stays_in_range(const Strip *s)
{
    float gain = 0;
    for (int tap = 0; tap < s->read_count; tap++)
        gain += absolute(splat(s->reads[tap].weight))[0];
    return gain * s->plan->error_bound < 4.3f;
}

Runner *choose_compact_runner(const Strip *s)
{
    unsigned crisp = BINARY | FIXED_WEIGHTS | CORRECTED | DETAIL | BOUNDED_ERROR;
    const struct {
        Runner *run;
        Staging staging;
        const Shape *shape;
        unsigned features;
    } loops[] = {
        {run_compact_bytes, AS_BYTES_TO_SCALE, &FOUR_TAPS, BINARY | FIXED_WEIGHTS | CORRECTED},
        {run_compact_floats, AS_FLOATS, &FOUR_TAPS, BINARY | FIXED_WEIGHTS | CORRECTED},
        {run_compact_levels, AS_BYTES_TO_SCALE, &FOUR_TAPS,
         EVEN_LEVELS | FIXED_WEIGHTS | CORRECTED},
        {run_compact_gradient, AS_NEIGHBOURHOODS, &FOUR_TAPS,
         BINARY | GRADIENT_WEIGHTS | CORRECTED},
        {stays_in_range(s) ? run_compact_crisp : NULL, AS_BYTES_TO_SCALE, &NINE_TAPS, crisp},
        {stays_in_range(s) ? run_compact_crisp_linear : NULL, AS_BYTES_TO_LOOK_UP, &NINE_TAPS,
         crisp},
        {stays_in_range(s) ? run_compact_crisp_floats : NULL, AS_FLOATS, &NINE_TAPS, crisp},
        {s->turned_pattern ? run_compact_tuned : NULL, AS_BYTES_TO_SCALE, &SIX_TAPS,
         BINARY | TONE_WEIGHTS | CORRECTED | BY_TONE | MODULATED},
    };
    for (size_t i = 0; i < sizeof loops / sizeof *loops; i++)
        if (s->staging == loops[i].staging && is_compiled_for(loops[i].features, s->plan) &&
            has_shape(s, loops[i].shape) && (s->runs == STRIP || loops[i].shape == &NINE_TAPS))
            return loops[i].run;
    return NULL;
}
