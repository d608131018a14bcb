/* What depends on the processor at run time. */
#include "plan.h"

#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
#endif

extern const Backend backend_none, backend_baseline, backend_avx2, backend_avx512;

const Backend *available_backend(int index)
{
    const Backend *found[4] = {&backend_none};
    int count = 1;
#ifdef HAVE_baseline
    found[count++] = &backend_baseline;
#endif
#ifdef HAVE_avx2
    if (__builtin_cpu_supports("avx2"))
        found[count++] = &backend_avx2;
#endif
#ifdef HAVE_avx512
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        found[count++] = &backend_avx512;
#endif
    return index < count ? found[index] : NULL;
}

#if defined(__x86_64__) || defined(_M_X64)
uint64_t flush_denormals(void)
{
    unsigned saved = _mm_getcsr();
    _mm_setcsr(saved | 0x8040); /* flush to zero, and denormals are zero */
    return saved;
}

void restore_denormals(uint64_t saved) { _mm_setcsr((unsigned)saved); }
#elif defined(__aarch64__)
uint64_t flush_denormals(void)
{
    uint64_t saved;
    __asm__ volatile("mrs %0, fpcr" : "=r"(saved));
    restore_denormals(saved | 1 << 24);
    return saved;
}

void restore_denormals(uint64_t saved) { __asm__ volatile("msr fpcr, %0" : : "r"(saved)); }
#else
uint64_t flush_denormals(void) { return 0; }
void restore_denormals(uint64_t saved) { (void)saved; }
#endif
