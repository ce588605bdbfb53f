/* The Fourier transform of convolution/fft.h, products of spectra, and a short direct filter.
 *
 * A block of 2 m values is a polynomial modulo x^2m - w^2. With halves a and b, its remainders
 * modulo x^m - w and x^m + w are a + w b and a - w b. So a whole block has one twiddle, w. The
 * halves of block k are blocks 2 k and 2 k + 1, and the second's twiddle is i times the first's. */
#pragma once

#include "dsp/kernels/vector.h"

typedef struct {
    Vec re, im;
} Complex;

INLINE Complex load_complex(Split from, int n) {
    return (Complex){*(const AlignedVec *)(from.re + n), *(const AlignedVec *)(from.im + n)};
}
INLINE void store_complex(Split to, int n, Complex x) {
    store(to.re + n, x.re);
    store(to.im + n, x.im);
}
INLINE Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
INLINE Complex minus(Complex a, Complex b) { return (Complex){a.re - b.re, a.im - b.im}; }
INLINE Complex plus_i(Complex a, Complex b) { return (Complex){a.re - b.im, a.im + b.re}; }
INLINE Complex minus_i(Complex a, Complex b) { return (Complex){a.re + b.im, a.im - b.re}; }
INLINE Complex times(Complex a, Complex w) {
    return (Complex){a.re * w.re - a.im * w.im, a.re * w.im + a.im * w.re};
}
INLINE Complex times_conjugate(Complex a, Complex w) {
    return (Complex){a.re * w.re + a.im * w.im, a.im * w.re - a.re * w.im};
}
INLINE Complex twiddle(Split twiddles, int block) {
    return (Complex){splat(twiddles.re[block]), splat(twiddles.im[block])};
}

/* Here and below, the inverse undoes the forward way but for a factor of 2 for each halving. */
INLINE void halve(Complex x[2], Complex w, bool inverse) {
    Complex a = x[0], b = inverse ? x[1] : times(x[1], w);
    x[0] = plus(a, b);
    x[1] = inverse ? times_conjugate(minus(a, b), w) : minus(a, b);
}

/* Two halvings in three products. `w` has the first three powers of the first half's twiddle. */
INLINE void quarter(Complex x[4], const Complex w[3], bool inverse) {
    if (inverse) {
        Complex a = plus(x[0], x[1]), b = minus(x[0], x[1]);
        Complex c = plus(x[2], x[3]), d = minus(x[2], x[3]);
        x[0] = plus(a, c);
        x[1] = times_conjugate(minus_i(b, d), w[0]);
        x[2] = times_conjugate(minus(a, c), w[1]);
        x[3] = times_conjugate(plus_i(b, d), w[2]);
    } else {
        Complex b = times(x[1], w[0]), c = times(x[2], w[1]), d = times(x[3], w[2]);
        Complex even = plus(x[0], c), odd = minus(x[0], c);
        x[0] = plus(even, plus(b, d));
        x[1] = minus(even, plus(b, d));
        x[2] = plus_i(odd, minus(b, d));
        x[3] = minus_i(odd, minus(b, d));
    }
}

INLINE void find_powers(Complex w[3], Split twiddles, int block) {
    w[0] = twiddle(twiddles, 2 * block);
    w[1] = twiddle(twiddles, block);
    w[2] = times(w[0], w[1]);
}

INLINE void quarter_along(Split data, int size, int count, Split twiddles, int block,
                          bool inverse) {
    Complex w[3], x[4];
    find_powers(w, twiddles, block);
    for (int n = 0; n < count; n += LANES) {
        UNROLLED for (int i = 0; i < 4; i++) { x[i] = load_complex(data, n + i * (size / 4)); }
        quarter(x, w, inverse);
        UNROLLED for (int i = 0; i < 4; i++) { store_complex(data, n + i * (size / 4), x[i]); }
    }
}

