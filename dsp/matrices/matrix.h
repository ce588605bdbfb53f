/* Feedback matrices. All the named ones are orthogonal: they lose no energy, and add none. */
#pragma once

#include "dsp/kernels/block.h"

#include <stdint.h>

typedef enum {
    MATRIX_HADAMARD,    /* Sylvester's, for a power of two of lines */
    MATRIX_HOUSEHOLDER, /* each line gets itself, less 2/N of the sum */
    MATRIX_CIRCULANT,   /* each line gets the next, less 2/N of the sum */
    MATRIX_RANDOM,
    MATRIX_IDENTITY,
    MATRIX_STAUTNER, /* for four lines */
    MATRIX_GIVEN,
    MATRIX_PERMUTED, /* these three are in matrix_families.h */
    MATRIX_EIGENVALUES,
    MATRIX_JUNCTION,
} MatrixKind;

typedef struct {
    MatrixKind kind;
    int size;
    uint32_t seed;
    float scale;    /* what matrix_run leaves for its caller to multiply by */
    float *entries; /* by rows; or the sources of a permutation, or the scales of a junction */
} Matrix;

void matrix_init(Matrix *matrix, Arena *arena, int largest);
bool matrix_exists(MatrixKind kind, int size);
/* The best mixer for its cost that exists at this size. */
MatrixKind matrix_fallback(int size);

void matrix_design(Matrix *matrix, MatrixKind kind, int size, uint32_t seed);
/* `entries` are by rows. */
void matrix_give(Matrix *matrix, const float *entries, int size, double scale);
/* `scratch` has as many rows as the matrix. */
void matrix_run(const Matrix *matrix, const Block *block, Row *rows, Row *scratch);
