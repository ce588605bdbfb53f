/* One of modelay~'s delay lines, with its loop. */
#pragma once

#include "dsp/objects/modelay/modelay.h"

/* What all the voices have in common. */
typedef struct {
    Modulation modulation;
    int whole, longest; /* samples: near the delay; the most */
    float least;        /* the shortest delay that can be read */
    Gain feedback;      /* 0 opens the loop */
    Gain pole;
    bool is_allpass;
    double rate;
} VoiceDesign;

typedef struct {
    Ring *ring;
    Curve beyond; /* the delay over the whole one, in this tick */
    Hold hold;
    float delay;        /* where it last read */
    float restless;     /* how fast that has been moving, through an allpass */
    float last, damped; /* the interpolator's and the low-pass's state */
} Voice;

/* How far short of the delay the nearest sample that the interpolator touches may lie. */
float interp_lookahead(Interp interp);

/* `added_ms` is added to the delay. */
void voice_run(Voice *voice, const VoiceDesign *design, const Block *block, const float *in,
               const float *added_ms, Row *out);
