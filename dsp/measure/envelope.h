/* The energy of a response over time, in each octave and in all. It is kept as a running total, so
 * that the energy of any stretch takes one subtraction. */
#pragma once

#include "dsp/filters/bank.h"

enum { ALL_OCTAVES = OCTAVES, ENVELOPE_BANDS, ENVELOPE_CHANNELS = 2, MAX_RESPONSE_SECONDS = 60 };

/* A band is measured if its centre lies under this share of the rate, which lets in the third
 * octave at 20 kHz from 44.1 kHz on. */
static const double MAX_BAND_OF_RATE = 0.47;

typedef struct {
    Bank filters;
    Row filtered[ENVELOPE_CHANNELS * ENVELOPE_BANDS];
    const Kernels *kernels;
    double *totals[ENVELOPE_BANDS]; /* before each bin */
    int octaves;                    /* that the sample rate has */
    int order;                      /* of the filters, from the next beginning */
    /* The top band is a third of an octave. A whole one hears little but its lowest part, which air
     * leaves ringing twice as long as its centre. */
    bool has_narrow_top;
    int channels, bins, bin_samples, filled;
    double rate;
} Envelope;

void envelope_init(Envelope *envelope, Arena *arena, const Kernels *kernels);
void envelope_begin(Envelope *envelope, int channels, double rate);
/* Takes in up to a row of each channel. Their energies add up. */
void envelope_add(Envelope *envelope, const Row *rows, int count);

static inline double envelope_bin_seconds(const Envelope *envelope) {
    return envelope->bin_samples / envelope->rate;
}
enum { ENVELOPE_ORDER = 6 }; /* of the filters, unless `order` is changed */
/* At that order: by how many seconds an octave's filter delays the energy that it passes. */
double envelope_delay(int octave);
/* In hertz. */
double envelope_width(const Envelope *envelope, int octave);
/* Before a place counted in bins, which need not be whole. */
double envelope_total(const Envelope *envelope, int band, double bins);
