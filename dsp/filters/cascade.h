/* A few second-order sections whose poles and zeros are free, fitted to a curve by octave. They
 * follow a smooth curve as well as a staircase of twice as many, and can fall as steeply as air
 * makes a room's treble fall. */
#pragma once

#include "dsp/filters/bank.h"

enum { MAX_CASCADE = 6, CURVE_POINTS = 24 };

/* The frequencies at which a fit is judged, and what is wanted there. */
typedef struct {
    int count;
    double octave[CURVE_POINTS];  /* 0 is 31.5 Hz */
    double squared[CURVE_POINTS]; /* of the prewarped frequency */
    double weight[CURVE_POINTS];  /* of an error; the caller may scale it */
    double level[CURVE_POINTS];   /* nepers; the caller's to fill in */
    /* An error counts e^(softness level) times, since a deep cut need not be exact. */
    double softness;
    double rate;
} Wanted;

void wanted_init(Wanted *wanted, double softness, double rate);
/* Straight between the octaves' values, and level beyond them. */
double between_octaves(const double values[OCTAVES], double octave);

/* Logarithms: of the gain at 0 Hz; then for each section, of its zeros' corner and damping, and of
 * its poles'. */
typedef struct {
    int sections;
    double at[1 + 4 * MAX_CASCADE];
} Cascade;

/* Flat at that level, with its corners spread out. */
Cascade cascade_flat(int sections, double level, double rate);
/* About `ratio` times the levels. */
void cascade_deepen(Cascade *cascade, double ratio);
/* Improves it in up to `rounds` steps of some microseconds, or until the root of the weighted
 * errors' mean square is under `tolerance`. */
void cascade_fit(Cascade *cascade, const Wanted *wanted, int rounds, double tolerance);
/* No frequency has more than this level. */
double cascade_ceiling(const Cascade *cascade);
/* As that lane's sections from `first` on. */
void cascade_set(const Cascade *cascade, Bank *bank, int first, int lane);
