/* One step of the lanes: the rules of _rules.pxi, for a pixel of every run at once.
 *
 * A step is a few phases, each a short loop over the vectors. One long chain for each vector would
 * outrun the processor's window, and phases that kept all their results would outrun its registers.
 */
#ifndef SKH_STEP_H
#define SKH_STEP_H

#include "gradient.h"
#include "rules.h"
#include "strip.h"

#define FEED(feed) s->feeds[feed][step.t & 3]
#define READ(i) (step.reads[i] + step.shift)
#define TRACE(i) (step.writes[i] + step.shift)

SKH_INLINE int tap_count(const Plan *plan, Variant is, int channel)
{
    return is.taps == ANY_TAPS ? plan->taps[channel].count : is.taps;
}

/* Set `sums` to `start`, or to zero without it, plus the reads from `first` on. */
SKH_INLINE void gather(const Strip *s, Step step, vf sums[VECTORS], const vf *start, int first,
                       int count, int weighted)
{
    vf sum[VECTORS];
    EACH(v) sum[v] = start ? start[v] : splat(0);
    for (ptrdiff_t i = first; i < (ptrdiff_t)first + count; i++) {
        const vf *from = READ(i);
        EACH(v) sum[v] += weighted ? s->reads[i].weight * from[v] : from[v];
    }
    EACH(v) sums[v] = sum[v];
}

/* Look up three fields in the table whose start the strip holds. Every index is below `size`. */
SKH_INLINE void look_up_few(const Strip *s, const float *table, int size, vi index, vf fields[4])
{
#ifdef HAS_PERMUTE
    if (size <= LANES) {
        for (int i = 0; i < 3; i++)
            fields[i] = permute(s->first_records[i], index);
        return;
    }
#endif
    look_up(table, index, fields);
}

/* Find the offset of each pixel's record for the ink in one of its windows. */
SKH_INLINE void look_at_ink(Strip *s, Step step, int window, int size)
{
    vf offsets[VECTORS];
    gather(s, step, offsets, NULL, s->first_ink + window * size, size, 1);
    EACH(v) s->outcomes[v] = to_int(offsets[v]);
}

/* Add each neighbour's value less its gray under the dots placed so far. */
SKH_INLINE void add_overlap_errors(Strip *s, const Plan *plan, Variant is, Step step,
                                   vf value[VECTORS])
{
    int count = tap_count(plan, is, 0), shared = plan->taps_per_window, size = plan->window_size;
    for (int first = 0, window = 0; first < count; first += shared, window++) {
        vf grays[4][VECTORS];
        look_at_ink(s, step, window, size);
        EACH_IN_PAIRS(v) {
            vf record[4];
            look_up_offsets(plan->window_grays + (window << size << 2), s->outcomes + v, record);
            for (int i = 0; i < 4; i++)
                grays[i][v] = record[i];
        }
        for (int i = first; i < MIN(first + shared, count); i++) {
            const Tap tap = s->reads[i];
            const vf *sent = READ(i), *gray = grays[i - first];
            if (step.at_edge)
                EACH(v) value[v] += tap.weight * masked(in_image(s, v, step.t, tap.down, tap.ahead),
                                                        sent[v] - gray[v]);
            else
                EACH(v) value[v] += tap.weight * (sent[v] - gray[v]);
        }
    }
}

/* Find the offset of each pixel's record in the bias-reduced model's table. */
SKH_INLINE void find_outcomes(Strip *s, Step step)
{
    look_at_ink(s, step, 0, 4);
    for (int v = 0; step.at_edge && v < VECTORS; v++)
        s->outcomes[v] |= (~in_image(s, v, step.t, 0, 1) & 4 * 16) |
                          (~in_image(s, v, step.t, 0, -1) & 4 * 32) |
                          (~in_image(s, v, step.t, 1, 0) & 4 * 64);
}

