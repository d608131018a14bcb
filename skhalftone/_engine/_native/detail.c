/* What thresholds.Detail sees around each pixel: its difference from a blur, and whether it is text.
 *
 * All of it is found from 8-bit grays, in plain loops that compilers run on 16 to 64 at a time.
 */
#include "backend.h"
#include "nearest.h"

enum {
    REACH = 2,            /* of the window around a pixel */
    LEAD = 16,            /* the wavefront asks for each row again, further to the left */
    BLOCK = 32,           /* loops run on to a multiple of this */
    STROKE_CONTRAST = 180,
    EDGE_CONTRAST = 224
};

SKH_INLINE uint8_t lighter(uint8_t a, uint8_t b) { return a > b ? a : b; }
SKH_INLINE uint8_t darker(uint8_t a, uint8_t b) { return a < b ? a : b; }
SKH_INLINE uint8_t mean(uint8_t a, uint8_t b) { return (uint8_t)((a + b + 1) >> 1); }
SKH_INLINE uint8_t lightest_of(const uint8_t *at) { return lighter(lighter(at[-1], at[0]), at[1]); }
SKH_INLINE uint8_t darkest_of(const uint8_t *at) { return darker(darker(at[-1], at[0]), at[1]); }
SKH_INLINE uint8_t blur_of(const uint8_t *at) { return mean(mean(at[-1], at[1]), at[0]); }

/* Round at most a stretch of pixels, all within the row, to 8-bit grays. */
static void read_bytes(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                       ptrdiff_t count, uint8_t *restrict grays)
{
    enum { PITCH = STRETCH + SLACK };
    float values[3 * PITCH];
    if (plan->channels == 1) {
        read_row(band, row, column, count, 0, values);
    } else {
        read_colors(band, row, column, count, values, PITCH);
        for (int i = 0; i < 3; i++)
            save(values + i * PITCH + count, splat(0));
        for (ptrdiff_t at = 0; at < count; at += LANES) {
            vf color[3] = {load(values + at), load(values + PITCH + at),
                           load(values + 2 * PITCH + at)};
            save(values + at, luma(color));
        }
    }
    for (ptrdiff_t i = 0; i < count; i++)
        grays[i] = (uint8_t)(int32_t)(values[i] * 255.0f + 0.5f);
}

/* Return a row's grays at `column`. They reach past both ends, with the border repeated. */
SKH_INLINE const uint8_t *grays_at(const Plan *plan, const Band *band, ptrdiff_t row,
                                   ptrdiff_t column, ptrdiff_t count)
{
    ptrdiff_t last_row = band->rows + band->after - 1;
    row = row < -band->before ? -band->before : row > last_row ? last_row : row;
    const uint8_t *source = (const uint8_t *)band->source + row * band->source_strides[0];
    int is_bytes =
        band->sample == SAMPLE_UINT8 && band->source_strides[1] == 1 && plan->channels == 1;
    ptrdiff_t first = column - REACH, end = column + count + REACH;
    if (is_bytes && first >= 0 && end + BLOCK <= band->columns)
        return source + column;

    GrayRow *held = band->nearby->rows + (row & 7);
    if (held->row != row || held->first > first || held->end < end) {
        first -= LEAD;
        ptrdiff_t from = first > 0 ? first : 0, to = end < band->columns ? end : band->columns;
        uint8_t *inside = held->grays + (from - first);
        if (is_bytes)
            memcpy(inside, source + from, to - from);
        else /* in two halves, since that is a little more than a stretch */
            for (ptrdiff_t at = from, most = STRETCH / 2 + BLOCK; at < to; at += most)
                read_bytes(plan, band, row, at, to - at < most ? to - at : most,
                           inside + (at - from));
        if (from > first)
            memset(held->grays, *inside, from - first);
        for (ptrdiff_t at = to; at < end; at++)
            inside[at - from] = inside[to - from - 1];
        held->row = row, held->first = first, held->end = end;
    }
    return held->grays + (column - held->first);
}

/* Fill in half of each gray less its binomial blur. Return the most contrast in a 3 x 3 window. */
static uint8_t compare_with_blur(const uint8_t *above, const uint8_t *own, const uint8_t *below,
                                 ptrdiff_t count, uint8_t *restrict detail)
{
    uint8_t most = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        const uint8_t *a = above + i, *b = own + i, *c = below + i;
        uint8_t high = lighter(lighter(lightest_of(a), lightest_of(b)), lightest_of(c));
        uint8_t low = darker(darker(darkest_of(a), darkest_of(b)), darkest_of(c));
        uint8_t blur = mean(mean(blur_of(a), blur_of(c)), blur_of(b));
        detail[i] = mean(*b, (uint8_t)~blur);
        most = lighter(most, (uint8_t)(high - low));
    }
    return most;
}

/* Find the lightest and the darkest gray of each 3 x 3 window. */
static void find_extremes(const uint8_t *above, const uint8_t *own, const uint8_t *below,
                          ptrdiff_t count, uint8_t *restrict high, uint8_t *restrict low)
{
    for (ptrdiff_t i = 0; i < count; i++) {
        const uint8_t *a = above + i, *b = own + i, *c = below + i;
        high[i] = lighter(lighter(lightest_of(a), lightest_of(b)), lightest_of(c));
        low[i] = darker(darker(darkest_of(a), darkest_of(b)), darkest_of(c));
    }
}

/* A morphological closing wipes out thin dark strokes but leaves areas and their edges, so it gives
 * the paper behind a stroke. An opening does the same for light strokes. The rim of a thick stroke
 * lies between nearly black and nearly white. */
static void find_text(const uint8_t *const rows[5], ptrdiff_t count, uint8_t *restrict is_text)
{
    uint8_t highs[3][STRETCH + SLACK], lows[3][STRETCH + SLACK];
    for (int i = 0; i < 3; i++)
        find_extremes(rows[i] - 1, rows[i + 1] - 1, rows[i + 2] - 1, count + 2, highs[i], lows[i]);
    const uint8_t *own = rows[2];
    for (ptrdiff_t i = 1; i <= count; i++) {
        uint8_t gray = own[i - 1], high = highs[1][i], low = lows[1][i];
        uint8_t closed = darker(darker(darkest_of(highs[0] + i), darkest_of(highs[1] + i)),
                                darkest_of(highs[2] + i));
        uint8_t opened = lighter(lighter(lightest_of(lows[0] + i), lightest_of(lows[1] + i)),
                                 lightest_of(lows[2] + i));
        is_text[i - 1] = ((gray != closed) & ((uint8_t)(closed - low) >= STROKE_CONTRAST)) |
                         ((gray != opened) & ((uint8_t)(high - opened) >= STROKE_CONTRAST)) |
                         ((gray != low) & (gray != high) & ((uint8_t)(high - low) >= EDGE_CONTRAST));
    }
}

int find_detail(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count, uint8_t *detail)
{
    ptrdiff_t whole = (count + BLOCK - 1) / BLOCK * BLOCK;
    const uint8_t *rows[5];
    for (int i = 1; i <= 3; i++)
        rows[i] = grays_at(plan, band, row + i - 2, column, count);
    uint8_t contrast = compare_with_blur(rows[1], rows[2], rows[3], whole, detail);
    if (!plan->text_tones || contrast < STROKE_CONTRAST)
        return 0;
    for (int i = 0; i <= 4; i += 4)
        rows[i] = grays_at(plan, band, row + i - 2, column, count);
    band->nearby->grays = rows[2];
    find_text(rows, whole, band->nearby->is_text);
    return memchr(band->nearby->is_text, 1, count) != NULL;
}
