#include "dsp/kernels/kernels.h"

#if defined(__x86_64__)
#include <immintrin.h> /* before the instruction set is turned on */

#define LANES 8
#define KERNEL_SET KERNELS_AVX2
#define KERNEL_NARROW KERNELS_BASELINE
#define KERNEL_NAME "avx2"

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#include "dsp/kernels/kernel_set.h"
#pragma clang attribute pop
#else
#pragma GCC target("avx2,fma")
#include "dsp/kernels/kernel_set.h"
#endif
#endif
