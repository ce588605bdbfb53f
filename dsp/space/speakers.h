/* A ring of speakers, and how a direction is shared among them. */
#pragma once

#include "dsp/base/numeric.h"

#include <stdbool.h>

enum { MAX_SPEAKERS = 16 };

typedef struct {
    int count;
    int clockwise[MAX_SPEAKERS]; /* the speakers in that order, from the rear */
    float azimuth[MAX_SPEAKERS]; /* of those, within -180..180 */
    bool smooth;
} Speakers;

typedef struct {
    int speaker[2];
    float gain[2];
} Pan;

/* Where a ring's speakers start: in pairs, left and right, from the front to the rear. */
static inline float ring_azimuth(int speaker, int count) {
    return hundredths((speaker % 2 ? 180.0 : -180.0) * (speaker | 1) / count);
}

void speakers_arrange(Speakers *speakers, const float *azimuths, int count, bool smooth);
/* Between two neighbours at a constant power, or wholly to the nearer one. */
Pan speakers_pan(const Speakers *speakers, float azimuth);
