/* Makes nestap~'s further outputs from its first.
 *
 *   first - A -+-----(+)- further output          A is a delay and some allpasses
 *              +- A --+
 *
 * A alone passes through every phase, and at each half turn would cancel the first output in a mono
 * sum. There A twice has made a whole turn, and takes back enough for the sum to stay within 10 dB.
 */
#pragma once

#include "dsp/objects/nestap/nestap.h"

typedef struct {
    Diffuser once, twice;
    Row *second;
    Gain once_gain, twice_gain;
} Decorrelator;

void decorrelator_init(Decorrelator *decorrelator, Arena *arena, DelayMemory *memory, int signals,
                       double rate);
/* `loss` is in nepers a sample. */
void decorrelator_prepare(Decorrelator *decorrelator, const Decorrelator *previous, double loss,
                          Update *update);
void decorrelator_run(Decorrelator *decorrelator, const Block *block, const Row *first,
                      Row *further);
