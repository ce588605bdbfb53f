/* Finds the decay time that a tail needs, so that it and the fixed onset before it have a T30. */
#pragma once

#include "dsp/match/remainder.h"

enum { AIM_ONSET_POINTS = 32, AIM_HEAD_POINTS = 16 };

/* A room at 1 kHz, in three stretches: the onset, the tail's uneven head, and a straight decay. */
typedef struct {
    float at[AIM_ONSET_POINTS + AIM_HEAD_POINTS + 1];   /* seconds */
    float left[AIM_ONSET_POINTS + AIM_HEAD_POINTS + 1]; /* the energy still to come */
    double changes_from;                                /* when a new decay starts to tell */
    double seconds;                                     /* of the straight decay */
} DecayAim;

/* Takes the room's curve, with a head of that length. The last field is left to fill in. */
void decay_aim_read(DecayAim *aim, const DecayCurve *curve, Joint joint, double head_seconds);
/* The tail's decay time. It is `t30` itself where the onset leaves the tail too little say. */
double decay_aim_solve(const DecayAim *aim, double t30);
