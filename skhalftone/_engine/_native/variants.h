/* Compiling a layout's `run_steps` once for each common method, and twice for all the rest.
 *
 * The layout lists its common methods in EACH_COMMON_VARIANT: a name, then a Variant's fields.
 */
typedef void Runner(Layout *layout, ptrdiff_t start, ptrdiff_t count);

static Variant variant_of(const Plan *plan)
{
    return (Variant){plan->channels, plan->quantiser, plan->kernel, plan->error, !!plan->by_tone,
                     plan->is_modulated, plan->feedback.count > 0, plan->taps[0].count};
}

#define DEFINE_RUNNER(name, ...) \
    static void run_##name(Layout *layout, ptrdiff_t start, ptrdiff_t count) \
    { \
        run_steps(layout, (Variant){__VA_ARGS__}, start, count); \
    }
EACH_COMMON_VARIANT(DEFINE_RUNNER)

static void run_gray(Layout *layout, ptrdiff_t start, ptrdiff_t count)
{
    Variant is = variant_of(layout->strip.plan);
    is.channels = 1, is.taps = ANY_TAPS;
    run_steps(layout, is, start, count);
}

static void run_color(Layout *layout, ptrdiff_t start, ptrdiff_t count)
{
    Variant is = variant_of(layout->strip.plan);
    is.channels = 3, is.taps = ANY_TAPS;
    is.error = is.error == CORRECTED ? CORRECTED : UNCORRECTED;
    run_steps(layout, is, start, count);
}

SKH_INLINE int suits(Variant common, Variant is)
{
    is.taps = common.taps == ANY_TAPS ? ANY_TAPS : is.taps;
    return !memcmp(&common, &is, sizeof is);
}

static Runner *choose_runner(const Plan *plan)
{
#define TRY_RUNNER(name, ...) \
    if (suits((Variant){__VA_ARGS__}, variant_of(plan))) \
        return run_##name;
    EACH_COMMON_VARIANT(TRY_RUNNER)
    return plan->channels == 3 ? run_color : run_gray;
}
