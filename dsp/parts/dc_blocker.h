/* A first-order high-pass far under the audible range. A loop piles an offset up, and this keeps it
 * from the outputs. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/parts/run.h"

static const double DC_BLOCKER_HZ = 2.5; /* it takes 0.07 dB at 20 Hz */

typedef struct {
    float share; /* of each output sample that goes to the offset; 0 is off */
    float offsets[MAX_CHANNELS];
} DcBlocker;

/* Carries on from `previous`, which may be NULL. */
static inline void dc_blocker_plan(DcBlocker *blocker, const DcBlocker *previous, bool on,
                                   double rate) {
    *blocker = previous && on ? *previous : (DcBlocker){0};
    blocker->share = on ? (float)(2 * PI * DC_BLOCKER_HZ / rate) : 0;
}

static inline void dc_blocker_run(DcBlocker *blocker, const Run *run, Row *rows, int signals) {
    if (blocker->share != 0)
        run->kernels->block_dc(rows, blocker->offsets, blocker->share, signals, run->count);
}
