/* The plate's tank in numbers, and the taps that make its outputs. */
#pragma once

#include "dsp/networks/plate.h"

/* Each half has these lines, in this order; half B's follow half A's. */
enum { FIRST_ALLPASS, FIRST_DELAY, SECOND_ALLPASS, SECOND_DELAY, HALF, TANK_LINES = 2 * HALF };
enum { PLATE_RATE = 29761, TAPS_AN_OUTPUT = 7, TAP_GROUPS = 4 };

/* Samples at PLATE_RATE. */
extern const int TANK_LENGTHS[TANK_LINES];

typedef struct {
    int line, distance;
} TankTap;

typedef struct {
    TankTap tap[PLATE_MOST_OUTS][TAPS_AN_OUTPUT]; /* each output's, nearest first */
    float gain[PLATE_MOST_OUTS][TAPS_AN_OUTPUT];
    Bank filters; /* has no sections unless the taps need them */
    Row *groups;  /* room for what they filter */
} TankTaps;

/* Sets the distances, and the published gains less `loss` nepers for each sample of distance. */
void tank_taps_place(TankTaps *taps, int outs, const LinePlan *lines, double loss);
/* Has the taps also lose what the bass and treble would have lost on their way. */
void tank_taps_colour(TankTaps *taps, const TankTaps *previous, const Request *request);
/* After the lines have been written. */
void tank_taps_run(TankTaps *taps, const Ring *rings, const Run *run, Row *out, int outs);
