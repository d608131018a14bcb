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

static void sift_block(const Block *block, const float *near, float gain, uint8_t *__restrict marks)
{
    enum { FIRST = FRAMED + 1, ALL = FRAMED * FRAMED + 2 };
    const float *step = block->step;
    float own[ALL], least[SIFTED], centre = near[4];
    for (int i = 0; i < ALL; i++)
        own[i] = toggle_cost(step[i], block->slope[i], centre);
    for (int i = 0; i < SIFTED; i++) /* the least that a partner adds: 0 for none, a toggle */
        least[i] = 0;
    for (int move = 0; move < 9; move++) {
        int other = move / 3 * FRAMED + move % 3;
        float pair = 2 * near[move];
        for (int i = 0; i < SIFTED && move != 4; i++) {
            float product = step[FIRST + i] * step[other + i];
            float added = own[other + i] + product * pair;
            added = product < 0 ? added : 0;
            least[i] = added < least[i] ? added : least[i];
        }
    }
    for (int i = 0; i < SIFTED; i++) {
        float square = step[FIRST + i] * step[FIRST + i];
        marks[i] = (square > 0) & (own[FIRST + i] + least[i] < -gain * square);
    }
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

const Loops LOOPS = {sift_swaps, sift_block, add_both};
