/* A modulated delay line for each output (Frenette, 2000; Dattorro, 1997):
 *
 *   in -(+)- delay -+- out          As Schroeder's allpass, the output also gets what enters the
 *        +- damping-+               delay, times minus the feedback.
 */
#pragma once

#include "dsp/delays/motion.h"
#include "dsp/effect/network.h"

typedef enum { MODE_DELAY, MODE_ALLPASS } ModelayMode;

typedef struct {
    EffectSettings effect;
    Modulation modulation;
    float delay_ms, glide_ms;
    float feedback, decay_seconds;
    bool by_decay; /* that stands in for the feedback */
    float spread, damping_hz;
    int mode; /* ModelayMode */
} ModelaySettings;

extern const Network MODELAY_NETWORK;
