/* A gain that follows its target through two poles, so that it may jump at any tick. */
#pragma once

#include "dsp/kernels/block.h"

#include <math.h>

typedef struct {
    float target, inner, value;
    float share; /* of the way that each pole goes in a sample */
} SmoothGain;

static inline void smooth_gain_rest(SmoothGain *gain, float value, double rate) {
    const double seconds = 0.004;
    *gain = (SmoothGain){value, value, value, (float)(1 - exp(-1 / (seconds * rate)))};
}

/* Fills `weights` for the block. False, with none, while it rests at 1. */
static inline bool smooth_gain_run(SmoothGain *gain, const Block *block, Row *weights) {
    if (gain->target == 1 && gain->value == 1)
        return false;
    /* As distances from the target, so that rounding cannot stop them short of it. */
    float inner = gain->inner - gain->target, outer = gain->value - gain->target;
    for (int n = 0; n < TICK; n++)
        weights->at[n] = gain->target;
    for (int n = 0; (inner != 0 || outer != 0) && n < block->count; n++) {
        outer += gain->share * (inner - outer);
        inner -= gain->share * inner;
        weights->at[n] += outer;
    }
    bool is_there = fabsf(inner) + fabsf(outer) < 1e-5F;
    gain->inner = is_there ? gain->target : gain->target + inner;
    gain->value = is_there ? gain->target : gain->target + outer;
    return true;
}

static inline void smooth_gain_apply(SmoothGain *gain, const Block *block, Row *rows, int signals) {
    Row weights;
    if (smooth_gain_run(gain, block, &weights))
        for (int i = 0; i < signals; i++)
            block->kernels->blend(rows[i].at, SILENCE.at, weights.at, block->count);
}
