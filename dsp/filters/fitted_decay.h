/* Absorption for decay times by octave, as a fitted cascade in each line. Above the last
 * octave's centre the decay goes on shortening as it did towards it. */
#pragma once

#include "dsp/filters/absorption.h"

/* As absorption_append, for a decay with bands. */
void fitted_decay_append(Bank *bank, const Decay *decay, const Loss *losses, int lines,
                         double rate);
