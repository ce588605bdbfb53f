/* Kernels that mix rows. Vectors run along time, so a matrix needs no shuffles. */
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

INLINE void transform(Vec *x, int radix) {
    UNROLLED for (int half = 1; half < radix; half *= 2) {
        UNROLLED for (int i = 0; i < radix; i++) {
            if (i & half) {
                Vec difference = x[i - half] - x[i];
                x[i - half] += x[i];
                x[i] = difference;
            }
        }
    }
}

/* The transform of every `radix` rows that lie `stride` apart, in registers. */
INLINE void butterflies(Row *rows, int signals, int stride, int radix, int count) {
    for (int group = 0; group < signals; group += radix * stride)
        for (Row *first = rows + group; first < rows + group + stride; first++)
            for (int n = 0; n < count; n += LANES) {
                Vec x[16];
                UNROLLED for (int i = 0; i < radix; i++) { x[i] = load_row(&first[i * stride], n); }
                transform(x, radix);
                UNROLLED for (int i = 0; i < radix; i++) { store(first[i * stride].at + n, x[i]); }
            }
}

static void hadamard(Row *rows, int signals, int count) {
    int stride = 1;
    if (signals >= 16) {
        butterflies(rows, signals, 1, 16, count);
        stride = 16;
    }
    for (; 4 * stride <= signals; stride *= 4)
        butterflies(rows, signals, stride, 4, count);
    if (stride < signals)
        butterflies(rows, signals, stride, 2, count);
}

INLINE void mix_rows(float *const *to, const float *const *from, const float *gains,
                     const float *sides, int count) {
    const float *in[8];
    float *out[8];
    Vec gain[8], side[8];
    UNROLLED for (int i = 0; i < 8; i++) {
        in[i] = from[i];
        out[i] = to[i];
        gain[i] = splat(gains ? gains[i] * (sides && i ? 1 - 2 * sides[i] : 1) : 1);
        side[i] = splat(sides ? gains[i] * sides[i] : 0);
    }
    for (int n = 0; n < count; n += LANES) {
        Vec x[8];
        UNROLLED for (int i = 0; i < 8; i++) {
            x[i] = gains ? gain[i] * load(in[i] + n) : load(in[i] + n);
            if (sides && i)
                x[i] += side[i] * (load(in[i] + n - 1) + load(in[i] + n + 1));
        }
        transform(x, 8);
        UNROLLED for (int i = 0; i < 8; i++) { store(out[i] + n, x[i]); }
    }
}

static void mix_eight(float *const *to, const float *const *from, const float *gains,
                      const float *sides, int count) {
    if (sides)
        mix_rows(to, from, gains, sides, count);
    else if (gains)
        mix_rows(to, from, gains, NULL, count);
    else
        mix_rows(to, from, NULL, NULL, count);
}

/* One step of Newton's method towards a length of 1, which never ends above it. */
static void turn(Row *a, Row *b, Curve sine, Curve cosine, int first, int count) {
    for (int n = 0; n < count; n += LANES) {
        Vec t = to_floats(counting(first + n));
        Vec s = sine.start + t * (sine.slope + t * sine.bend);
        Vec c = cosine.start + t * (cosine.slope + t * cosine.bend);
        Vec trim = 1.5F - 0.5F * (s * s + c * c), x = trim * load(a->at + n),
            y = trim * load(b->at + n);
        store(a->at + n, c * x - s * y);
        store(b->at + n, s * x + c * y);
    }
}
