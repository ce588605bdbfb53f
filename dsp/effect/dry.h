/* The dry sound, with its delay. The outputs take the inputs in turn, and where there are more
 * inputs, the further ones join the outputs in turn. */
#pragma once

#include "dsp/effect/fade.h"

typedef struct {
    int channels; /* that the host connects */
    int delay;    /* samples */
    int outs;     /* only so many carry it */
    float gain;
} DryPath;

typedef struct {
    Fade fade;
    DryPath wanted, now, before;
    int channels, outs, signals;
    int ambi;        /* the order, if the outputs are AmbiX */
    float *encoding; /* for those: each one's gains for the inputs */
    Row *joined;
    Ring *delays; /* NULL if it has none */
} Dry;

void dry_init(Dry *dry, Arena *arena, int channels, int outs, int ambi, double longest_ms,
              double rate);
/* Goes to `wanted` at once, with nothing in the delay if `empty`. */
void dry_settle(Dry *dry, bool empty);
/* Starts a fade towards `wanted`, once the one before is over. */
void dry_tick(Dry *dry);
/* Adds to each of the outputs, which hold a whole row. */
void dry_add(Dry *dry, Block block, const Row *in, float *const *out);
