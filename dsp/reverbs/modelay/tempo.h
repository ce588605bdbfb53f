/* Decides which tempo the delays play. Each change is a crossfade, and a quick run of small ones
 * would bend the pitch as a glide does, and wear the echoes down. So a stream of tempos, as from
 * MIDI clock or a slider, is followed in few steps, and its jitter not at all. */
#pragma once

#include <stdbool.h>

/* Running totals of the tempos that were sent, from which any stretch of them has its mean. */
typedef struct {
    double count, beats_ms;
} TempoLog;

typedef struct {
    double beat_ms;    /* that plays */
    TempoLog at_step;  /* the log when it took that */
    double seen;       /* the log's count when it last looked */
    double held;       /* seconds since the step */
    double quiet, gap; /* seconds since the last tempo came; between that and the one before */
} TempoFollower;

static inline double beat_ms_at(double bpm) { return 60000 / bpm; }

static inline void tempo_pass(TempoFollower *follower, double seconds) {
    follower->held += seconds;
    follower->quiet += seconds;
}

/* Takes that beat at once, as if it had long been playing. */
void tempo_start(TempoFollower *follower, double beat_ms, TempoLog log);
/* `beat_ms` is the latest that was sent. Ask again for as long as another one plays. */
void tempo_follow(TempoFollower *follower, double beat_ms, TempoLog log);
