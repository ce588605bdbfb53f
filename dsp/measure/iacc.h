/* The interaural cross-correlation coefficient of ISO 3382-1 (see recording.h), annex B, by octave:
 *
 *   max over |lag| <= 1 ms of |sum l(t) r(t + lag)| / sqrt(sum l(t)^2 sum r(t)^2)
 *
 * The early sums are of the first 80 ms, and the late ones go on until the decay meets the noise.
 */
#pragma once

#include "dsp/measure/decay_curve.h"
#include "dsp/measure/response.h"

enum { IACC_MAX_LAG = 768 }; /* samples: 1 ms at the highest rate */

typedef enum { IACC_EARLY, IACC_LATE, IACC_PARTS } IaccPart;

typedef struct {
    double left, right, products[2 * IACC_MAX_LAG + 1];
} IaccSums;

typedef struct {
    /* The newest row, after as much of the past as the lags need. */
    double left[2 * IACC_MAX_LAG + TICK], right[2 * IACC_MAX_LAG + TICK];
    int next, stride;     /* of the times that are summed */
    int ends[IACC_PARTS]; /* in samples from the start */
    IaccSums sums[IACC_PARTS];
} IaccOctave;

typedef struct {
    const Response *pair;
    Envelope *envelope;
    int max_lag, at, end;
    IaccOctave octaves[OCTAVES];
} Iacc;

/* It borrows an envelope for its filters, which is not that of the octaves' curves. */
void iacc_begin(Iacc *iacc, const Response *pair, const DecayCurve *curves, Envelope *envelope);
/* False once there is nothing left to do. */
bool iacc_step(Iacc *iacc);
/* 0 if the sample rate lacks the octave, or the part has no sound in it. */
double iacc_coefficient(const Iacc *iacc, IaccPart part, int octave);
