/* Equalisers with a gain for each octave from 31.5 Hz to 16 kHz. They are staircases: a shelf
 * between each two octaves steps from one gain to the next. */
#pragma once

#include "dsp/filters/bank.h"

static inline double octave_hz(int octave) { return 1000.0 / (1 << OCTAVE_1K) * (1 << octave); }

/* Appends absorption with those decay times, to lines that lose `losses` nepers at 1 kHz. No line
 * loses less than its `least` at any frequency, nor ever gains. */
void octaves_absorb(Bank *bank, const float seconds[OCTAVES], const double *losses,
                    const double *least, int lines, double rate);

/* Appends the same equaliser to every lane; none if it is flat. `levels` are in nepers. */
void octaves_equalise(Bank *bank, const double levels[OCTAVES], int lanes, double rate);
