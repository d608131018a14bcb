/* What depends on the processor and the operating system. */
#include "plan.h"

#ifdef _WIN32
#define NOGDI /* which has a PATTERN of its own */
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#else
#include <sched.h>
#include <time.h>
#endif

extern const Backend backend_none, backend_baseline, backend_avx2, backend_avx512;

#if defined(HAVE_avx2) || defined(HAVE_avx512)
#include <cpuid.h>

enum { AVX_REGISTERS = 0x06, AVX512_REGISTERS = 0xe6 }; /* bits of XCR0 */

/* Whether the processor has these features of CPUID's leaf 7, and the system saves these registers.
 * __builtin_cpu_supports would need a run-time library that clang-cl does not link. */
static int supports(unsigned features, unsigned registers)
{
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    return (saved & registers) == registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) &&
           (b & features) == features;
}

/* CPUID takes microseconds in a virtual machine, so it is asked once, as the module loads. */
static int has_avx2, has_avx512;

__attribute__((constructor)) static void find_features(void)
{
    has_avx2 = supports(bit_AVX2, AVX_REGISTERS);
    has_avx512 =
        supports(bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL, AVX512_REGISTERS);
}
#endif

const Backend *available_backend(int index)
{
    const Backend *found[4] = {&backend_none};
    int count = 1;
#ifdef HAVE_baseline
    found[count++] = &backend_baseline;
#endif
#ifdef HAVE_avx2
    if (has_avx2)
        found[count++] = &backend_avx2;
#endif
#ifdef HAVE_avx512
    if (has_avx512)
        found[count++] = &backend_avx512;
#endif
    return index < count ? found[index] : NULL;
}

void yield_core(int is_long_wait)
{
#ifdef _WIN32 /* Its shortest sleep can take 15 ms, and would hold up every thread behind. */
    (void)is_long_wait;
    SwitchToThread();
#else
    if (is_long_wait)
        nanosleep(&(struct timespec){0, 50000}, NULL);
    else
        sched_yield();
#endif
}

#if defined(__SSE2__) || defined(_M_X64)
#include <xmmintrin.h>

enum { FLUSH_BITS = 0x8040 }; /* flush to zero, and denormals are zero */
static uint64_t float_mode(void) { return _mm_getcsr(); }
void restore_denormals(uint64_t mode) { _mm_setcsr((unsigned)mode); }
#elif defined(__aarch64__) || defined(__ARM_FP)
/* 32-bit NEON always flushes, so there the scalar unit must too, or the loops would disagree. */
#ifdef __aarch64__
#define READ_MODE "mrs %0, fpcr"
#define WRITE_MODE "msr fpcr, %0"
#else
#define READ_MODE "vmrs %0, fpscr"
#define WRITE_MODE "vmsr fpscr, %0"
#endif

enum { FLUSH_BITS = 1 << 24 };
static uint64_t float_mode(void)
{
    uintptr_t mode;
    __asm__ volatile(READ_MODE : "=r"(mode));
    return mode;
}
void restore_denormals(uint64_t mode) { __asm__ volatile(WRITE_MODE : : "r"((uintptr_t)mode)); }
#else
enum { FLUSH_BITS = 0 };
static uint64_t float_mode(void) { return 0; }
void restore_denormals(uint64_t mode) { (void)mode; }
#endif

uint64_t flush_denormals(void)
{
    uint64_t saved = float_mode();
    restore_denormals(saved | FLUSH_BITS);
    return saved;
}
