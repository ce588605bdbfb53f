#include "dsp/kernels/kernels.h"

#if defined(__x86_64__)
#include <immintrin.h> /* before the instruction set is turned on */

#define LANES 16
#define KERNEL_SET KERNELS_AVX512
#define KERNEL_NARROW KERNELS_AVX2
#define KERNEL_NAME "avx512"

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,fma"))), apply_to = function)
#include "dsp/kernels/kernel_set.h"
#pragma clang attribute pop
#else
#pragma GCC target("avx512f,avx512dq,fma")
#include "dsp/kernels/kernel_set.h"
#endif
#endif
