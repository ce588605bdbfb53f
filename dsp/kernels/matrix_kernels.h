/* Kernels that mix rows. Vectors run along time, so a matrix needs no shuffles. */
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

/* With one or two terms, the sources stay in registers from row to row. */
INLINE void inject_terms(float *const *to, const Row *rows, int signals, float scale,
                         const float *const *from, const float *gains, int terms, int count) {
    for (int n = 0; n < count && n < TICK; n += 4 * LANES) {
        Vec source[2][4];
        UNROLLED for (int k = 0; k < 4; k++) {
            source[0][k] = load(from[0] + n + k * LANES);
            source[1][k] = load(from[terms > 1] + n + k * LANES);
        }
        for (int i = 0; i < signals; i++) {
            const float *gain = gains + i * terms;
            float *target = to[i] + n;
            Vec total[4];
            UNROLLED for (int k = 0; k < 4; k++) {
                total[k] = scale * load(rows[i].at + n + k * LANES) + gain[0] * source[0][k];
                if (terms > 1)
                    total[k] += gain[1] * source[1][k];
            }
            for (int term = 2; term < terms; term++) {
                UNROLLED for (int k = 0; k < 4; k++) {
                    total[k] += gain[term] * load(from[term] + n + k * LANES);
                }
            }
            UNROLLED for (int k = 0; k < 4; k++) { store(target + k * LANES, total[k]); }
        }
    }
}

static void inject(float *const *to, const Row *rows, int signals, float scale,
                   const float *const *from, const float *gains, int terms, int count) {
    if (terms == 2)
        inject_terms(to, rows, signals, scale, from, gains, 2, count);
    else
        inject_terms(to, rows, signals, scale, from, gains, terms, count);
}

/* The transform of every `radix` rows that lie `stride` apart, in registers. */
INLINE void butterflies(Row *rows, int signals, int stride, int radix, int count) {
    for (int group = 0; group < signals; group += radix * stride)
        for (Row *first = rows + group; first < rows + group + stride; first++)
            for (int n = 0; n < count; n += LANES) {
                Vec x[16];
                UNROLLED for (int i = 0; i < radix; i++) { x[i] = load(first[i * stride].at + n); }
                UNROLLED for (int half = 1; half < radix; half *= 2) {
                    UNROLLED for (int i = 0; i < radix; i++) {
                        if (i & half) {
                            Vec difference = x[i - half] - x[i];
                            x[i - half] += x[i];
                            x[i] = difference;
                        }
                    }
                }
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

/* One step of Newton's method towards a length of 1, which never ends above it. */
static void turn(Row *a, Row *b, Curve sine, Curve cosine, int first, int count) {
    for (int n = 0; n < count; n += LANES) {
        Vec t = to_floats(counting(first + n));
        Vec s = sine.start + t * (sine.slope + t * sine.bend);
        Vec c = cosine.start + t * (cosine.slope + t * cosine.bend);
        Vec scale = 1.5F - 0.5F * (s * s + c * c), x = scale * load(a->at + n),
            y = scale * load(b->at + n);
        store(a->at + n, c * x - s * y);
        store(b->at + n, s * x + c * y);
    }
}
