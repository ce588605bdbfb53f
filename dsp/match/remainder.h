/* What a network is to add to a room's own onset, in one octave.
 *
 * It is read from the decay curve of the whole. That knows the noise better than the remainder
 * alone would, and goes on in a straight line where the remainder is too faint to measure. */
#pragma once

#include "dsp/match/outline.h"

/* In seconds of the room's response. The network's power rises in a straight line, as the onset's
 * falls. */
typedef struct {
    double predelay; /* of the network's input */
    double start, rise;
} Joint;

/* The network's share of the power at that time. */
double joint_share(Joint joint, double seconds);

/* Its energy, beside the whole's. */
double remainder_db(const DecayCurve *curve, Joint joint);
/* Its decay time. 0 if the octave has none. */
double remainder_seconds(const DecayCurve *curve, Joint joint);
/* As outline_parts, with the grid's times counted from the network's input. */
void remainder_parts(float *parts, const Grid *grid, const DecayCurve *curve, Joint joint);
/* By how long the curve's filter delays it. */
double curve_lag(const DecayCurve *curve);
