/* The loops of each backend that was built, by its name. */
#include <string.h>

#include "loops.h"

extern const Loops loops_none, loops_baseline, loops_avx2, loops_avx512;

static const Loops *loops_for(const char *backend)
{
#ifdef HAVE_avx512
    if (!strcmp(backend, "avx512"))
        return &loops_avx512;
#endif
#ifdef HAVE_avx2
    if (!strcmp(backend, "avx2"))
        return &loops_avx2;
#endif
#ifdef HAVE_baseline
    if (!strcmp(backend, "baseline"))
        return &loops_baseline;
#endif
    return &loops_none;
}
