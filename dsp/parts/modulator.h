/* The slow signals, within -1..1, that move delay lengths: one for each of many lines. */
#pragma once

#include "dsp/base/random.h"
#include "dsp/base/row.h"

typedef struct {
    uint32_t phase[MAX_CHANNELS]; /* an integer, so that neither rate nor depth ever drifts */
    uint32_t step[MAX_CHANNELS];  /* in half a tick */
    float start[MAX_CHANNELS], middle[MAX_CHANNELS], end[MAX_CHANNELS]; /* of this tick */
} Modulator;

/* Starts one line's signal at `turns` of its cycle. */
void modulator_start(Modulator *modulator, int line, double turns);
void modulator_set_rate(Modulator *modulator, int line, double hz, double rate);
void modulator_tick(Modulator *modulator, int lines);
