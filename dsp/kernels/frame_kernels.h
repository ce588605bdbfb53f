/* Kernels for frames, which hold one sample of GROUP signals side by side. */
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

INLINE float sum_of_lanes(Vec x) {
    float sum = 0;
    UNROLLED for (int l = 0; l < LANES; l++) { sum += x[l]; }
    return sum;
}

static float write_frames(GroupFrame *to, const float *const *from, int count) {
    Vec energy = splat(0);
    for (int lane = 0; lane < GROUP; lane += LANES)
        for (int n = 0; n < count; n += 4) {
            Vec x[4], squares = splat(0);
            load_frames(x, from + lane, n);
            UNROLLED for (int k = 0; k < 4; k++) {
                if (n + k < count) {
                    store(to[n + k].at + lane, x[k]);
                    squares += x[k] * x[k];
                }
            }
            energy += squares;
        }
    return sum_of_lanes(energy);
}

/* For each sample, the first of four frames and their weights. */
typedef struct {
    _Alignas(64) int first[TICK];
    Row weights[4];
} Cubics;

INLINE void find_cubics(Cubics *cubics, const FrameHead *head) {
    for (int n = 0; n < TICK; n += LANES) {
        Vec place = head->start + head->speed * to_floats(counting(n));
        Ints first = round_down(place);
        Vec x = place - to_floats(first), weight = load(head->weights + n);
        Vec inner = weight * x * (x - 1) * (1.0F / 6), outer = weight * (x + 1) * (x - 2) * 0.5F;
        *(StoredInts *)(cubics->first + n) = first;
        store(cubics->weights[0].at + n, inner * (2 - x));
        store(cubics->weights[1].at + n, outer * (x - 1));
        store(cubics->weights[2].at + n, outer * -x);
        store(cubics->weights[3].at + n, inner * (x + 1));
    }
}

INLINE Vec read_cubic(const FrameHead *head, const Cubics *cubics, int n, int lane) {
    const GroupFrame *frames = head->frames + cubics->first[n];
    Vec sum = cubics->weights[0].at[n] * load(frames[0].at + lane);
    UNROLLED for (int k = 1; k < 4; k++) {
        sum += cubics->weights[k].at[n] * load(frames[k].at + lane);
    }
    return sum;
}

static float read_frames(Row *to, int signals, const FrameHead *heads, int head_count,
                         const float *gains, int count) {
    Cubics cubics[2];
    for (int h = 0; h < head_count; h++)
        find_cubics(&cubics[h], &heads[h]);
    Vec energy = splat(0);
    for (int lane = 0; lane < signals; lane += LANES)
        for (int n = 0; n < count; n += TILE) {
            Vec x[TILE], squares = splat(0);
            UNROLLED for (int k = 0; k < TILE; k++) {
                x[k] = splat(0);
                if (n + k >= count)
                    continue;
                x[k] = read_cubic(&heads[0], &cubics[0], n + k, lane);
                if (head_count > 1)
                    x[k] += read_cubic(&heads[1], &cubics[1], n + k, lane);
                squares += x[k] * x[k];
                x[k] *= gains[n + k];
            }
            energy += squares;
            store_frames(to + lane, n, x);
        }
    return sum_of_lanes(energy);
}
