/* From the host to the network: cleaning, and the predelay. */
#pragma once

#include "dsp/effect/fade.h"
#include "dsp/effect/network.h"

typedef struct {
    int channels; /* that the host connects */
    int predelay;
    float sent, received; /* gains before and after the predelay */
    bool mono;
} InputPath;

typedef struct {
    InputPath now, before;
    int channels, ins, control_ins;
    Row *heard; /* each of the host's channels, then each control signal, cleaned */
    float peak[2 * MAX_CHANNELS]; /* of that, in this block */
    int quiet[MAX_CHANNELS];      /* samples of silence in each channel before this block */
    Row *fed;                     /* each of the network's inputs */
    Ring *predelays;              /* NULL in an effect that has none */
} InputStage;

/* Where there are more `channels` than the network has inputs, those take them in turn. */
void input_init(InputStage *input, Arena *arena, const Layout *layout, int channels,
                double most_predelay_ms);
void input_forget(InputStage *input);
void input_prepare(InputStage *input, InputPath path);
/* Copies them with NaN and the like as silence, and returns their peak. */
float input_clean(Row *to, const float *from, const Kernels *kernels, int count);
/* Takes `count` samples of the first `channels`. Returns their peak. */
float input_hear(InputStage *input, const Kernels *kernels, const float *const *in, int channels,
                 int offset, int count);
/* Points `feed` at each of the network's inputs and control signals; at SILENCE for one that is
 * idle. */
void input_run(InputStage *input, const Block *block, const float **feed);
