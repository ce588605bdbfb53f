/* The still networks that take over from a response's onset:
 *
 *   odd inputs  - network -+- each output's level by octave, and each pair's coherence - out
 *   even inputs - network -+
 *
 * Outputs that decay alike share a network. Where two networks stand for the two sides of one pair,
 * they are laid out alike, so that a sound that enters both comes out as coherent as in the room.
 */
#pragma once

#include "dsp/match/match.h"

enum { TAIL_FEEDS = 2, MAX_TAIL_NETWORKS = 4, LATEST_TRANSITION_MS = 1000 };

static inline int tail_networks_for(int outs) { return outs > 2 ? MAX_TAIL_NETWORKS : TAIL_FEEDS; }

typedef struct {
    MatchedTail matched;
    int feed;        /* 0 for the first input, the third and so on; 1 for the others */
    uint64_t served; /* a bit for each output */
    Voicing voicings[MAX_CHANNELS];
} TailNetworkPlan;

typedef struct {
    TailNetworkPlan networks[MAX_TAIL_NETWORKS];
    int count, ins;
} TailPlan;

/* What the user asks of a tail. */
typedef struct {
    float decay; /* T30 at 1 kHz, with the onset; 0 for the room's own */
    float bass, treble;
} TailSettings;

typedef struct LiveTail LiveTail;

/* That of each network, but for its rate. */
Layout live_tail_layout(int outs);
/* About what live_tail_create takes. */
double live_tail_bytes(int outs, double rate);
/* NULL if the arena fails. */
LiveTail *live_tail_create(Arena *arena, int outs, double rate);
/* Follows the effect's update, free of clicks, and of cost if nothing has changed. Only a fresh
 * one, which forgets all sound, may bring another plan. With NULL for that, the tail is silent. */
void live_tail_prepare(LiveTail *tail, const TailPlan *plan, const TailSettings *settings,
                       const Update *update);
void live_tail_add(LiveTail *tail, const Block *block, const float *const *in, Row *out);
