/* Convolution with one level of equal partitions, by overlap-save. A period is as long as a
 * partition, and its work is spread evenly over its ticks. */
#pragma once

#include "dsp/convolution/convolver.h"
#include "dsp/convolution/partitions.h"

/* The channels that some route uses. */
typedef struct {
    int count;
    uint8_t at[MAX_CHANNELS];
} Channels;

typedef struct {
    const Fft *fft;
    const Route *routes;
    int count;
    Channels ins, outs;
} Routing;

typedef struct {
    const Routing *routing;
    Partitions partitions;
    /* Each input has a ring of slots, of two periods each. Two are being filled, and the others
     * hold spectra. Each output has two: one plays while the other is worked out. */
    float *inputs, *outputs;
    int slots, filling, working;
    int periods; /* that are complete, up to `slots`: what older slots hold is not this sound */
    int place;   /* in the period */
    /* A step of the products takes `terms` partitions over `span` values. */
    int span, terms, groups;
    int transform_steps, route_steps, steps, step;
    uint64_t begun; /* the outputs that have a sum in this period */
} Level;

size_t level_floats(Partitions partitions, int ins, int outs);
/* `memory` may hold anything. Returns the end of what it takes. */
float *level_start(Level *level, float *memory, Partitions partitions, const Routing *routing,
                   int ins, int outs);
/* Takes a tick of each input, the first at `in` and each next `stride` floats on. */
void level_tick(Level *level, const float *in, int stride);
/* Its share of an output during the next tick. */
const float *level_output(const Level *level, int out);
