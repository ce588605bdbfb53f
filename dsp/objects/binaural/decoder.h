/* The filters from AmbiX to the ears of one head, at one order and rate, ready for a convolver. */
#pragma once

#include "dsp/convolution/convolver.h"
#include "dsp/objects/binaural/head.h"

typedef struct {
    Arena arena;
    int order;
    double rate;
    /* Then half the routes will do. They give what the ears share, and what the left one adds and
     * the right one takes away. */
    bool is_symmetric;
    const Fft *fft;
    Route routes[EARS * MAX_CHANNELS];
    int route_count;
} Decoder;

int decoder_length(double rate);
/* For a head with no fault. NULL if there is not enough memory. */
Decoder *decoder_create(const Head *head, int order, double rate, const Kernels *kernels);
void decoder_destroy(Decoder *decoder);
