/* What thresholds.Detail sees around a pixel: its difference from a blur, the contrast, and text.
 *
 * All of it works on bytes, in plain loops that compilers run on 16 to 64 pixels at a time.
 */
#include "backend.h"

enum {
    REACH = 2,            /* of the window around a pixel */
    LEAD = 12,            /* the wavefront asks for each row again, further to the left */
    STROKE_CONTRAST = 180,
    EDGE_CONTRAST = 224
};

SKH_INLINE uint8_t lighter(uint8_t a, uint8_t b) { return a > b ? a : b; }
SKH_INLINE uint8_t darker(uint8_t a, uint8_t b) { return a < b ? a : b; }
SKH_INLINE uint8_t mean(uint8_t a, uint8_t b) { return (uint8_t)((a + b + 1) >> 1); }
SKH_INLINE uint8_t lightest_of(const uint8_t *at) { return lighter(lighter(at[-1], at[0]), at[1]); }
SKH_INLINE uint8_t darkest_of(const uint8_t *at) { return darker(darker(at[-1], at[0]), at[1]); }
SKH_INLINE uint8_t blur_of(const uint8_t *at) { return mean(mean(at[-1], at[1]), at[0]); }

void round_to_tones(const Plan *plan, const float *restrict positions, ptrdiff_t count,
                    uint8_t *restrict tones)
{
    const vf black = splat(plan->pure_below), white = splat(plan->pure_above);
    for (ptrdiff_t at = 0; at < count; at += 4 * LANES) {
        vi rounded[4];
        for (int i = 0; i < 4; i++) {
            vf position = load(positions + at + i * LANES);
            rounded[i] = to_int(clamp(position * 255.0f + 0.5f, 1, 254)) +
                         WHERE(position <= black) - WHERE(position >= white);
        }
        save_bytes(tones + at, rounded);
    }
}

static void keys_of_colors(const float *values, ptrdiff_t count, uint32_t *keys)
{
    for (ptrdiff_t at = 0; at < count; at += LANES) {
        vi key = splat_int(0);
        for (int i = 0; i < 3; i++) {
            vi quarters = to_int(clamp(load(values + i * HELD_PITCH + at), 0, 1) * 1020.0f + 0.5f);
            key |= quarters >> 2 << 8 * i | (quarters & 3) << (24 + 2 * i);
        }
        save((float *)keys + at, from_bits(key));
    }
}

/* Luma in 256ths. One product weighs both red and blue, and the sum lands in the highest byte. */
static void grays_of_keys(const uint32_t *keys, ptrdiff_t count, uint8_t *grays)
{
    for (ptrdiff_t at = 0; at < count; at += 4 * LANES) {
        vi lumas[4];
        for (int i = 0; i < 4; i++) {
            vu key = (vu)load_words(keys + at + i * LANES);
            vu sum = (key & 0xff00ff) * (77 << 16 | 29) + (key & 0xff00) * (150 << 8);
            lumas[i] = (vi)((sum + (1 << 23)) >> 24);
        }
        save_bytes(grays + at, lumas);
    }
}

/* Read a stretch of pixels and its margins, all within the row, into a row of the cache. */
static void read_into(GrayRow *held, ptrdiff_t offset, const Plan *plan, const Band *band,
                      ptrdiff_t row, ptrdiff_t column, ptrdiff_t count)
{
    float *values = held->values + offset;
    if (plan->channels == 3 && band->sample == SAMPLE_UINT8)
        read_words(band, row, column, count, held->keys + offset);
    else
        for (int i = 0; i < plan->channels; i++)
            band->nearby->has_bad_values |=
                !read_row(band, row, column, count, i, values + i * HELD_PITCH);
    if (plan->channels == 1) {
        round_to_tones(plan, values, count, held->grays + offset);
        return;
    }
    if (band->sample != SAMPLE_UINT8)
        keys_of_colors(values, count, held->keys + offset);
    grays_of_keys(held->keys + offset, count, held->grays + offset);
}

/* Put a row's grays into the cache, with the border repeated past both ends. */
static void hold_row(GrayRow *held, const Plan *plan, const Band *band, ptrdiff_t row,
                     ptrdiff_t first, ptrdiff_t end, int is_bytes)
{
    ptrdiff_t from = first > 0 ? first : 0, to = end < band->columns ? end : band->columns;
    uint8_t *inside = held->grays + (from - first);
    if (is_bytes)
        memcpy(inside, band->source + row * band->source_strides[0] + from, to - from);
    else
        read_into(held, from - first, plan, band, row, from, to - from);
    if (from > first)
        memset(held->grays, *inside, from - first);
    if (to < end)
        inside[to - from] = inside[to - from + 1] = inside[to - from - 1];
    held->row = row, held->first = first, held->end = end;
}

/* Return a row's grays at `column` from the cache. */
SKH_INLINE const uint8_t *held_grays(const Plan *plan, const Band *band, ptrdiff_t row,
                                     ptrdiff_t column, ptrdiff_t count, int is_bytes)
{
    ptrdiff_t last_row = band->rows + band->after - 1;
    row = row < -band->before ? -band->before : row > last_row ? last_row : row;
    ptrdiff_t first = column - REACH, end = column + count + REACH;
    GrayRow *held = band->nearby->rows + (row & 7);
    if (held->row != row || held->first > first || held->end < end)
        hold_row(held, plan, band, row, first - LEAD, end, is_bytes);
    return held->grays + (column - held->first);
}

