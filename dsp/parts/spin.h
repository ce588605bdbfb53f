/* Keeps turning a feedback matrix: its outputs are rotated into each other in pairs. The product
 * stays orthogonal at every sample (Schlecht and Habets, 2015), and no delay has to move. */
#pragma once

#include "dsp/parts/run.h"

typedef struct {
    Phases phases; /* each pair's sine, then each pair's cosine */
    Paths waves;
    int pairs;
} Spin;

/* Carries on from `previous`, which may be NULL. At 0 Hz the matrix is back as it was. */
void spin_plan(Spin *spin, const Spin *previous, int lines, double hz, double rate);
void spin_tick(Spin *spin, const Kernels *kernels);
void spin_run(const Spin *spin, const Run *run, Row *rows);
