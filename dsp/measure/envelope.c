#include "dsp/measure/envelope.h"

#include "dsp/base/numeric.h"
#include "dsp/filters/octaves.h"

#include <complex.h>

enum { BINS_A_SECOND = 500, MAX_BINS = MAX_RESPONSE_SECONDS * BINS_A_SECOND + 1 };
/* Under this a recording holds drift and rumble, which would outlast any decay. */
static const double LOWEST_HZ = 20;

void envelope_init(Envelope *envelope, Arena *arena, const Kernels *kernels) {
    envelope->kernels = kernels;
    envelope->order = ENVELOPE_ORDER;
    bank_init(&envelope->filters, arena, ENVELOPE_CHANNELS * ENVELOPE_BANDS);
    for (int band = 0; band < ENVELOPE_BANDS; band++)
        envelope->totals[band] = arena_take(arena, MAX_BINS + 1, sizeof(double));
}

/* Of a band's upper edge to its centre. */
static double edge_ratio(const Envelope *envelope, int octave) {
    return envelope->has_narrow_top && octave == OCTAVES - 1 ? exp2(1 / 6.0) : sqrt(2);
}

double envelope_width(const Envelope *envelope, int octave) {
    double hz = octave_hz(octave), ratio = edge_ratio(envelope, octave);
    return at_most(hz * ratio, MAX_BAND_OF_RATE * envelope->rate) - hz / ratio;
}

/* A Butterworth band-pass: each pole p of the low-pass becomes the roots of s^2 - p width s +
 * centre^2. */
static void design_octave(Envelope *envelope, int lane, int octave) {
    Bank *bank = &envelope->filters;
    int order = envelope->order;
    double low = prewarp(octave_hz(octave) / edge_ratio(envelope, octave), envelope->rate),
           high = prewarp(octave_hz(octave) * edge_ratio(envelope, octave), envelope->rate);
    double width = high - low;
    for (int section = 0; section < order; section++) {
        double angle = PI * (section | 1) / (2 * order);
        double complex half = width / 2 * (I * cos(angle) - sin(angle));
        double complex pole = half + (section % 2 ? 1 : -1) * csqrt(half * half - low * high);
        bank_set(bank, section, lane,
                 biquad_bilinear(0, width, 0, -2 * creal(pole), square(cabs(pole))));
    }
}

/* From one edge of the band to the other, the phase turns by a quarter for each order. */
double envelope_delay(int octave) { return ENVELOPE_ORDER / 4.0 / (octave_hz(octave) / sqrt(2)); }

void envelope_begin(Envelope *envelope, int channels, double rate) {
    envelope->channels = channels;
    envelope->rate = rate;
    envelope->bin_samples = (int)ceil(rate / BINS_A_SECOND);
    envelope->bins = envelope->filled = envelope->octaves = 0;
    while (envelope->octaves < OCTAVES && octave_hz(envelope->octaves) < MAX_BAND_OF_RATE * rate)
        envelope->octaves++;
    bank_begin(&envelope->filters);
    bank_extend(&envelope->filters, envelope->order);
    for (int c = 0, lane = 0; c < channels; c++, lane++) {
        for (int octave = 0; octave < envelope->octaves; octave++)
            design_octave(envelope, lane++, octave);
        for (int section = 0; section < envelope->order; section++)
            bank_set(&envelope->filters, section, lane,
                     section < 2 ? biquad_highpass(prewarp(LOWEST_HZ, rate)) : (Biquad){.b0 = 1});
    }
    bank_finish(&envelope->filters, channels * (envelope->octaves + 1), &envelope->filters,
                &(Update){rate, .fresh = true});
    for (int band = 0; band < ENVELOPE_BANDS; band++)
        envelope->totals[band][1] = 0;
}

static float energy(const float *samples, int count) {
    float parts[8] = {0}, total = 0;
    int n = 0;
    for (; n + 8 <= count; n += 8)
        for (int k = 0; k < 8; k++)
            parts[k] += samples[n + k] * samples[n + k];
    for (; n < count; n++)
        total += samples[n] * samples[n];
    for (int k = 0; k < 8; k++)
        total += parts[k];
    return total;
}

void envelope_add(Envelope *envelope, const Row *rows, int count) {
    int each = envelope->octaves + 1, lanes = envelope->channels * each;
    const float *from[ENVELOPE_CHANNELS * ENVELOPE_BANDS];
    for (int lane = 0; lane < lanes; lane++)
        from[lane] = rows[lane / each].at;
    bank_run(&envelope->filters, NULL, &(Block){envelope->kernels, count}, from,
             envelope->filtered);
    for (int at = 0; at < count && envelope->bins < MAX_BINS - 1;) {
        int span = min_int(count - at, envelope->bin_samples - envelope->filled),
            next = envelope->bins + 1;
        for (int lane = 0; lane < lanes; lane++) {
            int band = lane % each < envelope->octaves ? lane % each : ALL_OCTAVES;
            envelope->totals[band][next] += energy(envelope->filtered[lane].at + at, span);
        }
        at += span;
        envelope->filled += span;
        if (envelope->filled < envelope->bin_samples)
            break;
        envelope->filled = 0;
        envelope->bins = next;
        for (int band = 0; band < ENVELOPE_BANDS; band++)
            envelope->totals[band][next + 1] = envelope->totals[band][next];
    }
}

double envelope_total(const Envelope *envelope, int band, double bins) {
    bins = clamp(bins, 0, envelope->bins);
    const double *totals = envelope->totals[band] + (int)bins;
    return totals[0] + (bins - (int)bins) * (totals[1] - totals[0]);
}
