/* The clock of one fade, from 0 to 1 along an S. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/kernels/block.h"

enum { FADE_MS = 16 }; /* that a change of settings takes */

typedef struct {
    Row weights;
    int length, left; /* samples */
} Fade;

/* It lasts whole ticks, so one that starts with a tick ends with one. */
static inline void fade_init(Fade *fade, double ms, double rate) {
    fade->length = TICK * max_int(1, ms_to_samples(ms, rate) / TICK);
}

static inline void fade_start(Fade *fade) { fade->left = fade->length; }

/* Its weights in the tick that begins now. */
static inline Path fade_path(const Fade *fade) {
    if (!fade->left)
        return (Path){1, 1, 1};
    float step = TICK / (float)fade->length, start = 1 - (float)fade->left / (float)fade->length;
    return (Path){ease(start), ease(start + step / 2), fade->left > TICK ? ease(start + step) : 1};
}

/* Moves on by `count` samples, and gives their weights; NULL once it is over. */
static inline const float *fade_run(Fade *fade, const Kernels *kernels, int count) {
    if (!fade->left)
        return NULL;
    float step = 1.0F / (float)fade->length;
    kernels->fade(fade->weights.at, 1 - step * (float)fade->left, step, count);
    for (int n = fade->left; n < count; n++)
        fade->weights.at[n] = 1;
    fade->left = max_int(fade->left - count, 0);
    return fade->weights.at;
}

/* Writes to a delay that is skipped while it is 0. When it comes into use, its sound fades in. */
static inline void write_if_used(const Block *block, Ring *ring, const float *from, bool used,
                                 bool used_before) {
    if (block->ramp && used && !used_before) {
        block_scale(block, ring_head(ring), (Gain){1, 0}, from);
        from = NULL;
    }
    if (used || (block->ramp && used_before))
        block->kernels->write(ring, from, 1, block->count);
}
