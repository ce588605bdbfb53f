/* An impulse response in the form that a convolver takes: its first samples as they are, and the
 * spectra of partitions of growing size. */
#pragma once

#include "dsp/convolution/fft.h"

/* The room that a response of that many samples takes: a whole number of rows. */
size_t filter_floats(int length);
/* The largest transform that it needs, for fft_create. */
int filter_largest_fft(int length);

typedef struct {
    const Fft *fft;
    float *filter;
    /* Gives samples of the response, never past `length`, and a few thousand at most at a time. */
    void (*read)(void *host, int first, int count, float *to);
    void *host;
    int length;
    int done, step; /* how far it has got; start both at 0 */
} FilterBuild;

/* Does about a microsecond of the work. False once there is none left. */
bool filter_build_step(FilterBuild *build);