/* Blocks of a vector or less are halved two vectors at a time. These bring all their first halves
 * into one vector and the second into the other, in one instruction each, and take them back. */
#define TRADE_LOW(l, half) ((l) & (half) ? (l) - (half) + LANES : (l))
#define TRADE_HIGH(l, half) ((l) & (half) ? (l) + LANES : ((l) + (half)) % LANES)
#define UNZIP(l, odd) (((l) & ~3) + 2 * ((l)&1) + (odd) + ((l)&2) / 2 * LANES)
/* The block that a lane then belongs to. */
#define BLOCK_OF(l, half) ((half) == 2 ? (l) / 4 * 2 + (l) % 2 : (l) / (half))

INLINE void regroup(Vec *first, Vec *second, int half, bool inverse) {
    Vec a = *first, b = *second;
    if (half == 8) {
        *first = SHUFFLE(a, b, TRADE_LOW, 8);
        *second = SHUFFLE(a, b, TRADE_HIGH, 8);
    } else if (half == 4) {
        *first = SHUFFLE(a, b, TRADE_LOW, 4);
        *second = SHUFFLE(a, b, TRADE_HIGH, 4);
    } else {
        *first = inverse ? SHUFFLE(a, b, UNZIP, 0) : SHUFFLE(a, b, ZIP, 0);
        *second = inverse ? SHUFFLE(a, b, UNZIP, 1) : SHUFFLE(a, b, ZIP, 2);
    }
}

INLINE Vec spread_over_blocks(const float *from, int half) {
    Vec x = load(from);
    if (half == 8)
        return SHUFFLE(x, x, BLOCK_OF, 8);
    if (half == 4)
        return SHUFFLE(x, x, BLOCK_OF, 4);
    return half == 2 ? SHUFFLE(x, x, BLOCK_OF, 2) : x;
}

/* All the halvings within vectors. Each pair of them is one block, from `block` on. */
INLINE void halve_within(Complex *x, int pairs, Split twiddles, int block, bool inverse) {
    enum { HALVINGS = LANES == 16 ? 4 : LANES / 4 + 1 };
    UNROLLED for (int i = 0; i < HALVINGS; i++) {
        int half = inverse ? 1 << i : LANES / 2 >> i;
        UNROLLED for (int p = 0; p < pairs; p++) {
            Complex *pair = x + 2 * p;
            int first = (block + p) * (LANES / half);
            Complex w = {spread_over_blocks(twiddles.re + first, half),
                         spread_over_blocks(twiddles.im + first, half)};
            if (inverse)
                halve(pair, w, true);
            regroup(&pair[0].re, &pair[1].re, half, inverse);
            regroup(&pair[0].im, &pair[1].im, half, inverse);
            if (!inverse)
                halve(pair, w, false);
        }
    }
}

/* Four vectors, which are one block or two, all the way in registers. */
INLINE void finish_four(Split data, int blocks, Split twiddles, int block, bool inverse) {
    Complex w[3], x[4];
    int first_pair = blocks == 1 ? 2 * block : block;
    UNROLLED for (int i = 0; i < 4; i++) { x[i] = load_complex(data, i * LANES); }
    if (inverse)
        halve_within(x, 2, twiddles, first_pair, true);
    if (blocks == 1) {
        find_powers(w, twiddles, block);
        quarter(x, w, inverse);
    } else {
        halve(x, twiddle(twiddles, block), inverse);
        halve(x + 2, twiddle(twiddles, block + 1), inverse);
    }
    if (!inverse)
        halve_within(x, 2, twiddles, first_pair, false);
    UNROLLED for (int i = 0; i < 4; i++) { store_complex(data, i * LANES, x[i]); }
}

