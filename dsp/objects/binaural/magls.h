/* Magnitude least squares (Schörkhuber, Zaunschirm and Höldrich, 2018). A few harmonics cannot
 * follow the phase of an ear's treble round the head, and a plain fit loses that treble. But the
 * ear does not use that phase either. So above a cutoff only the magnitudes are fitted, each bin
 * with the phases that the bin before it came out with. */
#pragma once

#include "dsp/objects/binaural/survey.h"

/* One ear's filters, in the survey's first `bins`: all channels of the first, then of the next. Of
 * no use if the arena fails. */
Split magls_design(Arena *arena, const Survey *survey, int ear, int order, int bins);
