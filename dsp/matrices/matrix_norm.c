#include "dsp/matrices/matrix_norm.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"
#include "dsp/base/row.h"

/* A symmetric tridiagonal matrix. */
typedef struct {
    int size;
    double diagonal[MAX_CHANNELS], beside[MAX_CHANNELS];
} Tridiagonal;

static double dot(const double *a, const double *b, int size) {
    double total = 0;
    for (int i = 0; i < size; i++)
        total += a[i] * b[i];
    return total;
}

static double sum_of_squares(const float *entries, int size) {
    double total = 0;
    for (int i = 0; i < size * size; i++)
        total += square(entries[i]);
    return total;
}

/* to += scale A'A x */
static void add_gram_product(double *to, const float *entries, int size, double scale,
                             const double *x) {
    for (const float *row = entries; row < entries + size * size; row += size) {
        double along = 0;
        for (int k = 0; k < size; k++)
            along += row[k] * x[k];
        for (int k = 0; k < size; k++)
            to[k] += scale * along * row[k];
    }
}

/* Lanczos's iteration on scale A'A. The power method would fall short, and so leave a loop gain
 * above 1, just where it matters: when the matrix is nearly orthogonal. */
static Tridiagonal tridiagonalise(const float *entries, int size, double scale) {
    Tridiagonal t = {0};
    double x[MAX_CHANNELS] = {0}, next[MAX_CHANNELS] = {0};
    Random random = random_start(0, 0);
    for (int k = 0; k < size; k++)
        x[k] = random_signed(&random);
    double length = sqrt(dot(x, x, size));
    for (int k = 0; k < size; k++)
        x[k] /= length;
    while (t.size < size && length > 1e-12) {
        add_gram_product(next, entries, size, scale, x);
        double along = t.diagonal[t.size] = dot(next, x, size);
        for (int k = 0; k < size; k++)
            next[k] -= along * x[k];
        length = t.beside[t.size++] = sqrt(dot(next, next, size));
        for (int k = 0; k < size && length > 0; k++) {
            double previous = x[k];
            x[k] = next[k] / length;
            next[k] = -length * previous;
        }
    }
    return t;
}

/* Sturm's test: every pivot of (bound I - T) is positive. */
static bool above_all_eigenvalues(const Tridiagonal *t, double bound) {
    double pivot = 1;
    for (int i = 0; i < t->size && pivot > 0; i++)
        pivot = bound - t->diagonal[i] - (i ? square(t->beside[i - 1]) / pivot : 0);
    return pivot > 0;
}

double largest_singular_value(const float *entries, int size) {
    double total = sum_of_squares(entries, size), low = 0, high = 1;
    if (total == 0)
        return 0;
    Tridiagonal t = tridiagonalise(entries, size, 1 / total);
    for (int halving = 0; halving < 40; halving++) {
        double middle = (low + high) / 2;
        if (above_all_eigenvalues(&t, middle))
            high = middle;
        else
            low = middle;
    }
    return sqrt(high * total);
}

/* The squares of the singular values sum to those of the entries. */
bool is_lossless(const float *entries, int size, double largest) {
    return sum_of_squares(entries, size) > (1 - 1e-6) * size * square(largest);
}
