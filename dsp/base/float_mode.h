/* Denormal numbers are slow on most processors, and a dying tail is full of them. They are
 * flushed to zero while we run, and the host gets its own mode back. */
#pragma once

#include <stdint.h>

typedef uintptr_t FloatMode;

#if defined(__SSE2__)
#define FLUSH_BITS 0x8040U /* flush to zero, denormals are zero */
static inline FloatMode float_mode_get(void) { return __builtin_ia32_stmxcsr(); }
static inline void float_mode_set(FloatMode mode) { __builtin_ia32_ldmxcsr((unsigned)mode); }
#elif defined(__aarch64__) || defined(__ARM_FP)
#define FLUSH_BITS (1U << 24)
#if defined(__aarch64__)
#define READ_MODE "mrs %0, fpcr"
#define WRITE_MODE "msr fpcr, %0"
#else
#define READ_MODE "vmrs %0, fpscr"
#define WRITE_MODE "vmsr fpscr, %0"
#endif
static inline FloatMode float_mode_get(void) {
    FloatMode mode;
    __asm__ volatile(READ_MODE : "=r"(mode));
    return mode;
}
static inline void float_mode_set(FloatMode mode) {
    __asm__ volatile(WRITE_MODE : : "r"(mode) : "memory");
}
#else
#define FLUSH_BITS 0U
static inline FloatMode float_mode_get(void) { return 0; }
static inline void float_mode_set(FloatMode mode) { (void)mode; }
#endif

static inline FloatMode float_mode_enter(void) {
    FloatMode host = float_mode_get();
    if ((host & FLUSH_BITS) != FLUSH_BITS)
        float_mode_set(host | FLUSH_BITS);
    return host;
}

static inline void float_mode_leave(FloatMode host) {
    if ((host & FLUSH_BITS) != FLUSH_BITS)
        float_mode_set(host);
}
