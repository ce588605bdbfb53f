/* Finds the settings that make fdn~ sound like a room without its direct sound.
 *
 * One response of a reverb strays from its nominal decay and level by chance, as the room's does.
 * So the settings are tried on an fdn~ of its own, measured as the room was, and corrected.
 *
 *   target.c - study.c -+- trial.c - correction.c -+- result.c
 *                       |                          |
 *                       +------ early_fit.c -------+   (bridge.c the first time)
 */
#pragma once

#include "dsp/match/study.h"
#include "dsp/match/target.h"
#include "dsp/match/trial.h"

typedef enum {
    MATCH_READING,
    MATCH_STUDYING,
    MATCH_PROBING,
    MATCH_PLAYING,
    MATCH_MEASURING,
    MATCH_JUDGING,
    MATCH_FITTING,
    MATCH_FOUND,
    MATCH_FAILED
} MatchPhase;

/* A network that takes over from a room's own onset. */
typedef struct {
    FdnSettings settings; /* for two inputs, of which the first is fed */
    double gain;          /* that brings it to the recording's level */
    DecayAim aim;
} MatchedTail;

typedef struct {
    Trial trial;
    Target target;
    Study study;
    EarlyFit fit;
    MatchSettings tried, best;
    double best_cost, best_worst;
    double transition; /* in seconds, if only the tail from there is matched; else 0 */
    MatchPhase phase;
    int at; /* how far the phase has got */
    int trials;
} Match;

/* The only call that allocates. False if there is no memory. */
bool match_init(Match *match, Arena *arena);
void match_release(Match *match);
/* One recording for each channel, all of one length and rate, which must outlive the match. The
 * sound of them all lies from `start` to `end`. */
void match_begin(Match *match, const Recording *recordings, int channels, int start, int end);
/* Matches only what follows the transition. Networks of different seeds are unlike each other. */
void match_begin_tail(Match *match, const Recording *recording, double transition_seconds,
                      int seed);
/* Does a little of the work. False once there is none left. */
bool match_step(Match *match);
/* When done: false if no octave of the room has a decay that can be measured. */
static inline bool match_found(const Match *match) { return match->phase == MATCH_FOUND; }
/* Sends the messages for fdn~. */
void match_send(const Match *match, const Sink *sink);
/* When a tail has been found. */
void match_take_tail(Match *match, MatchedTail *tail);
/* When done: whether fdn~ will not sound like the room, and if so a short reason. */
bool match_is_poor(const Match *match, Text *why);
