/* NEON is optional on 32-bit ARM. The Makefile turns it on for this file alone. */
#include "dsp/kernels/kernels.h"

#if defined(__arm__)
#define LANES 4
#define KERNEL_SET KERNELS_NEON32
#define KERNEL_NARROW KERNELS_NEON32
#define KERNEL_NAME "neon"

#include "dsp/kernels/kernel_set.h"
#endif
