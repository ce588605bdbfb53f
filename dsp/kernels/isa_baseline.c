/* What every processor of the target's kind can run. */
#define LANES 4
#define KERNEL_SET KERNELS_BASELINE
#define KERNEL_NARROW KERNELS_BASELINE
#if defined(__SSE2__)
#define KERNEL_NAME "sse2"
#elif defined(__aarch64__)
#define KERNEL_NAME "neon"
#else
#define KERNEL_NAME "scalar"
#endif

#include "dsp/kernels/kernel_set.h"
