/* The tone that keeps fdn~'s level in each band whatever its decay. */
#pragma once

#include "dsp/reverbs/fdn/fdn.h"

/* For lines with those losses at 1 kHz. */
Tone fdn_tone(const FdnSettings *settings, bool with_tone, const double *losses, double rate);
