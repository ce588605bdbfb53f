/* The figures of ISO 3382-1 (see recording.h), whose levels and times these are. They are read from
 * a response's decay curves. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/measure/direct_ratio.h"
#include "dsp/measure/iacc.h"

typedef struct {
    /* All 0 in an octave that the sample rate lacks. */
    double t30[OCTAVES], t20[OCTAVES], edt[OCTAVES];
    double c50_db[OCTAVES], c80_db[OCTAVES], centre_ms[OCTAVES];
    double mixing_ms, clarity_db, direct_db;
    bool is_of_pair; /* only then is there more */
    double iacc[IACC_PARTS][OCTAVES];
} Measures;

/* Those of the curve's octave. */
void measures_read_octave(Measures *measures, const DecayCurve *curve);
/* Those of all octaves together. */
void measures_read_whole(Measures *measures, const DecayCurve *curve, const DirectRatio *ratio);
void measures_send(const Measures *measures, const Sink *sink);
