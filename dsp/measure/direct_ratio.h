/* The energy of the direct sound over that of the rest. Each channel's direct sound lies round its
 * own first peak, and the channels' energies add up. */
#pragma once

#include "dsp/measure/decay_curve.h"
#include "dsp/measure/response.h"

typedef struct {
    const Response *response;
    int channel, at; /* `at` is 0 before a channel's direct sound has been read */
    int known;       /* the sample from which the curve gives the rest */
    double direct, rest;
} DirectRatio;

/* The curve is that of all octaves and channels, over the response's peak. */
void direct_ratio_begin(DirectRatio *ratio, const Response *response, const DecayCurve *curve);
/* False once there is nothing left to do. */
bool direct_ratio_step(DirectRatio *ratio);
