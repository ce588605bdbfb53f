/* Kernels that mix rows. Vectors run along time, so a matrix needs no shuffles. */
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

static void inject(Row *rows, int signals, float scale, const float *const *from,
                   const float *gains, int terms, int count) {
    for (int i = 0; i < signals; i++, gains += terms)
        for (int n = 0; n < count; n += 4 * LANES) {
            float *row = rows[i].at + n;
            Vec total[4];
            UNROLLED for (int k = 0; k < 4; k++) { total[k] = scale * load(row + k * LANES); }
            for (int term = 0; term < terms; term++) {
                UNROLLED for (int k = 0; k < 4; k++) {
                    total[k] += gains[term] * load(from[term] + n + k * LANES);
                }
            }
            UNROLLED for (int k = 0; k < 4; k++) { store(row + k * LANES, total[k]); }
        }
}

/* The transform of every `radix` rows that lie `stride` apart, in registers. */
INLINE void butterflies(Row *rows, int signals, int stride, int radix, int count) {
    for (int group = 0; group < signals; group += radix * stride)
        for (Row *first = rows + group; first < rows + group + stride; first++)
            for (int n = 0; n < count; n += LANES) {
                Vec x[4];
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
    for (; 4 * stride <= signals; stride *= 4)
        butterflies(rows, signals, stride, 4, count);
    if (stride < signals)
        butterflies(rows, signals, stride, 2, count);
}
