/* The decay time and the late level of a pair in each octave, and its coherence. */
#pragma once

#include "dsp/match/ears.h"

typedef struct {
    double seconds[OCTAVES]; /* 0 where it is not known */
    double db[OCTAVES];      /* the gain of the response's late part */
} Profile;

typedef struct {
    Profile sides[SIDES];
    double coherence[OCTAVES];
    int windows[OCTAVES]; /* that it was measured over; 0 if the two are to be unlike */
} PairProfile;

/* A curve's T30 from `top_db` down, or its T20 or T10 where the noise hides that. */
double profile_seconds(const DecayCurve *curve, double top_db);
/* An octave whose time is not known takes after the nearest known ones, in `values`: by a straight
 * line between them. False if there are none. */
bool profile_fill_gaps(double values[OCTAVES], const double seconds[OCTAVES]);
/* The same for the times themselves. Above the known ones, air shortens them. */
bool profile_fill_times(double seconds[OCTAVES]);
/* How far the known times from 250 Hz to 4 kHz are apart, on average, in nepers. */
double profile_distance(const Profile *one, const Profile *other);
