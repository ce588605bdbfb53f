/* Early reflections: taps on a delay line, added to the outputs. Each output takes the inputs in
 * turn, so a stereo source keeps its sides. */
#pragma once

#include "dsp/parts/run.h"

enum { MAX_EARLY_TAPS = 128, EARLY_MS = 250 };

typedef struct {
    int channel; /* from 0 */
    float ms, gain;
} Tap;

typedef struct {
    int count, farthest;
    int first[MAX_CHANNELS + 1]; /* each output's taps, in the arrays below */
    int distance[MAX_EARLY_TAPS];
    float gain[MAX_EARLY_TAPS];
} EarlyPlan;

typedef struct {
    EarlyPlan plan[2];
    Ring *rings;
    int ins, outs;
} Early;

void early_init(Early *early, Arena *arena, int ins, int outs, double rate);
/* Taps for channels that the object does not have are left out. */
const EarlyPlan *early_plan(Early *early, int now, bool fresh, const Tap *taps, int count,
                            double level, double size, double rate);
void early_write(Early *early, const Run *run, const Row *inputs);
/* After early_write. */
void early_add(const Early *early, int which, const Run *run, Row *outputs);