/* Make a choice, and return `from` less its gray. `ink` is set where it is the darker one. */
SKH_INLINE vf quantise_gray(const Strip *s, const Plan *plan, Variant is, Step step, int v,
                            vf value, vf threshold, vf from, vi *choice, vi *ink)
{
    vi upper = splat_int(0);
    vf error;
    if (is.error == BIAS_REDUCED) {
        vf grays[4]; /* with a dot, without, and their midpoint less a half */
        look_up_few(s, plan->coverage, step.at_edge ? 128 : 16, s->outcomes[v] >> 2, grays);
        upper = value >= threshold + grays[2];
        error = from - choose(upper, grays[1], grays[0]);
        *choice = -upper;
    } else if (is.quantiser == BETWEEN_LEVELS) {
        vf low = FEED(FEED_LOW)[v], high = FEED(FEED_HIGH)[v];
        upper = value >= low + threshold * (high - low);
        error = from - choose(upper, high, low);
        *choice = bits_of(FEED(FEED_INDEX)[v]) - upper;
    } else if (is.quantiser == NEAREST_LEVEL) {
        *choice = upper = nearest_level(plan, value);
        error = from - look_up_first(plan->tones, upper);
    } else {
        error = settle(plan, is.quantiser, value, threshold, from, 0, &upper);
        *choice = upper;
    }
    *ink = upper == 0;
    return error;
}

SKH_INLINE int threshold_varies(Variant is)
{
    return is.has_tones || is.is_modulated || is.has_detail || is.has_feedback;
}

/* Find the thresholds. The first part of a tone's record also holds its first weights. */
SKH_INLINE void find_thresholds(Strip *s, const Plan *plan, Variant is, Step step)
{
    int most_taps = is.taps == ANY_TAPS ? TONE_FIELDS : is.taps;
    if (is.has_feedback)
        gather(s, step, s->thresholds, NULL, s->first_feedback, plan->feedback.count, 1);
    EACH_IN_PAIRS(v) {
        vf record[TONE_FIELDS] = {splat(plan->threshold), splat(plan->strength)};
        if (is.kernel == TONE_WEIGHTS)
            look_up_eight(plan->by_tone, FEED(FEED_TONE) + v, record);
        else if (is.has_tones)
            look_up_offsets(plan->by_tone, FEED(FEED_TONE) + v, record);
        vf threshold =
            is.is_modulated ? modulate(record[0], record[1], FEED(FEED_CARRIER)[v]) : record[0];
        if (is.has_detail)
            threshold = FEED(FEED_THRESHOLD)[v];
        s->thresholds[v] = is.has_feedback ? threshold + s->thresholds[v] : threshold;
        for (int i = 0; is.kernel == TONE_WEIGHTS && i < MIN(TONE_FIELDS - 2, most_taps); i++)
            s->first_weights[i][v] = record[2 + i];
    }
}

SKH_INLINE vf threshold_of(const Strip *s, const Plan *plan, Variant is, int v)
{
    return threshold_varies(is) ? s->thresholds[v] : splat(plan->threshold);
}

SKH_INLINE void send_by_tone(const Strip *s, const Plan *plan, Step step, int first, int count,
                             const vf errors[VECTORS])
{
    vf error[VECTORS];
    EACH(v) error[v] = errors[v];
    for (int tap = 0; tap < TONE_FIELDS - 2 && tap < count; tap++) {
        vf *to = TRACE(first + tap);
        EACH(v) to[v] = s->first_weights[tap][v] * error[v];
    }
    for (int tap = TONE_FIELDS - 2; tap < count; tap += 4) {
        int within = (tap + 2) % TONE_FIELDS;
        const float *part = plan->by_tone + (tap + 2 - within) * TONE_RECORDS + within;
        EACH_IN_PAIRS(v) {
            vf weights[4];
            look_up_offsets(part, FEED(FEED_TONE) + v, weights);
            for (int i = 0; i < 4 && tap + i < count; i++)
                TRACE(first + tap + i)[v] = weights[i] * errors[v];
        }
    }
}

SKH_INLINE void send_by_gradient(const Strip *s, Variant is, Step step, vf errors[3][VECTORS])
{
    int channels = is.channels;
    vf *to[3][4];
    for (int i = 0; i < 4 * channels; i++)
        to[i / 4][i % 4] = TRACE(i);
    EACH_IN_PAIRS(v) {
        vf error[3] = {errors[0][v]}, total = error[0], edge = FEED(FEED_EDGE)[v];
        for (int c = 1; c < channels; c++)
            total += error[c] = errors[c][v];
        for (int i = 0; i < 4; i++) {
            vf weight = gradient_weight_for(total, FEED(FEED_GRADIENT + i)[v], edge);
            if (is.is_weakened)
                weight *= s->plan->handed_on;
            for (int c = 0; c < channels; c++)
                to[c][i][v] = weight * error[c];
        }
    }
}

