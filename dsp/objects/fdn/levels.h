/* The gains and the tone that keep fdn~'s level whatever its decay. */
#pragma once

#include "dsp/objects/fdn/fdn.h"

typedef struct {
    double in, out;
} FdnGains;

/* For lines with those losses at 1 kHz, each fed that power. */
FdnGains fdn_gains(const double *losses, int lines, double fed_power);
Tone fdn_tone(const FdnSettings *settings, const double *losses, double rate);
