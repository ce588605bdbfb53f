/* Moves the settings towards what the room has, after a trial has missed it. */
#pragma once

#include "dsp/match/study.h"

/* The first design of a pair, which is told what the network made of another: `design` gave
 * `heard`.
 */
PairDesign design_like(const PairProfile *room, const PairDesign *design, const PairProfile *heard);
/* The levels and the coherence, by that share of the errors. Returns how far off those were on the
 * sides that count, in squared JND. */
double correct_pair(PairDesign *design, const PairProfile *room, const PairProfile *ours,
                    const bool counts[SIDES], double step);
/* The decay times that the fit does not see to, or with `all` those too. Likewise. */
double correct_decay(MatchSettings *settings, const Study *study, const PairProfile *ours,
                     const EarlyFit *fit, bool all);
/* The other decay times, from the slopes that the fit has found. */
void correct_by_slopes(MatchSettings *settings, const Study *study, const EarlyFit *fit);
