/* The vector type that the kernels are written over. Define LANES as 4, 8 or 16 first. */
#pragma once

#include "dsp/kernels/kernels.h"

#include <stdbool.h>
#include <stdint.h>
#if LANES > 4
#include <immintrin.h>
#endif

typedef float Vec __attribute__((vector_size(4 * LANES)));
typedef int32_t Ints __attribute__((vector_size(4 * LANES)));
typedef int32_t StoredInts __attribute__((vector_size(4 * LANES), may_alias));
typedef float AlignedVec __attribute__((vector_size(4 * LANES), may_alias));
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
#define EARLIER(l, by) ((l) < (by) ? LANES : (l) - (by))
#define ZIP(l, half) (((l) & ~3) + (half) + ((l)&3) / 2 + ((l)&1) * LANES)
#define INTERLEAVE(l, first) ((first) + (l) / 2 + ((l)&1) * LANES)
#define EVERY_OTHER_FOUR(l, first) ((l) + ((l) & ~3) + (first))

INLINE Vec load(const float *from) { return *(const UnalignedVec *)from; }
/* From a row, which is aligned, so that SSE2 can do it within another instruction. */
INLINE Vec load_row(const Row *row, int n) { return *(const AlignedVec *)(row->at + n); }
INLINE void store(float *to, Vec x) { *(UnalignedVec *)to = x; }
INLINE void copy_row(float *to, const float *from) {
    UNROLLED for (int n = 0; n < TICK; n += LANES) { store(to + n, load(from + n)); }
}
INLINE Vec splat(float x) { return (Vec){EACH_LANE(SAME, x)}; }
INLINE Ints splat_int(int x) { return (Ints){EACH_LANE(SAME, x)}; }
INLINE Ints counting(int first) { return (Ints){EACH_LANE(PLUS, 0)} + first; }
INLINE Vec to_floats(Ints x) { return __builtin_convertvector(x, Vec); }

INLINE bool gain_moves(Gain gain) { return gain.now != gain.before; }
INLINE Vec gain_at(Gain gain, const float *ramp, int n) {
    return ramp ? gain.before + (gain.now - gain.before) * load(ramp + n) : splat(gain.now);
}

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

INLINE Vec larger_float(Vec a, Vec b) { return pick(a > b, a, b); }

/* Of magnitudes. SSE2 alone has no maximum of integers. */
INLINE Vec larger_magnitude(Vec a, Vec b) {
#if LANES == 4 && defined(__SSE2__)
    return __builtin_ia32_maxps(a, b);
#else
    return (Vec)larger((Ints)a, (Ints)b);
#endif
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

/* Four samples from place n of every fourth row, side by side in one vector. The vector extensions
 * have no word for this. */
INLINE Vec load_fours(const float *const *rows, int n) {
#if LANES == 4
    return load(rows[0] + n);
#elif LANES == 8
    return _mm256_loadu2_m128(rows[4] + n, rows[0] + n);
#else
    Vec x = _mm512_castps256_ps512(_mm256_loadu2_m128(rows[4] + n, rows[0] + n));
    x = _mm512_insertf32x4(x, _mm_loadu_ps(rows[8] + n), 2);
    return _mm512_insertf32x4(x, _mm_loadu_ps(rows[12] + n), 3);
#endif
}

#if LANES == 16
/* SHUFFLE, by lanes that are not known beforehand. */
INLINE Vec permute(Vec a, Vec b, Ints lanes) {
    return _mm512_permutex2var_ps(a, (__m512i)lanes, b);
}
#endif

/* The way back, for TILE samples: x[0], x[4] and so on hold four each. */
enum { TILE = LANES > 8 ? 16 : 4 };
INLINE void store_fours(Row *rows, int n, const Vec *x) {
#if LANES == 4
    store(rows[0].at + n, x[0]);
#elif LANES == 8
    _mm256_storeu2_m128(rows[4].at + n, rows[0].at + n, x[0]);
#else
    Vec a = SHUFFLE(x[0], x[4], EVERY_OTHER_FOUR, 0), b = SHUFFLE(x[8], x[12], EVERY_OTHER_FOUR, 0);
    Vec c = SHUFFLE(x[0], x[4], EVERY_OTHER_FOUR, 4), d = SHUFFLE(x[8], x[12], EVERY_OTHER_FOUR, 4);
    store(rows[0].at + n, SHUFFLE(a, b, EVERY_OTHER_FOUR, 0));
    store(rows[4].at + n, SHUFFLE(c, d, EVERY_OTHER_FOUR, 0));
    store(rows[8].at + n, SHUFFLE(a, b, EVERY_OTHER_FOUR, 4));
    store(rows[12].at + n, SHUFFLE(c, d, EVERY_OTHER_FOUR, 4));
#endif
}

/* Transposes each square of 4 by 4. */
INLINE void transpose_fours(Vec x[4]) {
    Vec a = SHUFFLE(x[0], x[2], ZIP, 0), b = SHUFFLE(x[1], x[3], ZIP, 0);
    Vec c = SHUFFLE(x[0], x[2], ZIP, 2), d = SHUFFLE(x[1], x[3], ZIP, 2);
    x[0] = SHUFFLE(a, b, ZIP, 0);
    x[1] = SHUFFLE(a, b, ZIP, 2);
    x[2] = SHUFFLE(c, d, ZIP, 0);
    x[3] = SHUFFLE(c, d, ZIP, 2);
}

/* Samples n to n + 3 of LANES rows as four frames, which are vectors across the rows. */
INLINE void load_frames(Vec frames[4], const float *const *rows, int n) {
    UNROLLED for (int i = 0; i < 4; i++) { frames[i] = load_fours(rows + i, n); }
    transpose_fours(frames);
}

INLINE void store_frames(Row *rows, int n, Vec frames[TILE]) {
    UNROLLED for (int i = 0; i < TILE; i += 4) { transpose_fours(frames + i); }
    UNROLLED for (int i = 0; i < 4; i++) { store_fours(rows + i, n, frames + i); }
}
