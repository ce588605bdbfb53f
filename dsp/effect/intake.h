/* From the host to the network: cleaning, and the predelay. */
#pragma once

#include "dsp/networks/network.h"

enum { MAX_PREDELAY_MS = 1000, MAX_DRYDELAY_MS = 500 };

typedef struct {
    int channels; /* that the host connects */
    int predelay;
    float before, after; /* gains on each side of the predelay */
    bool mono;
} IntakePlan;

typedef struct {
    IntakePlan plan[2];
    int channels, ins, steerings;
    Row *heard;                /* each of the host's channels, then each control signal, cleaned */
    float peak[MAX_CHANNELS];  /* of that, in this run */
    int quiet[MAX_CHANNELS];   /* samples of silence in each before this run */
    bool steers[MAX_CHANNELS]; /* whether a control signal is not all 0 */
    Row *fed;                  /* each of the network's inputs */
    Ring *predelays;           /* NULL in an effect that has none */
} Intake;

/* Where there are more `channels` than the network has inputs, those take them in turn. */
void intake_init(Intake *intake, Arena *arena, const Layout *layout, int channels, bool delays);
void intake_forget(Intake *intake);
void intake_plan(Intake *intake, int now, IntakePlan plan);
/* Takes `count` samples of the first `channels`. Returns their peak. */
float intake_hear(Intake *intake, const Kernels *kernels, const float *const *in, int channels,
                  int offset, int count);
/* Points `feed` at each of the network's inputs and control signals; at SILENCE for one that is
 * idle. */
void intake_run(Intake *intake, const Run *run, const float **feed);
