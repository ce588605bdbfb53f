/* An fdn~ of the match's own, on which settings are tried. It is set by the same messages as the
 * user's will be. One pair of its outputs is heard, through the filters that `balance` would make.
 */
#pragma once

#include "dsp/control/table.h"
#include "dsp/match/match_settings.h"
#include "dsp/match/profile.h"
#include "dsp/reverbs/fdn/fdn.h"

typedef struct {
    Controls controls;
    Effect *effect;
    Row *rows;
    Voicing voicings[SIDES];
    Balance balance;
    Ears ears;
    PairProfile profile;
    double pink_power; /* its gain for pink noise, which has the same power in each octave */
    int played;        /* samples */
    bool is_tail;      /* which is to start at one level whatever its decay */
} Trial;

/* The only call that allocates. False if there is no memory. The layout is that of the network
 * that the match is for. */
bool trial_init(Trial *trial, Arena *arena, const Layout *layout);
void trial_release(Trial *trial);

/* Sends the messages, and returns what fdn~ has made of them. */
const FdnSettings *trial_set(Trial *trial, const MatchSettings *settings);
/* Designs one side's filters, for the responses that follow. */
void trial_voice(Trial *trial, const PairDesign *design, int side);
/* Starts a response from silence. Its coherence counts from `late_seconds`. */
void trial_begin(Trial *trial, const MatchSettings *settings, int pair, double late_seconds);
/* The next tick of the response to an impulse. */
void trial_play_tick(Trial *trial, Row out[SIDES]);

/* Where `length` samples of each fitted octave of each side are to go, from
 * `skipped` on, all at FIT_RATE. */
typedef struct {
    float *starts[FITTED][SIDES];
    int skipped, length;
} Keeping;
enum { TRIAL_STEP = 4 * TICK };
/* Plays on for that many samples. */
void trial_play(Trial *trial, const Keeping *keeping);
/* Measures one octave of one side as the room's was, for the profile. */
DecayCurve trial_measure(Trial *trial, int side, int band, double anchor, int windows);
