/* Makes unlike signals of one level sound as the microphones in a room do: each has its own level
 * in each octave, and the two of a pair have a coherence.
 *
 *   a + b - mid filter --(+)- left           a + b - mid filter --(+)- right
 *   a - b - side filter --+                  b - a - side filter --+
 *
 * The mid has the share (1 + coherence) / 2 of the power, and the side the rest. All the filters
 * run side by side, so on four lanes a pair costs what one equaliser does. */
#pragma once

#include "dsp/filters/cascade.h"

typedef struct {
    float db[2][OCTAVES];
    float coherence[OCTAVES];
} PairDesign;

/* For one of the two. */
typedef struct {
    Cascade mid, side; /* the side has no sections where there is no coherence to make */
} Voicing;

/* Takes about as long as preparing a network does. */
Voicing voicing_fit(const PairDesign *design, int which, double rate);

typedef struct {
    int source, out; /* rows; the source's partner is the other of its pair */
    bool has_side;
} Voice;

typedef struct {
    Bank filters;
    Voice *voices;
    int count, lanes;
    Row *rows;
    const float **from;
} Balance;

void balance_init(Balance *balance, Arena *arena, int max_voices);
/* A design is balance_begin, a balance_add for each voice, and balance_finish. */
void balance_begin(Balance *balance);
void balance_add(Balance *balance, const Voicing *voicing, int source, int out);
void balance_finish(Balance *balance, const Balance *previous, Update *update);
/* Each voice takes the place of its output, or with `adds` joins it. The outputs may be the
 * sources.
 */
void balance_run(Balance *balance, const Block *block, const Row *sources, Row *out, bool adds);
