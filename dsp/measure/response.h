/* A response of one or more channels, and where its sound lies. */
#pragma once

#include "dsp/base/row.h"
#include "dsp/measure/recording.h"

typedef struct {
    const Recording *recordings; /* all of one length and rate */
    int channels;
    float peaks[MAX_RECORDED_CHANNELS], peak; /* of each; of all */
    int starts[MAX_RECORDED_CHANNELS];
    int start, end; /* the earliest of those; after the last sample that is not 0 */
} Response;

/* Up to a row of one channel's sound, from `at` samples after the start, over `peak`. The rest of
 * the row is silent. Returns how many samples. */
int response_read(const Response *response, int channel, int at, float peak, Row *row);
