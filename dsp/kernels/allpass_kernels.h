/* Schroeder's allpasses, in vectors along time. */
#pragma once

#include "dsp/kernels/delay_kernels.h"

/* The ramps that allpasses are on: NULL for what stays as it is. */
typedef struct {
    const float *gain, *loss;
} AllpassRamps;

INLINE void allpass_step(Vec signal[AT_ONCE], Allpass stage, AllpassRamps ramps, int n) {
    UNROLLED for (int k = 0; k < AT_ONCE; k++) {
        int at = n + k * LANES;
        Vec gain = gain_at(stage.gain, ramps.gain, at);
        Vec echo = gain_at(stage.loss, ramps.loss, at) * load(stage.delayed + at);
        Vec entering = signal[k] - gain * echo;
        store(stage.stored + at, entering);
        signal[k] = echo + gain * entering;
    }
}

INLINE void allpass_series(float *to, const float *from, const Allpass *stages, int stage_count,
                           AllpassRamps ramps, int count) {
    for (int n = 0; n < count && n < TICK; n += AT_ONCE * LANES) {
        Vec signal[AT_ONCE];
        UNROLLED for (int k = 0; k < AT_ONCE; k++) { signal[k] = load(from + n + k * LANES); }
        for (int s = 0; s < stage_count; s++)
            allpass_step(signal, stages[s], ramps, n);
        UNROLLED for (int k = 0; k < AT_ONCE; k++) { store(to + n + k * LANES, signal[k]); }
    }
}

static void allpasses(float *to, const float *from, const Allpass *stages, int stage_count,
                      const float *ramp, int count) {
    bool moves = false;
    for (int s = 0; ramp && s < stage_count; s++)
        moves |= gain_moves(stages[s].gain) || gain_moves(stages[s].loss);
    if (ramp && moves)
        allpass_series(to, from, stages, stage_count, (AllpassRamps){ramp, ramp}, count);
    else
        allpass_series(to, from, stages, stage_count, (AllpassRamps){0}, count);
}

INLINE void diffuse_row(float *to, const float *from, Ring *rings, const int *lengths,
                        const Gain *gains, const Gain *losses, int stages, AllpassRamps ramps,
                        int count) {
    UNROLLED for (int n = 0; n < TICK; n += AT_ONCE * LANES) {
        Vec signal[AT_ONCE];
        UNROLLED for (int k = 0; k < AT_ONCE; k++) { signal[k] = load(from + n + k * LANES); }
        for (int s = 0; s < stages; s++) {
            Allpass stage = {ring_window(&rings[s], lengths[s]), ring_head(&rings[s]), gains[s],
                             losses[s]};
            allpass_step(signal, stage, ramps, n);
            if (n + AT_ONCE * LANES == TICK)
                advance_ring(&rings[s], count);
        }
        UNROLLED for (int k = 0; k < AT_ONCE; k++) { store(to + n + k * LANES, signal[k]); }
    }
}

/* Room for a vector from any place in a row. */
typedef struct {
    _Alignas(64) float at[TICK + GROUP];
} LongRow;

/* One that is shorter than the block. What it stores comes back `length` later, so each vector is
 * carried on in a register. The first goes last, since the others' spare lanes spill over it. */
INLINE void short_allpass(float *to, const float *from, Ring *ring, int length, Gain gain,
                          Gain loss, const float *ramp, int count) {
    LongRow stored;
    const float *delayed = ring_window(ring, length);
    for (int first = (min_int(length, count) - 1) / LANES * LANES; first >= 0; first -= LANES) {
        Vec entering = load(delayed + first);
        for (int n = first; n < count; n += length) {
            Vec g = gain_at(gain, ramp, n), echo = gain_at(loss, ramp, n) * entering;
            entering = load(from + n) - g * echo;
            store(stored.at + n, entering);
            store(to + n, echo + g * entering);
        }
    }
    copy_row(ring_head(ring), stored.at);
    advance_ring(ring, count);
}

static __attribute__((noinline)) void diffuse_short(float *to, const float *from, Ring *rings,
                                                    const int *lengths, const Gain *gains,
                                                    const Gain *losses, int stages,
                                                    const float *ramp, int count) {
    LongRow rows[2], long_ramp;
    copy_row(rows[0].at, from);
    if (ramp)
        copy_row(long_ramp.at, ramp);
    for (int s = 0; s < stages; s++) {
        float *in = rows[s % 2].at, *out = rows[!(s % 2)].at;
        if (ramp)
            short_allpass(out, in, &rings[s], lengths[s], gains[s], losses[s], long_ramp.at, count);
        else
            short_allpass(out, in, &rings[s], lengths[s], gains[s], losses[s], NULL, count);
    }
    copy_row(to, rows[stages % 2].at);
}

static void diffuse(float *to, const float *from, Ring *rings, const int *lengths,
                    const Gain *gains, const Gain *losses, int stages, const float *ramp,
                    int count) {
    int shorts = 0; /* the stages up to the last that is shorter than the block */
    bool gains_move = false;
    for (int s = 0; s < stages; s++) {
        shorts = lengths[s] < count ? s + 1 : shorts;
        gains_move |= ramp && gain_moves(gains[s]);
    }
    if (shorts) {
        diffuse_short(to, from, rings, lengths, gains, losses, shorts, ramp, count);
        from = to;
        rings += shorts;
        lengths += shorts;
        gains += shorts;
        losses += shorts;
        stages -= shorts;
    }
    if (!ramp)
        diffuse_row(to, from, rings, lengths, gains, losses, stages, (AllpassRamps){0}, count);
    else if (!gains_move)
        diffuse_row(to, from, rings, lengths, gains, losses, stages, (AllpassRamps){NULL, ramp},
                    count);
    else
        diffuse_row(to, from, rings, lengths, gains, losses, stages, (AllpassRamps){ramp, ramp},
                    count);
}
