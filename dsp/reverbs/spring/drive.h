/* The overdriven amplifier in front of a tank. It saturates at four times the sample rate, by the
 * mean of its curve between each two samples (Parker, Zavalishin and Le Bivic, 2016), so that
 * little aliases. What the curve takes from the loudness is given back. It is part of a network's
 * state. */
#pragma once

#include "dsp/base/update.h"
#include "dsp/kernels/block.h"

enum { DRIVE_PHASES = 4, DRIVE_TAPS = 12 };

typedef struct {
    Gain hardness; /* 0 is off */
    float filter[DRIVE_PHASES][DRIVE_TAPS], share;
    struct {
        float heard[DRIVE_TAPS + TICK], shaped[DRIVE_PHASES][DRIVE_TAPS + TICK];
        float last, powers[2][2]; /* before and after the curve, each smoothed twice */
    } past;
} Drive;

void drive_init(Drive *drive, double rate);
void drive_prepare(Drive *drive, double db, Update *update);
/* Gives `in` itself while it is off, and otherwise `spare`. */
const float *drive_run(Drive *drive, const Block *block, const float *in, Row *spare);
