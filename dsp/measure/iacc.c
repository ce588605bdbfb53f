#include "dsp/measure/iacc.h"

#include "dsp/base/numeric.h"
#include "dsp/filters/octaves.h"

#include <string.h>

enum { EARLY_MS = 80 };
/* An octave has next to nothing above three times its centre, so a product of two has nothing above
 * six times. Summing at that rate is as good as summing every sample. The least rate keeps the
 * parts' edges sharp in the bass. */
static const double SUMS_A_CYCLE = 6, LEAST_SUM_RATE = 3000;

void iacc_begin(Iacc *iacc, const Response *pair, const DecayCurve *curves, Envelope *envelope) {
    double rate = pair->recordings->rate;
    envelope_begin(envelope, 2, rate);
    iacc->pair = pair;
    iacc->envelope = envelope;
    iacc->max_lag = min_int((int)(rate / 1000), IACC_MAX_LAG);
    iacc->at = iacc->end = 0;
    size_t lags = 2 * (size_t)iacc->max_lag + 1;
    for (int octave = 0; octave < envelope->octaves; octave++) {
        IaccOctave *band = &iacc->octaves[octave];
        double sum_rate = at_least(SUMS_A_CYCLE * octave_hz(octave), LEAST_SUM_RATE);
        band->stride = max_int((int)(rate / sum_rate), 1);
        band->next = 0;
        band->ends[IACC_EARLY] = ms_to_samples(EARLY_MS + 1000 * envelope_delay(octave), rate);
        band->ends[IACC_LATE] =
            max_int((int)(curves[octave].end * envelope->bin_samples), band->ends[IACC_EARLY]);
        iacc->end = max_int(iacc->end, band->ends[IACC_LATE] + iacc->max_lag);
        memset(band->left, 0, lags * sizeof(double));
        memset(band->right, 0, lags * sizeof(double));
        for (IaccSums *sums = band->sums; sums < band->sums + IACC_PARTS; sums++) {
            sums->left = sums->right = 0;
            memset(sums->products, 0, lags * sizeof(double));
        }
    }
}

static void correlate(IaccOctave *band, const Row *left, const Row *right, int at, int max_lag) {
    int past = 2 * max_lag;
    for (int n = 0; n < TICK; n++) {
        band->left[past + n] = left->at[n];
        band->right[past + n] = right->at[n];
    }
    for (int end = min_int(at + TICK - max_lag, band->ends[IACC_LATE]); band->next < end;
         band->next += band->stride) {
        IaccSums *sums = &band->sums[band->next < band->ends[IACC_EARLY] ? IACC_EARLY : IACC_LATE];
        int now = past + band->next - at;
        double sample = band->left[now];
        const double *lagged = band->right + now - max_lag;
        sums->left += square(sample);
        sums->right += square(band->right[now]);
        for (int lag = 0; lag <= past; lag++)
            sums->products[lag] += sample * lagged[lag];
    }
    memmove(band->left, band->left + TICK, (size_t)past * sizeof(double));
    memmove(band->right, band->right + TICK, (size_t)past * sizeof(double));
}

bool iacc_step(Iacc *iacc) {
    Envelope *envelope = iacc->envelope;
    Row rows[2];
    for (int c = 0; c < 2; c++)
        response_read(iacc->pair, c, iacc->at, iacc->pair->peaks[c], &rows[c]);
    envelope_add(envelope, rows, TICK);
    const Row *left = envelope->filtered, *right = left + envelope->octaves + 1;
    for (int octave = 0; octave < envelope->octaves; octave++)
        if (iacc->octaves[octave].next < iacc->octaves[octave].ends[IACC_LATE])
            correlate(&iacc->octaves[octave], &left[octave], &right[octave], iacc->at,
                      iacc->max_lag);
    iacc->at += TICK;
    return iacc->at < iacc->end;
}

double iacc_coefficient(const Iacc *iacc, IaccPart part, int octave) {
    const IaccSums *sums = &iacc->octaves[octave].sums[part];
    if (octave >= iacc->envelope->octaves || !(sums->left * sums->right > 0))
        return 0;
    double largest = 0;
    for (int lag = 0; lag <= 2 * iacc->max_lag; lag++)
        largest = at_least(fabs(sums->products[lag]), largest);
    /* A lag moves the right channel's window, so the ratio can pass 1 by a little. */
    return at_most(largest / sqrt(sums->left * sums->right), 1);
}
