/* Finds the settings that make fdn~ sound like a room without its direct sound, or like its tail.
 *
 * One response of a reverb strays from its nominal decay and level by chance, as the room's does.
 * So the settings are tried on an fdn~ of its own, measured as the room was, and corrected. Each
 * further pair of outputs is then tried twice, for its levels and its coherence.
 *
 *   target.c - study.c -+- trial.c - correction.c -+- result.c
 *                       |                          |
 *                       +------ early_fit.c -------+   (bridge.c the first time)
 */
#pragma once

#include "dsp/match/study.h"
#include "dsp/match/trial.h"

typedef enum {
    MATCH_READING,
    MATCH_STUDYING,
    MATCH_VOICING,
    MATCH_PROBING,
    MATCH_PLAYING,
    MATCH_MEASURING,
    MATCH_JUDGING,
    MATCH_FITTING,
    MATCH_FOUND,
    MATCH_FAILED
} MatchPhase;

typedef struct {
    MatchJob job;
    Trial trial;
    Target target;
    Study study;
    EarlyFit fit;
    Echoes echoes[SIDES];
    MatchSettings tried, best;
    PairDesign pairs[MAX_PAIRS]; /* when it is found, of those that are served */
    double best_cost, best_worst, best_pink_db;
    int channels; /* of a whole match */
    MatchPhase phase;
    int at;   /* how far the phase has got */
    int pair; /* that is in hand */
    int trials;
} Match;

/* For a whole match: fdn~ as it usually is, but for the channels. */
static const Layout WHOLE_MATCH_LAYOUT = {
    .ins = 1, .outs = MAX_MICROPHONES, .lines = 16, .max_ms = 800};

/* The only call that allocates. False if there is no memory. */
bool match_init(Match *match, Arena *arena, const Layout *layout);
void match_release(Match *match);
/* The recordings are all of one length and rate, and must outlive the match. */
void match_begin_job(Match *match, const MatchJob *job);
/* A whole match of up to MAX_MICROPHONES channels; any more are not heard. */
void match_begin(Match *match, const Recording *recordings, int channels, int start);
/* Does a little of the work. False once there is none left. */
bool match_step(Match *match);
/* When done: false if no octave of the room has a decay that can be measured. */
static inline bool match_found(const Match *match) { return match->phase == MATCH_FOUND; }

/* Sends a whole match's messages for fdn~. */
void match_send(const Match *match, const Sink *sink);
/* Whether fdn~ will then not sound like the room, and if so a short reason. */
bool match_is_poor(const Match *match, Text *why);

/* A network that takes over from a room's own onset. Its outputs still need the match's `pairs`. */
typedef struct {
    FdnSettings settings;
    DecayAim aim;
    double seconds[OCTAVES]; /* of the whole room */
    double start;            /* seconds from its input to the joint */
} MatchedTail;

void match_take_tail(Match *match, MatchedTail *tail);
/* Also when it has failed: when the direct sound comes, in seconds; 0 if there is none. */
double match_direct_seconds(const Match *match);