/* Find each gray less its binomial blur, and the contrast in its 3 x 3 window. */
SKH_INLINE void compare_with_blur(const uint8_t *above, const uint8_t *own, const uint8_t *below,
                                  ptrdiff_t count, uint8_t *restrict detail,
                                  uint8_t *restrict contrast)
{
    for (ptrdiff_t i = 0; i < whole_blocks(count); i++) {
        const uint8_t *a = above + i, *b = own + i, *c = below + i;
        uint8_t high = lighter(lighter(lightest_of(a), lightest_of(b)), lightest_of(c));
        uint8_t low = darker(darker(darkest_of(a), darkest_of(b)), darkest_of(c));
        uint8_t blur = mean(mean(blur_of(a), blur_of(c)), blur_of(b));
        detail[i] = mean(*b, (uint8_t)~blur); /* 128 plus half the difference */
        contrast[i] = high - low;
    }
}

/* Whether any of `count` contrasts is as high as a stroke's. */
SKH_INLINE int has_stroke_contrast(const uint8_t *contrast, ptrdiff_t count)
{
#if LANES > 1 /* compilers take long to reduce a vector of bytes */
    vi found = splat_int(0);
    for (ptrdiff_t at = 0; at < count; at += sizeof(vb))
        found |= (vi)((vb)load((const float *)(contrast + at)) >= STROKE_CONTRAST);
    return any(found != 0);
#else
    uint8_t most = 0;
    for (ptrdiff_t at = 0; at < count; at++)
        most = lighter(most, contrast[at]);
    return most >= STROKE_CONTRAST;
#endif
}

#define EACH_OF(n, i) _Pragma("GCC unroll 5") for (int i = 0; i < n; i++)

/* A morphological closing wipes out thin dark strokes but leaves areas and their edges, so it gives
 * the paper behind a stroke. An opening does the same for light strokes. The rim of a thick stroke
 * lies between nearly black and nearly white. */
static void find_text(const uint8_t *const rows[5], ptrdiff_t first, uint8_t *restrict is_text)
{
    const uint8_t *const at[5] = {rows[0], rows[1], rows[2], rows[3], rows[4]};
    for (ptrdiff_t i = first; i < first + BLOCK; i++) {
        uint8_t gray = at[2][i], closed = 255, opened = 0, high = 0, low = 0;
        EACH_OF(3, right) {
            uint8_t highs[5], lows[5];
            EACH_OF(5, row) {
                highs[row] = lightest_of(at[row] + i + right - 1);
                lows[row] = darkest_of(at[row] + i + right - 1);
            }
            EACH_OF(3, down) {
                closed = darker(closed, lightest_of(highs + 1 + down));
                opened = lighter(opened, darkest_of(lows + 1 + down));
            }
            if (right == 1)
                high = lightest_of(highs + 2), low = darkest_of(lows + 2);
        }
        is_text[i] = ((gray != closed) & ((uint8_t)(closed - low) >= STROKE_CONTRAST)) |
                     ((gray != opened) & ((uint8_t)(high - opened) >= STROKE_CONTRAST)) |
                     ((gray != low) & (gray != high) & ((uint8_t)(high - low) >= EDGE_CONTRAST));
    }
}

/* Mark the text of a stretch, and move its grays to their nearest level. */
static int snap_text(const Plan *plan, Nearby *nearby, const uint8_t *const rows[5],
                     ptrdiff_t count)
{
    int has_text = 0;
    for (ptrdiff_t first = 0; first < count; first += BLOCK)
        if (has_stroke_contrast(nearby->contrast + first, BLOCK))
            find_text(rows, first, nearby->is_text);
        else
            memset(nearby->is_text + first, 0, BLOCK);
    for (uint8_t *next = nearby->is_text, *end = next + count;
         (next = memchr(next, 1, end - next)); next++, has_text = 1) {
        if (!has_text)
            nearby->grays = memcpy(nearby->snapped, rows[2], count);
        uint8_t *gray = nearby->snapped + (next - nearby->is_text);
        *gray = plan->detail->text_grays[*gray];
    }
    return has_text;
}

int look_around(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count)
{
    Nearby *nearby = band->nearby;
    ptrdiff_t pitch = band->source_strides[0];
    int is_bytes =
        band->sample == SAMPLE_UINT8 && band->source_strides[1] == 1 && plan->channels == 1;
    int is_inside = column >= REACH && column + whole_blocks(count) + REACH <= band->columns &&
                    row - REACH >= -band->before && row + REACH < band->rows + band->after;
    const uint8_t *rows[5];
#define FIND_ROW(i) \
    rows[i] = is_bytes && is_inside \
                  ? (const uint8_t *)band->source + (row + i - REACH) * pitch + column \
                  : held_grays(plan, band, row + i - REACH, column, count, is_bytes)
    FIND_ROW(1), FIND_ROW(2), FIND_ROW(3);
    const GrayRow *own = nearby->rows + (row & 7);
    nearby->grays = rows[2];
    nearby->keys = is_bytes ? NULL : own->keys + (column - own->first);
    int has_values = plan->channels == 1 ? !is_bytes : band->sample != SAMPLE_UINT8;
    nearby->values = has_values ? own->values + (column - own->first) : NULL;
    compare_with_blur(rows[1], rows[2], rows[3], count, nearby->detail, nearby->contrast);
    if (!plan->detail->keeps_text || !has_stroke_contrast(nearby->contrast, whole_blocks(count)))
        return 0;
    FIND_ROW(0), FIND_ROW(4); /* only text needs these */
    return snap_text(plan, nearby, rows, count);
}
