/* A run is the few samples that are computed at once, and the way settings change during them.
 *
 * Nothing here ramps a coefficient. Each part keeps two plans, which are complete sets of
 * coefficients. A change is worked out into the spare plan; for a moment both run on the same delay
 * memory, and their results are crossfaded. So any change at all is free of clicks. */
#pragma once

#include "dsp/kernels/kernels.h"

typedef struct {
    const Kernels *kernels;
    int count;         /* samples */
    int first;         /* their place in the tick */
    int now;           /* the plan that holds: 0 or 1 */
    const float *fade; /* its weight against the other plan; NULL once that has left */
} Run;

/* for (int k = 0; k < run_plans(run); k++) visits plan run->now ^ k. */
static inline int run_plans(const Run *run) { return run->fade ? 2 : 1; }

/* Mixes the leaving plan's rows into those of the plan that holds. */
void run_blend(const Run *run, Row *now, const Row *leaving, int signals);

/* Where to put what a ring is to be fed: in the ring itself, or during a fade in a spare row. */
static inline float *run_target(const Run *run, const Ring *ring, Row *spare) {
    return run->fade ? spare->at : ring_head(ring);
}

/* Has the rings take in what was put at those targets. Rings that only one plan uses fade in or
 * out; `spares` and `used` are indexed by plan. */
void run_write(const Run *run, Ring *rings, Row *const spares[2], const int used[2]);

/* Writes the same rows for either plan, into rings that only some plans use. */
void run_write_if(const Run *run, Ring *rings, const float *rows, int signals, bool now,
                  bool leaving);
