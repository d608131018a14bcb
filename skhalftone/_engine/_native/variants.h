/* Compiling a layout's `run_steps` once for each common method, and twice for all the rest.
 *
 * The layout lists its common methods in EACH_COMMON_VARIANT: a name, the taps, the features.
 */
#define DEFINE_RUNNER(name, taps, features) \
    static void run_##name(Layout *layout, ptrdiff_t start, ptrdiff_t count) \
    { \
        *layout->strip.band->loop = #name; \
        run_steps(layout, variant_of(features, taps), start, count); \
    }
EACH_COMMON_VARIANT(DEFINE_RUNNER)

#define PLANNED layout->strip.plan->features
DEFINE_RUNNER(any_gray, ANY_TAPS, PLANNED & ~THREE_CHANNELS)
DEFINE_RUNNER(any_color, ANY_TAPS, (PLANNED | THREE_CHANNELS) & ~(DOT_OVERLAP | BIAS_REDUCED))

static Runner *choose_runner(const Plan *plan)
{
#define TRY_RUNNER(name, tap_count, features) \
    if (is_compiled_for(features, plan) && \
        (tap_count == ANY_TAPS || tap_count == plan->taps[0].count)) \
        return run_##name;
    EACH_COMMON_VARIANT(TRY_RUNNER)
    return plan->channels == 3 ? run_any_color : run_any_gray;
}
