#include "dsp/measure/echoes.h"

#include "dsp/base/numeric.h"
#include "dsp/base/row.h"

enum { PIECE = 4 * TICK };

/* Erfc(1 / sqrt 2). */
static const double GAUSSIAN_SHARE = 0.3173105;

/* The mean under a Hann window of the squares, or with a threshold, of whether they exceed it. */
static double windowed(const Recording *recording, int centre, double threshold) {
    int half = max_int(ms_to_samples(DENSITY_WINDOW_MS / 2.0, recording->rate), 1);
    int first = max_int(centre - half, 0), end = min_int(centre + half, recording->length);
    double total = 0, weights = 1e-30;
    for (float piece[PIECE]; first < end; first += PIECE) {
        int count = min_int(PIECE, end - first);
        recording->read(recording->host, first, count, piece);
        for (int n = 0; n < count; n++) {
            /* This cubic is within 1% of the raised cosine. */
            double x = 1 - fabs((double)(first + n - centre)) / half, weight = x * x * (3 - 2 * x);
            double power = square(piece[n]);
            total += weight * (threshold < 0 ? power : power > threshold);
            weights += weight;
        }
    }
    return total / weights;
}

double echo_density(const Recording *recording, int centre) {
    return windowed(recording, centre, windowed(recording, centre, -1)) / GAUSSIAN_SHARE;
}

bool mean_density_step(MeanDensity *density, const Recording *recordings, int channels,
                       int centre) {
    double share = echo_density(&recordings[density->channel], centre) / channels;
    density->mean = density->channel ? density->mean + share : share;
    density->channel = (density->channel + 1) % channels;
    return !density->channel;
}

void onset_add(Onset *onset, const float *samples, int first, int count, double rate) {
    for (int n = 0; n < count; n++) {
        double ms = 1000.0 * (first + n) / rate;
        if (ms >= ECHO_SEARCH_MS)
            return;
        int at = (int)ms;
        if (fabsf(samples[n]) > fabsf(onset->peak[at])) {
            onset->peak[at] = samples[n];
            onset->peak_ms[at] = (float)ms;
        }
    }
}

static int strongest(const float *peaks) {
    int best = 0;
    for (int at = 0; at < ECHO_SEARCH_MS; at++)
        best = fabsf(peaks[at]) > fabsf(peaks[best]) ? at : best;
    return best;
}

Echoes echoes_find(const Onset *onset) {
    Onset left = *onset;
    float least = fabsf(onset->peak[strongest(onset->peak)]) / 4;
    Echoes echoes = {0};
    for (; echoes.count < MAX_ECHOES; echoes.count++) {
        int at = strongest(left.peak);
        if (fabsf(left.peak[at]) <= least)
            break;
        echoes.ms[echoes.count] = left.peak_ms[at];
        echoes.peak[echoes.count] = left.peak[at];
        left.peak[at] = 0;
    }
    return echoes;
}

int echoes_between(const Echoes *echoes, double from_ms, double to_ms) {
    for (int i = 0; i < echoes->count; i++)
        if (echoes->ms[i] >= from_ms && echoes->ms[i] < to_ms)
            return i;
    return -1;
}
