/* The clock of one fade, from 0 to 1 along an S. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/kernels/kernels.h"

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
