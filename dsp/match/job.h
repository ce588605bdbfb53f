/* What a match is asked for. */
#pragma once

#include "dsp/base/row.h"
#include "dsp/measure/recording.h"

#include <stdbool.h>
#include <stdint.h>

enum { SIDES = 2, MAX_PAIRS = MAX_CHANNELS / SIDES };

typedef struct {
    /* What each output stands for, in whole pairs. A pair that has one recording twice is to be
     * uncorrelated. */
    const Recording *recordings[MAX_CHANNELS];
    int outs;
    int lines;       /* the match fills this in */
    uint64_t wanted; /* a bit for each output that will be heard */
    int lead;        /* the one whose decay the network gets, and whose pair gets the taps */

    int start; /* of the direct sound, which is left out */

    /* Only for a tail; else 0. */
    double transition; /* in seconds: all before it is left out */
    bool may_leave;    /* outputs of another decay are left to another network */
    int seed;          /* networks of different seeds are unlike each other */
    double size;       /* of an earlier network, which this one is to share */
} MatchJob;

static inline bool has_bit(uint64_t bits, int index) { return bits >> index & 1; }
static inline bool is_for_tail(const MatchJob *job) { return job->transition > 0; }
