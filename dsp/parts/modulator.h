/* The slow signals, within -1..1, that move delay lengths: one for each of many lines. */
#pragma once

#include "dsp/base/random.h"
#include "dsp/kernels/kernels.h"

typedef struct {
    Phases phases;
    Paths waves; /* of this tick */
} Modulator;

/* Starts one line's signal at `turns` of its cycle. */
void modulator_start(Modulator *modulator, int line, double turns);
void modulator_set_rate(Modulator *modulator, int line, double hz, double rate);
void modulator_tick(Modulator *modulator, const Kernels *kernels, int lines);
