#include "dsp/reverbs/modelay/tempo.h"

#include "dsp/base/numeric.h"

/* Seconds. A clock's pulses come early or late by less than this, so however long a stretch of them
 * is, jitter cannot make it longer or shorter by more. */
static const double JITTER = 0.006;
static const double LEAST_HOLD = 0.25;
/* A stream has ended when so many of its gaps have passed in silence, within these limits. */
static const double ENDING_GAPS = 3, LEAST_ENDING = 0.15, LONGEST_GAP = 2.5;

void tempo_start(TempoFollower *follower, double beat_ms, TempoLog log) {
    *follower = (TempoFollower){beat_ms, log, log.count, LONGEST_GAP, LONGEST_GAP, LONGEST_GAP};
}

static void step(TempoFollower *follower, double beat_ms, TempoLog log) {
    follower->beat_ms = beat_ms;
    follower->at_step = log;
    follower->held = 0;
}

/* Whether in that time the two beats drift further apart than jitter explains. */
static bool drifts(const TempoFollower *follower, double beat_ms, double seconds) {
    return fabs(beat_ms / follower->beat_ms - 1) * seconds > JITTER;
}

void tempo_follow(TempoFollower *follower, double beat_ms, TempoLog log) {
    if (log.count != follower->seen) {
        follower->seen = log.count;
        follower->gap = follower->quiet;
        follower->quiet = 0;
    }
    if (beat_ms == follower->beat_ms || follower->held < LEAST_HOLD)
        return;
    double count = log.count - follower->at_step.count;
    double mean_ms = count > 0 ? (log.beats_ms - follower->at_step.beats_ms) / count : beat_ms;
    bool has_ended =
        follower->quiet > clamp(ENDING_GAPS * follower->gap, LEAST_ENDING, LONGEST_GAP);
    if (has_ended || follower->gap >= LONGEST_GAP || drifts(follower, beat_ms, follower->gap))
        step(follower, beat_ms, log);
    else if (drifts(follower, mean_ms, follower->held - follower->quiet))
        step(follower, mean_ms, log);
}
