/* Short allpasses in series on each of some signals, which smear a click into a burst. */
#pragma once

#include "dsp/parts/run.h"

enum { MAX_STAGES = 6 };

typedef struct {
    double ms, gain;
    double stagger_ms; /* if not 0, each signal has it that much longer than the one before */
} Stage;

typedef struct {
    int stages; /* 0 passes the signal as it is */
    int length[MAX_CHANNELS][MAX_STAGES];
    float gain[MAX_STAGES], loss[MAX_STAGES];
    int shortest, total; /* samples */
    double power;        /* gain for noise: 1, less what the decay takes */
} DiffuserPlan;

typedef struct {
    DiffuserPlan plan[2];
    Ring *rings; /* `capacity` for each signal */
    int signals, capacity;
} Diffuser;

/* For up to `capacity` stages of up to `longest_ms` each. */
void diffuser_init(Diffuser *diffuser, Arena *arena, int signals, int capacity, double longest_ms,
                   double rate);
/* The first signal has the lengths given, and each other one its own, up to a quarter shorter.
 * `loss` is in nepers a sample, so that the ringing is never slower than the reverb's decay. */
const DiffuserPlan *diffuser_plan(Diffuser *diffuser, int now, bool fresh, const Stage *stages,
                                  int count, double loss, double rate);
/* The longest run that the plans in use allow. */
int diffuser_longest_run(const Diffuser *diffuser, const Run *run);
void diffuser_run(Diffuser *diffuser, const Run *run, const float *const *from, Row *to);

/* The power gain for noise of an allpass whose loop keeps that share of the power. */
double allpass_power(double gain, double kept);
