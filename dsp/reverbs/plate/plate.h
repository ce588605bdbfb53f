/* Dattorro's plate (1997): a diffuser, then a tank of two halves in a figure of eight.
 *
 *   in - bandwidth - diffuser -+-(+)- allpass - delay - damping - allpass - delay -> to B
 *                              +-(+)- allpass - delay - damping - allpass - delay -> to A
 *
 * Each output is the sum of seven taps on the tank. */
#pragma once

#include "dsp/effect/reverb.h"

enum { PLATE_MAX_OUTS = 8, DESIGN_STEEL = DESIGN_OWN + 1 };

typedef struct {
    ReverbSettings reverb;
    /* Design. As published, both halves take the mean, and only their first allpasses move. In our
     * own, each input has a half of its own, and every line moves. For steel, see steel.h. */
    int design;
    float bandwidth, damping, dispersion;
    float input_diffusion[2], tank_diffusion[2];
} PlateSettings;

extern const Network PLATE_NETWORK;
