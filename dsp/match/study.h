/* What a match needs to know of the room: each pair's profile, and the outlines that the early fit
 * aims at. */
#pragma once

#include "dsp/match/decay_aim.h"
#include "dsp/match/match_settings.h"
#include "dsp/match/profile.h"
#include "dsp/match/target.h"

/* 125 Hz to 8 kHz. Below these the octave filters ring for longer than a small room; above, few
 * recordings reach. */
enum { FIRST_JUDGED = 2, LAST_JUDGED = 8 };

typedef struct {
    const MatchJob *job;
    const Target *target; /* that has been read */
    const Ears *ears;     /* to these */
    int pair, turn;
    DecayCurve curves[SIDES][OCTAVES];

    /* From the lead's pair. */
    bool has_decay;                /* in any octave; nothing below is known without */
    int known_octaves;             /* of those that are judged */
    double seconds[OCTAVES];       /* of the network */
    double whole_seconds[OCTAVES]; /* of the lead with its onset, which chance moves less */
    /* A level is that of what follows this time in the network's response. */
    double anchors[OCTAVES];
    double late_seconds; /* where the coherence counts from, in that response */
    double bend;         /* late decay time over early, at 500 Hz and 1 kHz */
    Joint joint;         /* for a tail */
    DecayAim aim;
    MatchSettings first_guess;

    PairProfile pairs[MAX_PAIRS];
    uint64_t served; /* the wanted outputs that this network is for */
} Study;

/* The lead's pair must come first. */
void study_begin(Study *study, const Target *target, const Ears *ears, int pair);
/* For the lead's pair it also gives the fit its grid, reach, weights, outlines and times. False
 * once there is nothing left to do. */
bool study_step(Study *study, EarlyFit *fit);

/* Outputs whose decay is further from the lead's would rather have a network of their own: a
 * difference of 12%. */
static const double LIKE_DECAY = 0.12;
static inline double study_distance(const Study *study, int out) {
    int lead = study->job->lead;
    return profile_distance(&study->pairs[lead / SIDES].sides[lead % SIDES],
                            &study->pairs[out / SIDES].sides[out % SIDES]);
}
