/* Random bits that depend on the key and a pixel's position alone, never on the order of work. */
#ifndef SKH_NOISE_H
#define SKH_NOISE_H

#include "vector.h"

typedef enum { THRESHOLD_NOISE, KERNEL_NOISE } NoiseUse;

/* The finaliser of Appleby's MurmurHash3. */
SKH_INLINE vu mix(vu bits)
{
    bits = (bits ^ bits >> 16) * 0x85ebca6bu;
    bits = (bits ^ bits >> 13) * 0xc2b2ae35u;
    return bits ^ bits >> 16;
}

/* Return the keys of the rows that are `down` below a row of the band. */
SKH_INLINE vu row_keys(const Band *band, ptrdiff_t row, vi down, NoiseUse use)
{
    vu keys = 2 * ((vu)down + (uint32_t)(band->first_row + row)) + (use + (uint32_t)band->key);
    return mix(mix(keys) ^ (uint32_t)(band->key >> 32));
}

SKH_INLINE vu random_bits(vu keys, vi columns) { return mix((vu)columns * 0x9e3779b9u ^ keys); }

#endif