/* One pass over a block that has by now become `parts` blocks. */
INLINE void pass_over(Split data, int size, int parts, Split twiddles, int block, bool inverse) {
    int part = size >> __builtin_ctz(parts);
    block *= parts;
    if (part > 4 * LANES)
        for (int n = 0; n < size; n += part)
            quarter_along(split_from(data, n), part, part / 4, twiddles, block++, inverse);
    else if (part == 4 * LANES)
        for (int n = 0; n < size; n += 4 * LANES)
            finish_four(split_from(data, n), 1, twiddles, block++, inverse);
    else
        for (int n = 0; n < size; n += 4 * LANES, block += 2)
            finish_four(split_from(data, n), 2, twiddles, block, inverse);
}

static void fft_pass(const FftBlock *block, int count, bool inverse) {
    if (inverse)
        quarter_along(block->data, block->size, count, block->twiddles, block->index, true);
    else
        quarter_along(block->data, block->size, count, block->twiddles, block->index, false);
}

static void fft_finish(const FftBlock *whole, bool inverse) {
    FftBlock block = *whole;
    int most = 1;
    while (4 * LANES * most < block.size)
        most *= 4;
    if (inverse)
        for (int parts = most; parts > 0; parts /= 4)
            pass_over(block.data, block.size, parts, block.twiddles, block.index, true);
    else
        for (int parts = 1; parts <= most; parts *= 4)
            pass_over(block.data, block.size, parts, block.twiddles, block.index, false);
}

static void multiply_spectra(float *to, bool adds, const float *const *a, const float *const *b,
                             int terms, int size, int count) {
    float *imaginary = to + size;
    Split sums = {to, imaginary};
    for (int n = 0; n < count; n += 4 * LANES) {
        Complex total[4];
        UNROLLED for (int i = 0; i < 4; i++) {
            total[i] = adds ? load_complex(sums, n + i * LANES) : (Complex){splat(0), splat(0)};
        }
        for (int t = 0; t < terms; t++) {
            const float *x = a[t] + n, *y = b[t] + n;
            UNROLLED for (int i = 0; i < 4; i++, x += LANES, y += LANES) {
                Vec re = load(x), im = load(x + size), by_re = load(y), by_im = load(y + size);
                total[i].re = total[i].re + re * by_re - im * by_im;
                total[i].im = total[i].im + re * by_im + im * by_re;
            }
        }
        UNROLLED for (int i = 0; i < 4; i++) { store_complex(sums, n + i * LANES, total[i]); }
    }
}

/* Taps that lie a vector apart meet the same vectors of input, so seven loads serve 16 products. */
INLINE void fir_four(float *to, const float *from, const float *taps) {
    Vec total[4], x[7];
    UNROLLED for (int i = 0; i < 4; i++) { total[i] = load(to + i * LANES); }
    for (int group = 0; group < TICK; group += 4 * LANES)
        _Pragma("GCC unroll 1") for (int k = group; k < group + LANES; k++) {
            UNROLLED for (int i = 0; i < 7; i++) { x[i] = load(from - k + (i - 3) * LANES); }
            UNROLLED for (int i = 0; i < 4; i++) {
                total[i] += (taps[k] * x[i + 3] + taps[k + LANES] * x[i + 2]) +
                            (taps[k + 2 * LANES] * x[i + 1] + taps[k + 3 * LANES] * x[i]);
            }
        }
    UNROLLED for (int i = 0; i < 4; i++) { store(to + i * LANES, total[i]); }
}

INLINE void fir_one(float *to, const float *from, const float *taps) {
    Vec total[4] = {load(to)};
    for (int k = 0; k < TICK; k += 4)
        UNROLLED for (int i = 0; i < 4; i++) { total[i] += taps[k + i] * load(from - k - i); }
    store(to, (total[0] + total[1]) + (total[2] + total[3]));
}

static void add_fir(float *to, const float *from, const float *taps, int count) {
    int n = 0;
    for (; n + 3 * LANES < count; n += 4 * LANES)
        fir_four(to + n, from + n, taps);
    for (; n < count; n += LANES)
        fir_one(to + n, from + n, taps);
}
