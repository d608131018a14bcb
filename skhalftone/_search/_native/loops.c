/* One instruction set's loops. The build defines LOOPS, the name of their table. */
#include "loops.h"

static void sift_swaps(Run one, Run other, const float *slack, float centre, float pair,
                       ptrdiff_t count, uint8_t *__restrict marks)
{
    for (ptrdiff_t i = 0; i < count; i++) {
        float a = one.step[i], b = other.step[i], product = a * b;
        float cost = swap_cost(a, one.slope[i], b, other.slope[i], centre, pair);
        marks[i] = (product < 0) & (cost + product * slack[i] < 0);
    }
}

/* What a partner adds to the cost of a toggle, if they can swap and that is less than `least`. */
static inline float with_partner(float least, float product, float partners_cost, float pair)
{
    float added = partners_cost + product * pair;
    added = product < 0 ? added : 0;
    return added < least ? added : least;
}

static void sift_block(const Block *block, const float *near, float gain, uint8_t *__restrict marks)
{
    float step[COPIED], own[COPIED], centre = near[4];
    float east = 2 * near[5], southwest = 2 * near[6], south = 2 * near[7], southeast = 2 * near[8];
    int32_t gains[SIFTED];
    for (int i = 0; i < COPIED; i++)
        step[i] = block->step[i];
    for (int i = 0; i < COPIED; i++)
        own[i] = toggle_cost(step[i], block->slope[i], centre);
    for (int i = 0; i < SIFTED; i++) {
        const float *a = step + FRAMED + 1 + i, *cost = own + FRAMED + 1 + i;
        float least = 0;
#define BOTH_WAYS(offset, pair) /* a correlation is the same in opposite directions */ \
    least = with_partner(least, *a * a[offset], cost[offset], pair);                   \
    least = with_partner(least, *a * a[-(offset)], cost[-(offset)], pair)
        BOTH_WAYS(1, east);
        BOTH_WAYS(FRAMED - 1, southwest);
        BOTH_WAYS(FRAMED, south);
        BOTH_WAYS(FRAMED + 1, southeast);
        gains[i] = *cost + least < -gain * *a * *a; /* never for a fixed pixel: both sides are 0 */
    }
    for (int i = 0; i < SIFTED; i++)
        marks[i] = (uint8_t)gains[i];
}

static void sift_colors(const ColorBlock *block, const float *near, const float *colors, int count,
                        uint8_t *__restrict marks)
{
    enum { FIRST = FRAMED + 1 };
    const float(*value)[COPIED] = block->value, (*slope)[COPIED] = block->slope;
    float least[SIFTED] = {0};
    for (const float *color = colors; color < colors + 3 * count; color += 3)
        for (int i = 0; i < SIFTED; i++) {
            float cost = 0;
            for (int k = 0; k < 3; k++)
                cost += toggle_cost(color[k] - value[k][FIRST + i], slope[k][FIRST + i],
                                    near[9 * k + 4]);
            least[i] = cost < least[i] ? cost : least[i];
        }
    for (int move = 0; move < 9; move++) {
        int other = move / 3 * FRAMED + move % 3;
        for (int i = 0; i < SIFTED; i++) {
            float cost = 0;
            for (int k = 0; k < 3; k++) { /* a swap of opposite steps is like one toggle */
                float a = value[k][other + i] - value[k][FIRST + i];
                cost += toggle_cost(a, slope[k][FIRST + i] - slope[k][other + i],
                                    2 * (near[9 * k + 4] - near[9 * k + move]));
            }
            least[i] = cost < least[i] ? cost : least[i];
        }
    }
    for (int i = 0; i < SIFTED; i++)
        marks[i] = least[i] < 0;
}

static void add_both(float *__restrict total, ptrdiff_t stride, ptrdiff_t rows, ptrdiff_t columns,
                     float a, const float *__restrict one, float b, const float *__restrict other,
                     ptrdiff_t pitch)
{
    ptrdiff_t whole = columns / GROUP * GROUP; /* spares the first loop a remainder */
    for (ptrdiff_t row = 0; row < rows; row++)
        for (ptrdiff_t i = 0; i < whole; i++)
            total[row * stride + i] += a * one[row * pitch + i] + b * other[row * pitch + i];
    for (ptrdiff_t i = whole; i < columns; i++)
        for (ptrdiff_t row = 0; row < rows; row++)
            total[row * stride + i] += a * one[row * pitch + i] + b * other[row * pitch + i];
}

const Loops LOOPS = {sift_swaps, sift_block, sift_colors, add_both};
