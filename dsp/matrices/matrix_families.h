/* Lossless matrices that follow from a short list of numbers. */
#pragma once

#include "dsp/matrices/matrix.h"

/* Jot's J - 2/N u u'. Line i gets line sources[i], counted from 1, less 2/N of the sum. */
void matrix_permute(Matrix *matrix, const float *sources, int size);

/* Rocchesso and Smith's (1997). Its eigenvalues are the DFT of its first row, and these are the
 * angles of the first few, in degrees. The others are their conjugates. */
void matrix_circulate(Matrix *matrix, const float *degrees, int size);
static inline int circulant_angles(int size) { return size / 2 + 1; }
/* Such an eigenvalue is its own conjugate, so its angle must be 0 or 180. */
static inline bool circulant_angle_is_real(int k, int size) { return 2 * k % size == 0; }

/* Smith's junction of waveguides (1985), which turns pressures p into 2 sum(Y p) / sum(Y) - p.
 * That keeps sum(Y p^2) and not sum(p^2), so it would grow if it were spun or crossfaded. Here line
 * i carries scales[i] p, with a mean square of 1 for the scales, and the matrix is orthogonal.
 * `admittances` may be NULL, for equal ones. */
void matrix_scatter(Matrix *matrix, const float *admittances, int size);
static inline const float *junction_scales(const Matrix *matrix) {
    return matrix->kind == MATRIX_JUNCTION ? matrix->entries : NULL;
}
