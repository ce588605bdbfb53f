#include "dsp/kernels/kernels.h"

#include <stdbool.h>
#include <string.h>

#if defined(__x86_64__)
#include <cpuid.h>
#elif defined(__arm__) && defined(__linux__)
#include <sys/auxv.h>
#endif

extern const Kernels KERNELS_BASELINE, KERNELS_AVX2, KERNELS_AVX512, KERNELS_NEON32;

#if defined(__x86_64__)
static bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/* The floats in the widest vector that the processor has and the system saves. The compiler's own
 * test needs its runtime library, which not every linker is given. */
static int widest_lanes(void) {
    enum { SAVES_YMM = 0x06, SAVES_ZMM = 0xe6 };
    unsigned basic, extended, saved, a, b, c, d;
    __cpuid(1, a, b, basic, d);
    if (!has_all(basic, bit_OSXSAVE | bit_AVX | bit_FMA))
        return 4;
    __cpuid_count(7, 0, a, extended, c, d);
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has_all(extended, bit_AVX2) || !has_all(saved, SAVES_YMM))
        return 4;
    return has_all(extended, bit_AVX512F | bit_AVX512DQ) && has_all(saved, SAVES_ZMM) ? 16 : 8;
}
#endif

int kernels_available(const Kernels *sets[MAX_KERNEL_SETS]) {
    int count = 0;
#if defined(__x86_64__)
    int lanes = widest_lanes();
    if (lanes >= 16)
        sets[count++] = &KERNELS_AVX512;
    if (lanes >= 8)
        sets[count++] = &KERNELS_AVX2;
#elif defined(__arm__) && defined(__linux__)
    if (getauxval(AT_HWCAP) & HWCAP_ARM_NEON)
        sets[count++] = &KERNELS_NEON32;
#endif
    sets[count++] = &KERNELS_BASELINE;
    return count;
}

const Kernels *kernels_choose(const char *name) {
    const Kernels *sets[MAX_KERNEL_SETS];
    int count = kernels_available(sets);
    for (int i = 0; name && i < count; i++)
        if (strcmp(name, sets[i]->name) == 0)
            return sets[i];
    return sets[0];
}
