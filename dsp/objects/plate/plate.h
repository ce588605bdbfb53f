/* Dattorro's plate (1997): a diffuser, then a tank of two halves in a figure of eight.
 *
 *   in - bandwidth - diffuser -+-(+)- allpass - delay - damping - allpass - delay -> to B
 *                              +-(+)- allpass - delay - damping - allpass - delay -> to A
 *
 * Each output is the sum of seven taps on the tank. */
#pragma once

#include "dsp/effect/reverb.h"

typedef enum {
    PLATE_OWN,       /* each input has a half of its own, and every line moves */
    PLATE_PUBLISHED, /* both halves take the mean; only their first allpasses move */
} PlateStructure;

enum { PLATE_MOST_OUTS = 8 };

typedef struct {
    ReverbSettings reverb;
    PlateStructure structure;
    float bandwidth, damping;
    float input_diffusion[2], tank_diffusion[2];
} PlateSettings;

extern const Network PLATE_NETWORK;
