/* The vector type that the kernels are written over. Define LANES as 4, 8 or 16 first. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef float Vec __attribute__((vector_size(4 * LANES)));
typedef int32_t Ints __attribute__((vector_size(4 * LANES)));
typedef float UnalignedVec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

/* f(lane, x) for each lane, as a list. */
#define FOUR_LANES(f, x, l) f((l), x), f((l) + 1, x), f((l) + 2, x), f((l) + 3, x)
#define EIGHT_LANES(f, x, l) FOUR_LANES(f, x, l), FOUR_LANES(f, x, (l) + 4)
#if LANES == 4
#define EACH_LANE(f, x) FOUR_LANES(f, x, 0)
#elif LANES == 8
#define EACH_LANE(f, x) EIGHT_LANES(f, x, 0)
#else
#define EACH_LANE(f, x) EIGHT_LANES(f, x, 0), EIGHT_LANES(f, x, 8)
#endif

/* Lane l of the result is lane f(l, x) of a and b laid end to end. */
#if defined(__clang__)
#define SHUFFLE(a, b, f, x) __builtin_shufflevector(a, b, EACH_LANE(f, x))
#else
#define SHUFFLE(a, b, f, x) __builtin_shuffle(a, b, (Ints){EACH_LANE(f, x)})
#endif

#define SAME(l, x) (x)
#define PLUS(l, x) ((l) + (x))
#define PARTNER(l, bit) (((l) ^ (bit)) % LANES)
#define ZIP(l, half) (((l) & ~3) + (half) + ((l)&3) / 2 + ((l)&1) * LANES)
#define LOWER_BLOCKS(l, size) (((l) & (size)) ? (l) - (size) + LANES : (l))
#define UPPER_BLOCKS(l, size) (((l) & (size)) ? (l) + LANES : (l) + (size))

INLINE Vec load(const float *from) { return *(const UnalignedVec *)from; }
INLINE void store(float *to, Vec x) { *(UnalignedVec *)to = x; }
INLINE Vec splat(float x) { return (Vec){EACH_LANE(SAME, x)}; }
INLINE Ints splat_int(int x) { return (Ints){EACH_LANE(SAME, x)}; }
INLINE Ints counting(int first) { return (Ints){EACH_LANE(PLUS, 0)} + first; }
INLINE Vec to_floats(Ints x) { return __builtin_convertvector(x, Vec); }

/* Keeps a product from being fused with the sum that follows. A delay's length decides which
 * samples are read, so it must round alike with and without fused multiply-adds. */
INLINE Vec rounded(Vec x) {
#if defined(__SSE2__)
    __asm__("" : "+v"(x));
#elif defined(__ARM_NEON)
    __asm__("" : "+w"(x));
#endif
    return x;
}

/* A comparison gives a mask: all bits set where it holds. */
INLINE Ints pick_ints(Ints mask, Ints yes, Ints no) { return (mask & yes) | (~mask & no); }
INLINE Vec pick(Ints mask, Vec yes, Vec no) { return (Vec)pick_ints(mask, (Ints)yes, (Ints)no); }

/* C has no maximum of vectors, but compilers turn this loop into the one instruction. */
INLINE Ints larger(Ints a, Ints b) {
    Ints result;
    for (int l = 0; l < LANES; l++)
        result[l] = a[l] > b[l] ? a[l] : b[l];
    return result;
}

/* The bits of a magnitude are ordered as the magnitudes are, with NaN above infinity. */
INLINE Ints magnitude_bits(Vec x) { return (Ints)x & 0x7fffffff; }

INLINE Vec magnitude(Vec x) { return (Vec)magnitude_bits(x); }

INLINE Vec held_within(Vec x, float low, float high) {
    x = pick(x > splat(low), x, splat(low));
    return pick(x < splat(high), x, splat(high));
}

INLINE Ints round_down(Vec x) {
    Ints towards_zero = __builtin_convertvector(x, Ints);
    return towards_zero + (to_floats(towards_zero) > x);
}

/* The largest lane, in every lane. */
INLINE Ints largest(Ints x) {
    if (LANES > 8)
        x = larger(x, SHUFFLE(x, x, PARTNER, 8));
    if (LANES > 4)
        x = larger(x, SHUFFLE(x, x, PARTNER, 4));
    x = larger(x, SHUFFLE(x, x, PARTNER, 2));
    return larger(x, SHUFFLE(x, x, PARTNER, 1));
}

/* Turns LANES vectors along time into LANES vectors across signals, and back: first each square
 * of 4 by 4, then the squares among themselves. */
INLINE void transpose(Vec x[LANES]) {
    UNROLLED for (int i = 0; i < LANES; i += 4) {
        Vec a = SHUFFLE(x[i], x[i + 2], ZIP, 0), b = SHUFFLE(x[i + 1], x[i + 3], ZIP, 0);
        Vec c = SHUFFLE(x[i], x[i + 2], ZIP, 2), d = SHUFFLE(x[i + 1], x[i + 3], ZIP, 2);
        x[i] = SHUFFLE(a, b, ZIP, 0);
        x[i + 1] = SHUFFLE(a, b, ZIP, 2);
        x[i + 2] = SHUFFLE(c, d, ZIP, 0);
        x[i + 3] = SHUFFLE(c, d, ZIP, 2);
    }
#if LANES > 4
    UNROLLED for (int pair = 0; pair < LANES / 2; pair++) {
        int i = pair + (pair & 4);
        Vec lower = SHUFFLE(x[i], x[i + 4], LOWER_BLOCKS, 4);
        x[i + 4] = SHUFFLE(x[i], x[i + 4], UPPER_BLOCKS, 4);
        x[i] = lower;
    }
#endif
#if LANES > 8
    UNROLLED for (int i = 0; i < 8; i++) {
        Vec lower = SHUFFLE(x[i], x[i + 8], LOWER_BLOCKS, 8);
        x[i + 8] = SHUFFLE(x[i], x[i + 8], UPPER_BLOCKS, 8);
        x[i] = lower;
    }
#endif
}
