#include "dsp/measure/response.h"

#include "dsp/base/numeric.h"

int response_read(const Response *response, int channel, int at, float peak, Row *row) {
    const Recording *recording = &response->recordings[channel];
    int count = clamp_int(response->end - response->start - at, 0, TICK);
    *row = SILENCE;
    if (count)
        recording->read(recording->host, response->start + at, count, row->at);
    /* The bounds hold even if the recording is being written over. */
    for (int n = 0; n < count; n++)
        row->at[n] = min_float(max_float(row->at[n] / peak, -1), 1);
    return count;
}
