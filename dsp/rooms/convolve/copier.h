/* Copies a supply's arrays at the host's sample rate, a little at a time. Anything may happen to an
 * array between two steps, so it is looked up in each, and checked before and after. */
#pragma once

#include "dsp/filters/resampler.h"
#include "dsp/rooms/convolve/convolve.h"
#include "dsp/rooms/convolve/first_sound.h"
#include "dsp/rooms/convolve/supply.h"

/* Signals of one length, end to end. */
typedef struct {
    float *samples;
    int count, length; /* a count of 0 while they are not whole */
    int ringing;       /* samples that resampling adds before and after a sound */
    int lead;          /* samples before the arrays' first, to make room for that */
    bool is_cut;       /* the sound went on, so the end needs a fade */
} Copies;

enum { HEAD_PARTS = 32 };

typedef enum {
    COPIER_CHECKING,
    COPIER_TRIMMING,
    COPIER_COPYING,
    COPIER_RECHECKING,
    COPIER_DONE
} CopierPhase;

typedef struct {
    Copies copies;
    size_t capacity; /* floats, also of the filters that are made from them */
    int max_length;
    double rate, ratio; /* the host's; that of the array in hand over that */
    Resampler resampler;
    float *window;

    CopierPhase phase;
    int array, at;
    int sizes[MAX_ARRAYS];
    uint32_t checks[MAX_ARRAYS], check;
    /* In the host's samples: where any array's sound begins and ends, where its ringing ends, and
     * where the longest array does. */
    double begin, end, ringing_end, longest;
    double widest_ratio; /* of the array that rings longest */
    FirstSound first_sound;
    int skip; /* the host's samples that `trim` drops */
    /* Of all arrays; of each part of their start from which ringing would reach before it. */
    float peak, head_peaks[HEAD_PARTS];
} Copier;

/* With room for filters of that many floats in all. */
void copier_init(Copier *copier, Arena *arena, size_t capacity, int max_length, double rate);
void copier_begin(Copier *copier);
/* False on a fault. The last copies stay whole through any that the first check finds. */
bool copier_step(Copier *copier, Supply *supply, const Source *source, Text *fault);
