/* The routines of one backend. The build defines BACKEND, which keeps their names apart. */
#ifndef SKH_BACKEND_H
#define SKH_BACKEND_H

#include "vector.h"

#define JOIN(a, b) a##_##b
#define SUFFIXED(name, backend) JOIN(name, backend)
#define read_row SUFFIXED(read_row, BACKEND)
#define read_words SUFFIXED(read_words, BACKEND)
#define prepare_carrier SUFFIXED(prepare_carrier, BACKEND)
#define look_around SUFFIXED(look_around, BACKEND)
#define find_codes SUFFIXED(find_codes, BACKEND)
#define round_to_tones SUFFIXED(round_to_tones, BACKEND)
#define store_row SUFFIXED(store_row, BACKEND)
#define prepare_row SUFFIXED(prepare_row, BACKEND)
#define sweep_raster SUFFIXED(sweep_raster, BACKEND)
#define sweep_serpentine SUFFIXED(sweep_serpentine, BACKEND)

/* Loops over bytes run on to a multiple of this. */
enum { BLOCK = LANES == 16 ? 64 : 32 };
SKH_INLINE ptrdiff_t whole_blocks(ptrdiff_t count) { return (count + BLOCK - 1) & -BLOCK; }

/* Read samples as floats in [0, 1], with the border repeated. Return 0 for bad values. */
int read_row(const Band *band, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count, int channel,
             float *values);
/* Read 8-bit colours as words, with red in the lowest byte. Zeros follow, to a whole vector. */
void read_words(const Band *band, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count,
                uint32_t *words);
void store_row(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
               ptrdiff_t count, int channel, const uint8_t *choices);
int prepare_row(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count, float *feeds, ptrdiff_t pitch);
/* Fill in a pattern or noise, for at most a stretch. */
void prepare_carrier(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                     ptrdiff_t count, float *carrier);
/* Fill the band's `nearby` for at most a stretch. Return whether any pixel is part of text. */
int look_around(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count);
/* Then find the codes of its thresholds from its tones. Both run on to a whole block. */
void find_codes(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count, const uint8_t *tones, uint8_t *codes);
/* Round positions between two levels to tones, of which 0 and 255 are for the levels themselves. */
void round_to_tones(const Plan *plan, const float *positions, ptrdiff_t count, uint8_t *tones);
int sweep_raster(const Plan *plan, const Band *band, int64_t *progress, int threads);
int sweep_serpentine(const Plan *plan, const Band *band);

#endif
