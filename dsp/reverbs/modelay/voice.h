/* One of modelay~'s delay lines, with its loop. */
#pragma once

#include "dsp/reverbs/modelay/modelay.h"

/* What all the voices have in common. */
typedef struct {
    Modulation modulation;
    int longest; /* the longest delay, in samples */
    float least; /* the shortest delay that can be read */
    bool loops;
    Gain pole, high_pass; /* the damping's coefficients; 0 is off */
    Gain cross;
    bool is_allpass;
    double rate;
} VoiceDesign;

typedef struct {
    Ring *ring;
    int whole;    /* samples, near the delay */
    Curve beyond; /* the delay over the whole one, in this tick */
    Gain feedback;
    Gain forward;   /* an allpass takes that much of what enters the line from its output */
    float added_ms; /* by the signal inlet, at the last sample */
    Hold hold;
    float delay;        /* where it last read */
    float restless;     /* how fast that has been moving, through an allpass */
    float last, damped; /* the interpolator's and the low-pass's state */
    float bass;         /* what the high-pass takes out */
} Voice;

/* How far short of the delay the nearest sample that the interpolator touches may lie. */
float interp_lookahead(Interp interp);

/* Room for a whole row from any place in a row. */
typedef struct {
    _Alignas(64) float at[2 * TICK];
} WideRow;

/* A voice during one block. */
typedef struct {
    Voice *voice;
    const VoiceDesign *design;
    Interp interp;
    Gain feedback, forward;
    int longest_step; /* the samples that may be read before any is written */
    WideRow in, offsets, out, back;
} VoicePass;

/* `added_ms` is added to the delay. */
void voice_begin(VoicePass *pass, Voice *voice, const VoiceDesign *design, const Block *block,
                 const float *in, const float *added_ms);
/* Runs voices that have begun into `out`, in step, so that each can feed the next. */
void voices_run(VoicePass *passes, int count, const Block *block, Row *out);
