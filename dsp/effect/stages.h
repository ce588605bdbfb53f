/* The inside of an effect, for the two files that make it: effect.c says what is done to the sound,
 * and schedule.c says when. */
#pragma once

#include "dsp/effect/changeover.h"
#include "dsp/effect/clearing.h"
#include "dsp/effect/dry.h"
#include "dsp/effect/duck.h"
#include "dsp/effect/effect.h"
#include "dsp/effect/freeze.h"
#include "dsp/effect/gate.h"
#include "dsp/effect/input.h"
#include "dsp/effect/knock.h"
#include "dsp/effect/layer.h"
#include "dsp/effect/output.h"
#include "dsp/effect/schedule.h"

struct Effect {
    /* In the order in which the sound passes them. */
    InputStage input;
    Knock knock;
    Layer layer;
    Changeover changeover; /* the network */
    Gate gate;
    Duck duck;
    OutputStage output;
    Clearing clearing;
    Dry dry;

    Fade fade; /* along which all of them go to new settings */
    Freeze freeze;
    Schedule schedule;
    Summary summary;
    EffectDesign design;
    Arena arena;
    Row *wet, *host_rows;
    const float **feed;                   /* the network's inputs, then its control signals */
    int channels;                         /* that the host connects */
    float input_peak, key_peak, wet_peak; /* in this tick */
};

/* Works the settings out for the network, as `update` says; and for all that lies around it. */
void stages_prepare_network(Effect *effect, Update update);
void stages_prepare_around(Effect *effect, bool fresh);
/* The longest that they keep a sound outside the network's rings, in samples. */
int stages_held(const Effect *effect);
/* Shows the last tick's level to those that follow it. True if the network must be prepared anew.
 */
bool stages_tick(Effect *effect);
/* The peak of `count` samples of the key, from `offset` on; 0 without one. */
float stages_hear_key(Effect *effect, const float *const *in, int offset, int count);
/* Takes `count` samples of that many channels from `offset` on, and leaves the wet sound in `wet`.
 */
void stages_run_wet(Effect *effect, const float *const *in, int channels, int offset, int count);
/* Adds the dry sound to that, and hands it out. */
void stages_give(Effect *effect, float *const *out, int offset, int count);
