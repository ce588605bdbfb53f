#include "dsp/kernels/kernels.h"

#include <string.h>

#if defined(__arm__) && defined(__linux__)
#include <sys/auxv.h>
#endif

extern const Kernels KERNELS_BASELINE, KERNELS_AVX2, KERNELS_AVX512, KERNELS_NEON32;

int kernels_available(const Kernels *sets[MAX_KERNEL_SETS]) {
    int count = 0;
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
            sets[count++] = &KERNELS_AVX512;
        sets[count++] = &KERNELS_AVX2;
    }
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
