/* A knock on the network's case: a short, dull rattle that enters with the input. */
#pragma once

#include "dsp/base/random.h"
#include "dsp/kernels/block.h"

typedef struct {
    Row *rows; /* one for each of the network's inputs */
    int ins;
    float level, low;
    float fall, share, scale; /* for this rate */
    Random random;
} Knock;

void knock_init(Knock *knock, Arena *arena, int ins, double rate);
static inline bool knock_sounds(const Knock *knock) { return knock->level > 0; }
static inline void knock_strike(Knock *knock, float level) {
    knock->level = level > knock->level ? level : knock->level;
}
/* Adds it to each of `feed`, times the gain. Returns about its peak. */
float knock_add(Knock *knock, const Block *block, float gain, const float **feed);
