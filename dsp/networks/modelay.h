/* A modulated delay line for each output (Frenette, 2000; Dattorro, 1997):
 *
 *   in -(+)- delay -+- out          As Schroeder's allpass, the output also gets what enters the
 *        +- damping-+               delay, times minus the feedback.
 *
 * The common settings' size is the delay in ms, so it glides as a room's size does. */
#pragma once

#include "dsp/networks/network.h"

typedef enum { MODE_DELAY, MODE_ALLPASS } ModelayMode;

typedef struct {
    Settings common;
    float spread, damping_hz;
    int mode; /* ModelayMode */
} ModelaySettings;

extern const Network MODELAY_NETWORK;
