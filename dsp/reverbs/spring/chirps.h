/* How a spring's round trip depends on the frequency. */
#pragma once

#include "dsp/delays/dispersion.h"
#include "dsp/effect/reverb.h"

/* Sections in a lane. A slow chirp that would need more is shallower than it should be. */
enum { MAX_SLOW_SECTIONS = 80, FAST_SECTIONS = 5 };

/* Under the transition, where it grows: the half of the chirp for way 0, there, or 1, back. */
Chirp slow_chirp(Design design, double round_trip_seconds, double transition_hz, int way);
/* Over it, where it shrinks. */
Chirp fast_chirp(double transition_hz);
/* A round trip of the slow waves at that frequency, over one in the bass. */
double slowness(double hz, double transition_hz);
