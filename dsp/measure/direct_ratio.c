#include "dsp/measure/direct_ratio.h"

#include "dsp/base/numeric.h"

enum { PIECE = 256, SAMPLES_A_STEP = 4096 };
enum { SMEAR_MS = 48 }; /* about a cycle at the 20 Hz of the envelope's high-pass */

typedef struct {
    double energy;
    int loudest;
} Stretch;

static Stretch read_stretch(const Recording *recording, int first, int end) {
    Stretch stretch = {0, first};
    float piece[PIECE], peak = 0;
    for (first = max_int(first, 0); first < end; first += PIECE) {
        int count = min_int(PIECE, end - first);
        recording->read(recording->host, first, count, piece);
        for (int n = 0; n < count; n++) {
            stretch.energy += square(piece[n]);
            stretch.loudest = fabsf(piece[n]) > peak ? first + n : stretch.loudest;
            peak = max_float(peak, fabsf(piece[n]));
        }
    }
    return stretch;
}

/* The curve's high-pass smears the direct sound, so samples stand in until that has gone. */
void direct_ratio_begin(DirectRatio *ratio, const Response *response, const DecayCurve *curve) {
    double rate = response->recordings->rate;
    int latest = 0, bin = curve->envelope->bin_samples;
    for (int c = 0; c < response->channels; c++)
        latest = max_int(latest, response->starts[c] - response->start);
    int smeared = (latest + ms_to_samples(SMEAR_MS, rate)) / bin * bin;
    double share = square(db_to_gain(decay_curve_level(curve, smeared / rate)));
    *ratio = (DirectRatio){response, .known = response->start + smeared,
                           .rest = square(response->peak) * curve->energy * share};
}

bool direct_ratio_step(DirectRatio *ratio) {
    const Recording *recording = &ratio->response->recordings[ratio->channel];
    if (!ratio->at) {
        int start = ratio->response->starts[ratio->channel];
        int half = ms_to_samples(DIRECT_SOUND_MS, recording->rate);
        ratio->at = read_stretch(recording, start, start + half).loudest + half;
        ratio->direct += read_stretch(recording, start - half, ratio->at).energy;
    }
    int end = min_int(ratio->at + SAMPLES_A_STEP, ratio->known);
    ratio->rest += read_stretch(recording, ratio->at, end).energy;
    ratio->at = end < ratio->known ? end : 0;
    ratio->channel += !ratio->at;
    return ratio->channel < ratio->response->channels;
}
