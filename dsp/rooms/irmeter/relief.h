/* The energy decay relief: a decay curve for each third octave, one after another in a plot.
 *
 * J.-M. Jot, "An analysis/synthesis approach to real-time artificial reverberation", Proc. IEEE
 * ICASSP, 1992. */
#pragma once

#include "dsp/measure/analysis.h"
#include "dsp/rooms/irmeter/job.h"

typedef struct {
    Analysis *analysis;
    const Plot *plot;
    int third, octave; /* the band that is in hand */
    int filtered;      /* channels */
    int at;            /* how far the filtering, or the band's curve, has got */
} Relief;

/* It takes the envelope of a finished analysis over, which spoils that one's curves. */
void relief_begin(Relief *relief, Analysis *analysis, const Plot *plot);
/* False once there is nothing left to do. */
bool relief_step(Relief *relief);
