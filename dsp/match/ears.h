/* How a match hears a pair, be it the room's or its own: each side's energy over time by octave,
 * and how alike the two are. */
#pragma once

#include "dsp/match/job.h"
#include "dsp/measure/decay_curve.h"

enum { COHERENCE_WINDOWS = 29, COHERENCE_WINDOW_MS = 25 };

typedef struct {
    Envelope sides[SIDES];
    int heard, first;                               /* samples; where the windows begin */
    double products[OCTAVES][COHERENCE_WINDOWS][3]; /* left by left, right by right, and across */
} Ears;

void ears_init(Ears *ears, Arena *arena);
/* The coherence is that from `seconds` on. */
void ears_begin(Ears *ears, double seconds, double rate);
/* A side whose recording has ended has a count of 0. */
void ears_add(Ears *ears, const Row rows[SIDES], const int counts[SIDES]);

/* How many of the windows lie before the curve meets its noise. */
int ears_clear_windows(const Ears *ears, const DecayCurve *curve);
/* The correlation over that many, with the decay divided out. */
double ears_coherence(const Ears *ears, int octave, int windows);
/* That much energy in a band, as the gain in dB that a response has there. */
double ears_gain_db(const Envelope *side, int octave, double energy);
