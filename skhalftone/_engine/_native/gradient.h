/* Kim and Chien's weights and the edge-directed ones, from a pixel and its four receivers. */
#ifndef SKH_GRADIENT_H
#define SKH_GRADIENT_H

#include "noise.h"

/* Southeast, south, southwest and east: the order of the taps. */
static const int GRADIENT_DOWN[4] = {1, 1, 1, 0}, GRADIENT_AHEAD[4] = {1, 0, -1, 1};
static const float FLOYD_STEINBERG[4] = {1 / 16.0f, 5 / 16.0f, 3 / 16.0f, 7 / 16.0f};

typedef struct {
    float edge, noise, per_noise;
    int is_directed;
} GradientLimits;

/* Grays are whole numbers, `parts` to an 8-bit level. A power of two changes no rounding. */
SKH_INLINE GradientLimits gradient_limits(const Plan *plan, int is_directed, float parts)
{
    float noise = parts * plan->noise_threshold;
    return (GradientLimits){parts * plan->edge_threshold, noise, noise > 0 ? 1 / noise : 0,
                            is_directed};
}

/* Weight i is shares[i] * scale + kept * FLOYD_STEINBERG[i]. */
typedef struct {
    vf shares[4], scale, kept;
    vf edge; /* as FEED_EDGE */
} Mixture;

/* After Li: a neighbour across an edge gets twice its weight. */
SKH_INLINE Mixture directed_mixture(float edge, const vf sizes[4])
{
    Mixture mixture = {.scale = splat(1)};
    vf *shares = mixture.shares, sum = splat(0);
    for (int i = 0; i < 4; i++) {
        shares[i] = if_above(sizes[i], splat(edge), splat(2), splat(1)) * FLOYD_STEINBERG[i];
        sum = sum + shares[i];
    }
    for (int i = 0; i < 4; i++)
        shares[i] = shares[i] / sum;
    return mixture;
}

/* How far a pixel's gray is from each receiver's, and the sums with and without the signs. */
typedef struct {
    vf sizes[4], total, signed_total;
} Contrasts;

/* grays[0] is the pixel's own. */
SKH_INLINE Contrasts contrasts_of(const vf grays[5])
{
    Contrasts found;
    vf differences[4], *sizes = found.sizes;
    for (int i = 0; i < 4; i++)
        sizes[i] = absolute(differences[i] = grays[0] - grays[1 + i]);
    found.total = (sizes[0] + sizes[1]) + (sizes[2] + sizes[3]);
    found.signed_total = (differences[0] + differences[1]) + (differences[2] + differences[3]);
    return found;
}

/* Equations 1 to 5 and 8 to 10. */
SKH_INLINE Mixture gradient_mixture(GradientLimits limits, const Contrasts *contrasts, vu bits)
{
    const vf *sizes = contrasts->sizes, total = contrasts->total;
    if (limits.is_directed)
        return directed_mixture(limits.edge, sizes);
    vf draws[4];
    for (int i = 0; i < 4; i++)
        draws[i] = to_float(byte_of((vi)bits, i)) + 0.5f;
    vf drawn = (draws[0] + draws[1]) + (draws[2] + draws[3]);
    vf sign = if_above(splat(0), contrasts->signed_total, splat(1), splat(-1));
    vf edge = splat(limits.edge), mixing = (limits.noise - total) * limits.per_noise;
    mixing = if_above(total, edge, splat(1), at_least(mixing, splat(0)));
    Mixture mixture = {
        .scale = mixing / if_above(total, edge, total, drawn),
        .kept = 1.0f - mixing,
        .edge = masked(WHERE(total > edge), sign),
    };
    for (int i = 0; i < 4; i++)
        mixture.shares[i] = if_above(total, edge, sizes[i], draws[i]);
    return mixture;
}

/* Return the four weights, and FEED_EDGE after them. */
SKH_INLINE void gradient_feeds(const Mixture *mixture, vf feeds[5])
{
    for (int i = 0; i < 4; i++)
        feeds[i] = mixture->shares[i] * mixture->scale + mixture->kept * FLOYD_STEINBERG[i];
    feeds[4] = mixture->edge;
}

/* Equations 6 and 7: error that would boost an edge keeps the weight, and other error turns it. */
SKH_INLINE vf gradient_weight_for(vf error, vf weight, vf edge)
{
    vi is_turned = WHERE(edge == if_above(splat(0), error, splat(1), splat(-1)));
    /* The four weights share these two factors. */
    return (masked(is_turned, splat(1)) - weight) * choose(is_turned, splat(1.0f / 3), splat(-1));
}

#endif
