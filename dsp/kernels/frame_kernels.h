/* Kernels for frames, which hold one sample of GROUP signals side by side. */
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

INLINE float sum_of_lanes(Vec x) {
    float sum = 0;
    UNROLLED for (int l = 0; l < LANES; l++) { sum += x[l]; }
    return sum;
}

/* In the transposed direct form. */
INLINE Vec low_pass_step(Vec state[INLET_SECTIONS][2], const FrameInlet *inlet, Vec x) {
    UNROLLED for (int s = 0; s < INLET_SECTIONS; s++) {
        Vec y = x + state[s][0];
        state[s][0] = (inlet->b1[s] * x + state[s][1]) - inlet->a1[s] * y;
        state[s][1] = x - inlet->a2[s] * y;
        x = y;
    }
    return x;
}

INLINE Vec write_lanes(GroupFrame *restrict to, const float *const *from,
                       FrameInlet *restrict inlet, int lane, const float *ramp, const float *fade,
                       int count) {
    Vec state[INLET_SECTIONS][2], energy = splat(0);
    Vec now = load(inlet->gain.at + lane), before = load(inlet->gain_before.at + lane);
    UNROLLED for (int i = 0; i < 2 * INLET_SECTIONS; i++) {
        state[i / 2][i % 2] = load(inlet->state[i / 2][i % 2].at + lane);
    }
    for (int first = 0; first < count; first += 4) {
        Vec x[4];
        load_frames(x, from + lane, first);
        UNROLLED for (int k = 0; k < 4; k++) {
            int n = first + k;
            if (n >= count)
                break;
            Vec gain = ramp ? before + ramp[n] * (now - before) : now;
            Vec y = low_pass_step(state, inlet, gain * x[k]);
            if (fade)
                y = fade[n] * y + (1 - fade[n]) * load(to[n].at + lane);
            store(to[n].at + lane, y);
            energy += y * y;
        }
    }
    UNROLLED for (int i = 0; i < 2 * INLET_SECTIONS; i++) {
        store(inlet->state[i / 2][i % 2].at + lane, state[i / 2][i % 2]);
    }
    return energy;
}

static float write_frames(GroupFrame *to, const float *const *from, int signals, FrameInlet *inlet,
                          const float *ramp, const float *fade, int count) {
    Vec energy = splat(0);
    for (int lane = 0; lane < GROUP; lane += LANES)
        if (lane >= signals && !fade)
            for (int n = 0; n < count; n++)
                store(to[n].at + lane, splat(0));
        else if (ramp || fade || count < TICK)
            energy += write_lanes(to, from, inlet, lane, ramp, fade, count);
        else
            energy += write_lanes(to, from, inlet, lane, NULL, NULL, TICK);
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

INLINE float read_heads(Row *to, int signals, const FrameHead *heads, int head_count, int count) {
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
            }
            energy += squares;
            store_frames(to + lane, n, x);
        }
    return sum_of_lanes(energy);
}

static float read_frames(Row *to, int signals, const FrameHead *heads, int head_count, int count) {
    if (count < TICK)
        return read_heads(to, signals, heads, head_count, count);
    return head_count > 1 ? read_heads(to, signals, heads, 2, TICK)
                          : read_heads(to, signals, heads, 1, TICK);
}
