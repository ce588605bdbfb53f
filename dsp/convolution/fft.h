/* A Fourier transform for convolution, done in place and in small steps.
 *
 * 2 N real samples become N complex values: their real parts, then their imaginary parts. They are
 * the spectrum at the odd multiples of 1 / (4 N) of the sample rate, in an order that only this
 * transform knows. The product of two spectra is that of the samples' convolution, in which what
 * wraps round past the end changes sign. */
#pragma once

#include "dsp/kernels/kernels.h"

typedef struct Fft Fft;

/* For any N that is a power of two from TICK to `largest`. NULL if the arena fails. */
Fft *fft_create(Arena *arena, const Kernels *kernels, int largest);
const Kernels *fft_kernels(const Fft *fft);

/* A transform is these steps, in order from 0. Each takes well under a microsecond. The data is
 * aligned as a row is. */
int fft_steps(const Fft *fft, int n);
void fft_forward_step(const Fft *fft, float *data, int n, int step);
/* It leaves the samples N times too large. */
void fft_inverse_step(const Fft *fft, float *data, int n, int step);
