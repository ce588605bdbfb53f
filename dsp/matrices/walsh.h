/* Into and out of a network's lines, each channel with its own pattern of signs. Pattern k is row k
 * of Sylvester's Hadamard matrix: + + + +, then + - + -, then + + - -, and so on. The patterns are
 * orthogonal, so the channels are uncorrelated. */
#pragma once

#include "dsp/kernels/block.h"

enum { WALSH_FEW = 4 }; /* up to here plain sums are cheaper than the fast transform */

typedef struct {
    int lines, channels;
    Gain gain;
    float signs[MAX_CHANNELS * WALSH_FEW];
    Row *scratch;
} Walsh;

static inline float walsh_sign(int pattern, int line) {
    return __builtin_parity((unsigned)(pattern & line)) ? -1 : 1;
}

/* `scratch` has a power of two of rows, no fewer than the lines. */
static inline void walsh_init(Walsh *walsh, Row *scratch) { walsh->scratch = scratch; }

/* The sign that each line has of its own. If the signs of the input lie near a row of the feedback
 * matrix, the tail hears itself again after that row's line. Those of a bent function of
 * the bits of the line's number, x0 x1 + x2 x3 + ..., are equally far from all Hadamard's rows. */
typedef enum { SIGNS_PLUS, SIGNS_RANDOM, SIGNS_BENT } LineSigns;

/* Channel c has pattern c, times each line's own sign. */
void walsh_prepare_spread(Walsh *walsh, int channels, Gain gain, LineSigns signs, int lines);
/* Writes `scale` times the rows, and the channels, to the rings. */
void walsh_spread(const Walsh *walsh, const Block *block, const Row *channels, const Row *rows,
                  float scale, Ring *rings);

/* Channel c has pattern c + 1. */
void walsh_prepare_gather(Walsh *walsh, int channels, Gain gain, int lines);
void walsh_gather(const Walsh *walsh, const Block *block, const Row *rows, Row *channels);
/* The same, for next to nothing, from rows that a Hadamard matrix has already transformed. */
void walsh_pick(const Walsh *walsh, const Block *block, const Row *transformed, Row *channels);
