/* Kernels for frames, which hold one sample of GROUP signals side by side. */
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/kernels/vector.h"

INLINE float sum_of_lanes(Vec x) {
    if (LANES > 8)
        x += SHUFFLE(x, x, PARTNER, 8);
    if (LANES > 4)
        x += SHUFFLE(x, x, PARTNER, 4);
    x += SHUFFLE(x, x, PARTNER, 2);
    return x[0] + x[1];
}

INLINE void remember(Vec past[3], Vec x) {
    past[2] = past[1];
    past[1] = past[0];
    past[0] = x;
}

/* In the direct form. Each section is a sample behind the one before, so none waits for another. */
INLINE Vec low_pass_step(Vec past[INLET_SECTIONS + 1][3], const FrameInlet *inlet, Vec x) {
    UNROLLED for (int s = INLET_SECTIONS - 1; s >= 0; s--) {
        Vec *in = past[s], *out = past[s + 1], fed = (in[0] + in[2]) + inlet->b1[s] * in[1];
        remember(out, (fed - inlet->a2[s] * out[1]) - inlet->a1[s] * out[0]);
    }
    remember(past[0], x);
    return past[INLET_SECTIONS][0];
}

INLINE Vec write_lanes(GroupFrame *restrict to, const float *const *from,
                       FrameInlet *restrict inlet, int lane, const float *ramp, const float *fade,
                       int count) {
    Vec past[INLET_SECTIONS + 1][3], energy = splat(0);
    Vec now = load(inlet->gain.at + lane), before = load(inlet->gain_before.at + lane);
    UNROLLED for (int i = 0; i < 3 * (INLET_SECTIONS + 1); i++) {
        past[i / 3][i % 3] = load(inlet->past[i / 3][i % 3].at + lane);
    }
    for (int first = 0; first < count; first += 4) {
        Vec x[4];
        load_frames(x, from + lane, first);
        UNROLLED for (int k = 0; k < 4; k++) {
            int n = first + k;
            if (n >= count)
                break;
            Vec gain = ramp ? before + ramp[n] * (now - before) : now;
            Vec y = low_pass_step(past, inlet, gain * x[k]);
            if (fade)
                y = fade[n] * y + (1 - fade[n]) * load(to[n].at + lane);
            store(to[n].at + lane, y);
            energy += y * y;
        }
    }
    UNROLLED for (int i = 0; i < 3 * (INLET_SECTIONS + 1); i++) {
        store(inlet->past[i / 3][i % 3].at + lane, past[i / 3][i % 3]);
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
