/* A block is the samples that are computed at once: a tick, or as much of one as the shortest delay
 * in a loop allows. */
#pragma once

#include "dsp/base/glide.h"
#include "dsp/kernels/kernels.h"

typedef struct {
    const Kernels *kernels;
    int count; /* samples */
    int first; /* their place in the tick */
    /* For each sample, how far the coefficients have come from their previous values, 0 to 1. NULL
     * once they are there. */
    const float *ramp;
} Block;

/* What moves during one tick. */
typedef struct {
    const Kernels *kernels;
    Path size;
    Path ramp; /* 1 throughout at rest */
} Tick;

static inline Gain gain_fixed(double gain) { return (Gain){(float)gain, (float)gain}; }
static inline Gain gain_after(Gain previous, double gain) {
    return (Gain){(float)gain, previous.now};
}
/* The same for a gain that is part of a network's state. */
static inline void gain_aim(Gain *gain, double value) { *gain = gain_after(*gain, value); }
static inline bool gain_is_silent(const Block *block, Gain gain) {
    return gain.now == 0 && (!block->ramp || gain.before == 0);
}

/* For recursive filters, the set that is fastest for so many signals. */
static inline const Kernels *kernels_for(const Kernels *kernels, int signals) {
    while (2 * signals <= kernels->lanes && kernels->narrow != kernels)
        kernels = kernels->narrow;
    return kernels;
}

/* to = gain from */
static inline void block_scale(const Block *block, float *to, Gain gain, const float *from) {
    block->kernels->scale(to, NULL, from, gain, block->ramp, block->count);
}

/* to = onto + gain from */
static inline void block_add(const Block *block, float *to, const float *onto, Gain gain,
                             const float *from) {
    block->kernels->scale(to, onto, from, gain, block->ramp, block->count);
}
