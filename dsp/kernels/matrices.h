/* Mixing rows with each other. The loops are in matrix_kernels.h. */
#pragma once

#include "dsp/kernels/rows.h"

/* The Walsh-Hadamard transform, unscaled, of a power of two of rows. */
typedef void HadamardKernel(Row *rows, int signals, int count);

/* The same of eight rows from anywhere, each times its gain if there are any, to anywhere else.
 * With gains there may be `sides`: each row but the first is then smoothed, by taking that share
 * from either neighbour of a sample. */
typedef void MixEightKernel(float *const *to, const float *const *from, const float *gains,
                            const float *sides, int count);

/* Rotates two rows into each other, by an angle with that sine and cosine from n = first on. */
typedef void TurnKernel(Row *a, Row *b, Curve sine, Curve cosine, int first, int count);
