/* Into and out of a network's lines, each channel with its own pattern of signs. Pattern k is row k
 * of Sylvester's Hadamard matrix: + + + +, then + - + -, then + + - -, and so on. The patterns are
 * orthogonal, so the channels are uncorrelated. */
#pragma once

#include "dsp/parts/run.h"

enum { WALSH_FEW = 4 }; /* up to here plain sums are cheaper than the fast transform */

typedef struct {
    int lines, channels;
    float weights[MAX_CHANNELS];
    float gains[MAX_CHANNELS * WALSH_FEW];
} Walsh;

/* Channel c has pattern c, times each line's weight. */
void walsh_design_spread(Walsh *walsh, int channels, const float *weights, int lines);
/* to = scale rows + the channels. `scratch` has a power of two of rows, no fewer than the lines. */
void walsh_spread(const Walsh *walsh, const Run *run, const float *const *channels, const Row *rows,
                  float scale, float *const *to, Row *scratch);

/* Channel c has pattern c + 1. */
void walsh_design_gather(Walsh *walsh, int channels, float weight, int lines);
void walsh_gather(const Walsh *walsh, const Run *run, const Row *rows, Row *channels, Row *scratch);
/* The same, for next to nothing, from rows that a Hadamard matrix has already transformed. */
void walsh_pick(const Walsh *walsh, const Run *run, const Row *transformed, Row *channels);
