#include "dsp/matrices/matrix.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

#include <string.h>

void matrix_init(Matrix *matrix, Arena *arena, int largest) {
    matrix->entries = arena_take(arena, (size_t)largest * largest, sizeof(float));
}

bool matrix_exists(MatrixKind kind, int size) {
    if (kind == MATRIX_HADAMARD)
        return size == power_of_two_above(size);
    return kind != MATRIX_STAUTNER || size == 4;
}

MatrixKind matrix_fallback(int size) {
    if (matrix_exists(MATRIX_HADAMARD, size))
        return MATRIX_HADAMARD;
    return size <= 24 ? MATRIX_RANDOM : MATRIX_CIRCULANT;
}

/* A product of plane rotations is orthogonal by construction (Stautner and Puckette, 1982). Each
 * round turns every row against one a doubling distance away, by about 45 degrees. */
static void design_random(Matrix *matrix) {
    int size = matrix->size;
    Random random = random_start(matrix->seed, (uint32_t)size);
    memset(matrix->entries, 0, (size_t)(size * size) * sizeof(float));
    for (int i = 0; i < size; i++)
        matrix->entries[i * size + i] = 1;
    for (int apart = 1; apart < size; apart *= 2)
        for (int i = 0; i < size; i++) {
            float *a = &matrix->entries[i * size], *b = &matrix->entries[(i + apart) % size * size];
            double slope = copysign(1 + 0.5 * random_signed(&random), random_signed(&random));
            double cosine = 1 / sqrt(1 + square(slope)), sine = slope * cosine;
            for (int k = 0; k < size; k++) {
                double turned = cosine * a[k] - sine * b[k];
                b[k] = (float)(sine * a[k] + cosine * b[k]);
                a[k] = (float)turned;
            }
        }
}

void matrix_design(Matrix *matrix, MatrixKind kind, int size, uint32_t seed) {
    static const float STAUTNER[] = {0, 1, 1, 0, -1, 0, 0, -1, 1, 0, 0, -1, 0, 1, -1, 0};
    if (matrix->kind == kind && matrix->size == size && matrix->seed == seed)
        return;
    matrix->kind = kind;
    matrix->size = size;
    matrix->seed = seed;
    matrix->scale = kind == MATRIX_HADAMARD ? (float)sqrt(1.0 / size) : 1;
    if (kind == MATRIX_RANDOM)
        design_random(matrix);
    if (kind == MATRIX_STAUTNER)
        matrix_give(matrix, STAUTNER, size, sqrt(0.5));
}

void matrix_give(Matrix *matrix, const float *entries, int size, double scale) {
    matrix->kind = MATRIX_GIVEN;
    matrix->size = size;
    matrix->scale = 1;
    for (int i = 0; i < size * size; i++)
        matrix->entries[i] = (float)(entries[i] * scale);
}

/* -2/N times the sum of the rows, each by its scale if there are any. */
static void find_reflection(Row *total, const Block *block, const Row *rows, const float *scales,
                            int size) {
    const float *from[MAX_CHANNELS] = {0};
    float gains[MAX_CHANNELS] = {0};
    for (int i = 0; i < size; i++) {
        from[i] = rows[i].at;
        gains[i] = -2.0F / (float)size * (scales ? scales[i] : 1);
    }
    block->kernels->sum(total->at, from, gains, size, block->count);
}

static void add_two(const Block *block, Row *to, const Row *a, const Row *b, const float gains[2]) {
    block->kernels->sum(to->at, (const float *[]){a->at, b->at}, gains, 2, block->count);
}

/* Takes 2/N of the sum from each row, and then moves the rows up by `shift`. */
static void reflect(const Block *block, Row *rows, int size, int shift, Row *scratch) {
    Row total;
    find_reflection(&total, block, rows, NULL, size);
    *scratch = rows[0];
    for (int i = 0; i < size; i++) {
        const Row *own = i + shift < size ? &rows[i + shift] : scratch;
        add_two(block, &rows[i], own, &total, (const float[]){1, 1});
    }
}

static void permute(const Matrix *matrix, const Block *block, Row *rows, Row *scratch) {
    Row total;
    find_reflection(&total, block, rows, NULL, matrix->size);
    memcpy(scratch, rows, (size_t)matrix->size * sizeof *rows);
    for (int i = 0; i < matrix->size; i++)
        add_two(block, &rows[i], &scratch[(int)matrix->entries[i] - 1], &total,
                (const float[]){1, 1});
}

static void meet_at_junction(const Matrix *matrix, const Block *block, Row *rows) {
    Row total;
    find_reflection(&total, block, rows, matrix->entries, matrix->size);
    for (int i = 0; i < matrix->size; i++)
        add_two(block, &rows[i], &rows[i], &total, (const float[]){-1, -matrix->entries[i]});
}

static void multiply(const Matrix *matrix, const Block *block, Row *rows, Row *scratch) {
    int size = matrix->size;
    const float *from[MAX_CHANNELS];
    memcpy(scratch, rows, (size_t)size * sizeof *rows);
    for (int i = 0; i < size; i++)
        from[i] = scratch[i].at;
    for (int i = 0; i < size; i++)
        block->kernels->sum(rows[i].at, from, &matrix->entries[i * size], size, block->count);
}

void matrix_run(const Matrix *matrix, const Block *block, Row *rows, Row *scratch) {
    switch (matrix->kind) {
    case MATRIX_HADAMARD:
        block->kernels->hadamard(rows, matrix->size, block->count);
        break;
    case MATRIX_HOUSEHOLDER:
    case MATRIX_CIRCULANT:
        reflect(block, rows, matrix->size, matrix->kind == MATRIX_CIRCULANT, scratch);
        break;
    case MATRIX_PERMUTED:
        permute(matrix, block, rows, scratch);
        break;
    case MATRIX_JUNCTION:
        meet_at_junction(matrix, block, rows);
        break;
    case MATRIX_IDENTITY:
        break;
    default:
        multiply(matrix, block, rows, scratch);
    }
}
