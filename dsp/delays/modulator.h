/* The slow signals, within -1..1, that move delay lengths: one for each of many lines. */
#pragma once

#include "dsp/base/random.h"
#include "dsp/kernels/kernels.h"

typedef enum {
    SHAPE_SINE,
    SHAPE_RANDOM, /* low-passed noise, with the rate as its cutoff */
    SHAPE_TRIANGLE,
    SHAPE_SEGMENTS, /* straight lines between random values */
} Shape;

/* A random signal, made at a low rate of its own. */
typedef struct {
    Random own, common;
    float state[2][2]; /* of the low-pass */
    float recent[3];   /* oldest first */
    float place, step; /* between those; in half a tick */
} Wander;

typedef struct {
    Phases phases;
    Paths waves; /* of this tick */
    Wander wander[MAX_CHANNELS];
    Shape shape;
    float own_share, common_share; /* of the noise */
} Modulator;

/* Call first. With a `spread` of 0 the random signals are all the same, and with 1 independent. */
void modulator_set_shape(Modulator *modulator, Shape shape, double spread);
/* Starts one line's signal: at `turns` of its cycle, or from the seed. */
void modulator_start(Modulator *modulator, int line, double turns, uint32_t seed);
/* Puts a line that much of a cycle ahead of the first. */
void modulator_lead(Modulator *modulator, int line, double turns);
void modulator_set_rate(Modulator *modulator, int line, double hz, double rate);
void modulator_tick(Modulator *modulator, const Kernels *kernels, int lines);
