#include "dsp/match/ears.h"

#include "dsp/base/numeric.h"

#include <string.h>

/* Steeper filters ring for longer, and would blur the early part. */
enum { FILTER_ORDER = 3 };
/* What lies further under the loudest window counts for less. */
static const double RANGE = 1e-3;

void ears_init(Ears *ears, Arena *arena) {
    for (int s = 0; s < SIDES; s++) {
        envelope_init(&ears->sides[s], arena, kernels_choose(NULL));
        ears->sides[s].order = FILTER_ORDER;
        ears->sides[s].has_narrow_top = true;
    }
}

void ears_begin(Ears *ears, double seconds, double rate) {
    for (int s = 0; s < SIDES; s++)
        envelope_begin(&ears->sides[s], 1, rate);
    ears->heard = 0;
    ears->first = (int)(seconds * rate);
    memset(ears->products, 0, sizeof ears->products);
}

static int window_samples(const Ears *ears) {
    return max_int(ms_to_samples(COHERENCE_WINDOW_MS, ears->sides->rate), 1);
}

void ears_add(Ears *ears, const Row rows[SIDES], const int counts[SIDES]) {
    for (int s = 0; s < SIDES; s++)
        if (counts[s] > 0)
            envelope_add(&ears->sides[s], &rows[s], counts[s]);
    int window = (ears->heard - ears->first) / window_samples(ears);
    bool counts_now = ears->heard >= ears->first && window < COHERENCE_WINDOWS;
    for (int b = 0; counts_now && b < ears->sides->octaves; b++) {
        const float *left = ears->sides[0].filtered[b].at, *right = ears->sides[1].filtered[b].at;
        double sums[3] = {0};
        for (int n = 0; n < min_int(counts[0], counts[1]); n++) {
            sums[0] += (double)left[n] * left[n];
            sums[1] += (double)right[n] * right[n];
            sums[2] += (double)left[n] * right[n];
        }
        for (int k = 0; k < 3; k++)
            ears->products[b][window][k] += sums[k];
    }
    ears->heard += max_int(counts[0], counts[1]);
}

int ears_clear_windows(const Ears *ears, const DecayCurve *curve) {
    double clear = curve->end * curve->envelope->bin_samples - ears->first;
    return (int)clamp(clear / window_samples(ears), 2, COHERENCE_WINDOWS);
}

double ears_coherence(const Ears *ears, int octave, int windows) {
    const double(*products)[3] = ears->products[octave];
    double powers[COHERENCE_WINDOWS], loudest = 1e-300, sums[3] = {0};
    for (int w = 0; w < windows; w++) {
        const double *before = products[max_int(w - 1, 0)],
                     *after = products[min_int(w + 1, windows - 1)];
        powers[w] = before[0] + before[1] + products[w][0] + products[w][1] + after[0] + after[1];
        loudest = at_least(loudest, powers[w]);
    }
    for (int w = 0; w < windows; w++)
        for (int k = 0; k < 3; k++)
            sums[k] += products[w][k] / at_least(powers[w], RANGE * loudest);
    return sums[2] / sqrt(at_least(sums[0] * sums[1], 1e-300));
}

double ears_gain_db(const Envelope *side, int octave, double energy) {
    double share = at_least(2 * envelope_width(side, octave) / side->rate, 1e-9);
    return 10 * log10(at_least(energy / share, 1e-40));
}
