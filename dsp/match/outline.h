/* A decay curve at a hundred times, and what a listener hears of it. It is small enough to be
 * judged again after each change of a single reflection. */
#pragma once

#include "dsp/measure/decay_curve.h"

enum { OUTLINE_POINTS = 96, SPLITS = 3 };

/* Seconds from the first reverberant sound. They lie closer at the start. */
typedef struct {
    float at[OUTLINE_POINTS];
    float splits[SPLITS]; /* of early from late: for C80, C80 from the direct sound, and C50 */
} Grid;

typedef struct {
    float db[OUTLINE_POINTS]; /* the energy still to come, beside the whole */
    double energy, t30, edt, centre_time, clarity_db[SPLITS];
} Outline;

/* Ours less the room's, in the just-noticeable differences of ISO 3382. */
typedef struct {
    double t30, edt, centre_time, clarity[SPLITS];
    double shape; /* the mean square distance in dB, over the first 20 dB */
} Misfit;

void grid_span(Grid *grid, double seconds, double predelay_seconds);
/* `parts` is the energy from each time to the next; the last is all the rest. */
void outline_parts(float *parts, const Grid *grid, const DecayCurve *curve);
/* For the remainder of a response that has fallen to `spent_db`, T30 and EDT are of the stretches
 * that those of the whole have in it. */
void outline_draw(Outline *outline, const Grid *grid, const float *parts, double spent_db);
double outline_db(const Outline *outline, const Grid *grid, double seconds);
Misfit outline_misfit(const Outline *ours, const Outline *room);
double misfit_worst(const Misfit *misfit);
