/* Makes nestap~'s further outputs from its first.
 *
 *   first - A -+-----(+)- further output          A is a delay and some allpasses
 *              +- A --+
 *
 * A alone passes through every phase, and at each half turn would cancel the first output in a mono
 * sum. There A twice has made a whole turn, and takes back enough for the sum to stay within 10 dB.
 */
#pragma once

#include "dsp/networks/nestap.h"

typedef struct {
    Diffuser once, twice;
    Row *second;
    float gains[2][2]; /* of each, in each plan */
} Decorrelator;

void decorrelator_init(Decorrelator *decorrelator, Arena *arena, int signals, double rate);
/* Returns how long sound can stay inside unheard, in samples. */
int decorrelator_plan(Decorrelator *decorrelator, const Request *request);
void decorrelator_run(Decorrelator *decorrelator, const Run *run, const Row *first, Row *further);
