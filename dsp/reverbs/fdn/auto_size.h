/* What `size auto` decides. Each of these gives the plain setting while it is off. */
#pragma once

#include "dsp/reverbs/fdn/fdn.h"

/* The last so many lines turn at that rate. */
typedef struct {
    int lines;
    double hz;
} Spinning;

/* What that many staggered lines add up to at size 1, where they suit the default decay. */
double fdn_staggered_ms(int lines);

Size fdn_size(const void *wanted);
EarlyScale early_scale(const FdnSettings *settings, const Update *update);
Spinning spinning_of(const FdnSettings *settings, const Update *update);
/* Takes the gains for the present layout towards those of the next. */
LoopGains ease_next_step(LoopGains gains, int lines, const Update *update);