SKH_INLINE void choose_colors(Strip *s, const Plan *plan, Variant is, Step step,
                              vf values[3][VECTORS])
{
    vf wanted[VECTORS][3];
    EACH_IN_PAIRS(v) {
        vf input[3], value[3];
        for (int c = 0; c < 3; c++)
            input[c] = FEED(FEED_INPUT + c)[v], value[c] = values[c][v];
        find_wanted(plan, input, value, threshold_of(s, plan, is, v), wanted[v]);
        for (int c = 0; c < 3; c++)
            values[c][v] = value[c];
    }
    find_nearest(plan, VECTORS, wanted, s->choices[0][step.t & 3]);
}

/* Quantise vector v, and write its ink and its errors. */
SKH_INLINE void finish(Strip *s, const Plan *plan, Variant is, Step step, int v,
                       vf values[3][VECTORS], vf *inks, vf *const errors[3])
{
    vf input[3], from[3], error[3];
    vi ink;
    for (int c = 0; c < is.channels; c++) {
        input[c] = FEED(FEED_INPUT + c)[v];
        from[c] = is.error == UNCORRECTED ? input[c] : values[c][v];
    }
    if (is.channels == 3 && is.quantiser == NEAREST_COLOR) {
        vf output[4];
        look_up_few(s, plan->tones, plan->choices, s->choices[0][step.t & 3][v], output);
        ink = output[0] + output[1] + output[2] < input[0] + input[1] + input[2];
        for (int c = 0; c < 3; c++)
            error[c] = from[c] - output[c];
    } else {
        for (int c = 0; c < is.channels; c++)
            error[c] = quantise_gray(s, plan, is, step, v, values[c][v],
                                     threshold_of(s, plan, is, v), from[c],
                                     &s->choices[c][step.t & 3][v], &ink);
    }
    for (int c = 0; is.has_detail && is.error == CORRECTED && c < is.channels; c++)
        error[c] = unless_idle(FEED(FEED_THRESHOLD)[v], error[c]);
    if (is.has_feedback || is.error == DOT_OVERLAP || is.error == BIAS_REDUCED)
        inks[v] = masked(ink, splat(1));
    for (int c = 0; c < is.channels; c++)
        errors[c][v] = is.error == DOT_OVERLAP ? from[c]
                       : is.is_bounded         ? bounded(plan, error[c])
                                               : error[c];
}

SKH_INLINE void take_step(Strip *s, const Plan *plan, Variant is, Step step)
{
    vf values[3][VECTORS], *errors[3], *inks = TRACE(plan->traces - 1);
    int is_fixed = is.kernel == FIXED_WEIGHTS;
    if (threshold_varies(is))
        find_thresholds(s, plan, is, step);
    if (is.error == BIAS_REDUCED)
        find_outcomes(s, step);

    for (int c = 0; c < is.channels; c++) {
        int count = is.error == DOT_OVERLAP ? 0 : tap_count(plan, is, c);
        gather(s, step, values[c], FEED(FEED_INPUT + c), c ? s->first_tap[c] : 0, count, is_fixed);
        errors[c] = is_fixed ? TRACE(c) : values[c];
    }
    if (is.error == DOT_OVERLAP)
        add_overlap_errors(s, plan, is, step, values[0]);
    if (is.channels == 3 && is.quantiser == NEAREST_COLOR)
        choose_colors(s, plan, is, step, values);

    /* Unrolling pays only where it is known that a vector takes little finishing. */
    int is_known = __builtin_constant_p(is.quantiser);
    if (is_known && is.channels == 1 && (is.error != BIAS_REDUCED || LANES == 16))
        EACH(v) finish(s, plan, is, step, v, values, inks, errors);
    else
        EACH_IN_TURN(v) finish(s, plan, is, step, v, values, inks, errors);

    int count = tap_count(plan, is, 0);
    for (int c = 0; is.kernel == TONE_WEIGHTS && c < is.channels; c++)
        send_by_tone(s, plan, step, c * count, count, values[c]);
    if (is.kernel == GRADIENT_WEIGHTS)
        send_by_gradient(s, is, step, values);
}

#endif
