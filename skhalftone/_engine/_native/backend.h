/* The routines of one backend. The build defines BACKEND, which keeps their names apart. */
#ifndef SKH_BACKEND_H
#define SKH_BACKEND_H

#include "vector.h"

#define JOIN(a, b) a##_##b
#define SUFFIXED(name, backend) JOIN(name, backend)
#define read_row SUFFIXED(read_row, BACKEND)
#define read_colors SUFFIXED(read_colors, BACKEND)
#define prepare_carrier SUFFIXED(prepare_carrier, BACKEND)
#define find_detail SUFFIXED(find_detail, BACKEND)
#define store_row SUFFIXED(store_row, BACKEND)
#define prepare_row SUFFIXED(prepare_row, BACKEND)
#define sweep_raster SUFFIXED(sweep_raster, BACKEND)
#define sweep_serpentine SUFFIXED(sweep_serpentine, BACKEND)

/* Read samples as floats in [0, 1], with the border repeated. Return 0 for bad values. */
int read_row(const Band *band, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count, int channel,
             float *values);
/* Read three channels into rows that are `pitch` apart. */
int read_colors(const Band *band, ptrdiff_t row, ptrdiff_t column, ptrdiff_t count, float *values,
                ptrdiff_t pitch);
void store_row(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
               ptrdiff_t count, int channel, const uint8_t *choices);
int prepare_row(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count, float *feeds, ptrdiff_t pitch);
/* Fill in a pattern or noise, for at most a stretch. */
void prepare_carrier(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                     ptrdiff_t count, float *carrier);
/* Fill `detail` for at most a stretch, rounded up to 32 pixels; 128 stands for none. Return whether
 * any pixel is part of text, in which case the band's `nearby` says which. */
int find_detail(const Plan *plan, const Band *band, ptrdiff_t row, ptrdiff_t column,
                ptrdiff_t count, uint8_t *detail);
int sweep_raster(const Plan *plan, const Band *band, int64_t *progress, int threads);
int sweep_serpentine(const Plan *plan, const Band *band);

#endif
