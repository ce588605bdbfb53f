#include "dsp/space/sphere_fit.h"

#include "dsp/base/numeric.h"
#include "dsp/base/row.h"

Direction spiral_direction(int index, int count) {
    double height = 1 - (2 * index + 1.0) / count;
    return direction_of((float)(360 * scatter(0, index)), (float)(asin(height) * 180 / PI));
}

/* Cholesky's L, for which L L' is the matrix, in place of its lower half. */
static void factorise(double *matrix, int size) {
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++) {
            double rest = matrix[i * size + j];
            for (int k = 0; k < j; k++)
                rest -= matrix[i * size + k] * matrix[j * size + k];
            matrix[i * size + j] = i == j ? sqrt(rest) : rest / matrix[j * size + j];
        }
}

/* Solves L L' x = weight row, and leaves x in the row. */
static void solve(const double *lower, int size, double weight, float *row) {
    double x[MAX_CHANNELS] = {0};
    for (int i = 0; i < size; i++) {
        double rest = weight * row[i];
        for (int k = 0; k < i; k++)
            rest -= lower[i * size + k] * x[k];
        x[i] = rest / lower[i * size + i];
    }
    for (int i = size - 1; i >= 0; i--) {
        double solved = x[i] / lower[i * size + i];
        row[i] = (float)solved;
        for (int k = 0; k < i; k++)
            x[k] -= lower[i * size + k] * solved;
    }
}

float *sphere_fit(Arena *arena, const FitPoint *points, int count, int first, int terms,
                  double damping) {
    float *rows = arena_take(arena, (size_t)count * terms, sizeof *rows);
    double *normal = arena_take(arena, (size_t)terms * terms, sizeof *normal);
    if (arena->failed)
        return NULL;
    Harmonics harmonics;
    harmonics_init(&harmonics, ambi_order_of(first + terms - 1));
    for (int p = 0; p < count; p++) {
        float gains[MAX_CHANNELS], *row = rows + p * terms;
        harmonics_at(&harmonics, points[p].at, gains);
        for (int i = 0; i < terms; i++) {
            row[i] = gains[first + i];
            for (int j = 0; j <= i; j++)
                normal[i * terms + j] += (double)points[p].weight * row[i] * row[j];
        }
    }
    for (int i = 0; i < terms; i++)
        normal[i * terms + i] *= 1 + damping;
    factorise(normal, terms);
    for (int p = 0; p < count; p++)
        solve(normal, terms, points[p].weight, rows + p * terms);
    return rows;
}
