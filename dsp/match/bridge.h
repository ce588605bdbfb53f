/* A first guess at what comes before the tail.
 *
 * A tail that decays from its first moment is too loud for a room that swells, and taps can hardly
 * take energy away. So the tail starts late, and taps bridge the time until then. From
 * there the lines' own bursts can follow the room's course, which they do more evenly than taps. */
#pragma once

#include "dsp/delays/staggered.h"
#include "dsp/match/early_fit.h"
#include "dsp/measure/echoes.h"

/* Both need the fit's grid, times and rooms. This one is in seconds. */
double bridge_length(const EarlyFit *fit);
/* Brings the course of a response without taps nearer to the room's, from its parts. Each
 * side's echoes are left to the taps. */
void bridge_shape(const EarlyFit *fit, const Echoes echoes[SIDES], Feeds *feeds);
/* Also needs the waves, and the parts of a response without taps. */
void bridge_build(EarlyFit *fit, int side, const Echoes *echoes);
