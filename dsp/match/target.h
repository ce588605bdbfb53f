/* Reads a pair of recordings to the ears. For a whole match that is their reverberation: what
 * follows the direct sound, from its own onset. For a tail it is all of them. */
#pragma once

#include "dsp/match/ears.h"
#include "dsp/measure/echoes.h"

typedef struct {
    const MatchJob *job;
    const Recording *const *pair;
    enum { TARGET_SCANNING, TARGET_SEEKING, TARGET_FILTERING } phase;
    bool is_lead; /* it decides the times, which the other pairs keep */
    int first;    /* where the reading starts */
    int onset;    /* of what is read: where it comes within 20 dB of its peak */
    int at, peak_at, ends[SIDES];
    float peak; /* which the samples are divided by */
    Onset onsets[SIDES];
} Target;

/* The lead's pair must come first. */
void target_begin(Target *target, const MatchJob *job, int pair);
/* Reads a little more. False once it is all there. */
bool target_step(Target *target, Ears *ears);

/* From the direct sound to what is read. */
static inline double target_gap_seconds(const Target *target) {
    return (target->first - target->job->start) / target->pair[0]->rate;
}
/* From there to where the tails' coherence counts. */
double target_late_seconds(const Target *target);
