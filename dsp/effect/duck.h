/* Lowers the wet sound while the input is loud, and lets it back evenly in dB. */
#pragma once

#include "dsp/effect/network.h"
#include "dsp/effect/smooth_gain.h"

typedef struct {
    float threshold, depth_db;
    float hold, release; /* ticks: before it starts back; on the way */
    float held, share;   /* ticks left of the hold; of the depth, which it is down by */
    SmoothGain gain;     /* for the wet sound */
} Duck;

/* With `fresh` it is as after a long silence. */
void duck_set(Duck *duck, const EffectSettings *settings, bool fresh, double rate);
/* With the input's peak in the tick before. */
void duck_tick(Duck *duck, float peak);
