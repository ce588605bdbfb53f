/* A crossfade between two networks that share their delay memory. Each runs a block as if it were
 * alone; then what they wrote is blended, and so is what they put out. So any change at all is free
 * of clicks, and the tail lives on. */
#pragma once

#include "dsp/effect/network.h"

typedef struct {
    Ring *ring;
    int head;     /* before the block */
    bool written; /* by the network that leaves */
} WatchedRing;

typedef struct {
    const Network *type;
    WatchedRing *watched;
    Row *written, *out; /* by the network that leaves */
    int rings, outs;
} Crossfade;

/* For memories of that many rings. */
void crossfade_init(Crossfade *crossfade, Arena *arena, const Network *type, int rings, int outs);
/* Call before the first block of each fade. */
void crossfade_watch(Crossfade *crossfade, const DelayMemory *memory);
/* The block's ramp is the weight of the network that arrives. */
void crossfade_run(Crossfade *crossfade, void *leaving, void *arriving, const Block *block,
                   const float *const *in, Row *out);
