/* What a match decides, and the messages that say it to fdn~. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/delays/staggered.h"
#include "dsp/filters/balance.h"
#include "dsp/match/early_fit.h"

typedef struct {
    double size, line_delay_ms;
    int seed;
    int first_tapped; /* output, of two */
    bool taps_others; /* the outputs after those get a few taps too */
    int dull_from;    /* samples at FIT_RATE */
    double seconds[OCTAVES];
    Feeds feeds;
    FittedTaps sides[SIDES];
    PairDesign pair;
} MatchSettings;

/* What the lines may add up to. The bursts of 16 are then still too short to need filters. */
static const double MATCH_MOST_SECONDS = 4.2;
/* The network's size for a room whose middle octaves last up to that long. */
double match_settings_size(double seconds, int lines);
/* How late a tap can be. */
double match_settings_reach_ms(const MatchSettings *settings);
/* With its diffuser, but without `linedelay`. */
StaggeredOnset match_settings_onset(const MatchSettings *settings, int lines);

/* All but the levels and the coherence. */
void match_settings_send(const MatchSettings *settings, const Sink *sink);
/* Those, for a room of that many channels, and with that gain on top. */
void match_levels_send(const PairDesign *pairs, int channels, double gain_db, const Sink *sink);
/* Every name in those messages. */
#define MATCH_NAMES                                                                                \
    "preset", "natural", "size", "allpasses", "linefilter", "fitted", "air", "treble", "bassmono", \
        "rolloff", "tapseed", "feeds", "linedelay", "early", "tapdiffusion", "tapmono", "tapdull", \
        "taps", "bands", "predelay", "tone", "balance", "coherence"
