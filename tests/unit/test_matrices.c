/* The feedback matrices, their norm, and the patterns of signs into and out of the lines. */
#include "tests/unit/support.h"

#include "dsp/parts/matrix.h"
#include "dsp/parts/matrix_norm.h"
#include "dsp/parts/walsh.h"

#include <string.h>

static Matrix matrix;
static Row rows[MAX_CHANNELS], scratch[MAX_CHANNELS];
static float entries[MAX_CHANNELS * MAX_CHANNELS];

/* Sample n of the input is unit vector n, so the output is the matrix itself. */
static void measure_entries(int size) {
    for (int i = 0; i < size; i++) {
        rows[i] = SILENCE;
        rows[i].at[i] = 1;
    }
    matrix_run(&matrix, &(Run){kernels_choose(NULL), size}, rows, scratch);
    for (int i = 0; i < size * size; i++)
        entries[i] = matrix.scale * rows[i / size].at[i % size];
}

static void measure_design(MatrixKind kind, int size, uint32_t seed) {
    describe("kind %d, size %d", kind, size);
    matrix_design(&matrix, kind, size, seed);
    measure_entries(size);
}

static void assert_orthogonal(int size) {
    for (int i = 0; i < size; i++)
        for (int k = 0; k <= i; k++) {
            double product = 0;
            for (int n = 0; n < size; n++)
                product += (double)entries[i * size + n] * entries[k * size + n];
            assert_near(product, i == k, 1e-6);
        }
}

TEST(named_matrices_are_orthogonal_at_every_size) {
    for (int size = 1; size <= MAX_CHANNELS; size++) {
        assert_true(matrix_exists(matrix_fallback(size), size));
        for (MatrixKind kind = 0; kind < MATRIX_GIVEN; kind++) {
            bool exists = kind == MATRIX_HADAMARD ? (size & (size - 1)) == 0
                                                  : kind != MATRIX_STAUTNER || size == 4;
            assert_int_equal(matrix_exists(kind, size), exists);
            if (exists) {
                measure_design(kind, size, 7);
                assert_orthogonal(size);
            }
        }
    }
}

static double formula(MatrixKind kind, int size, int row, int column) {
    if (kind == MATRIX_HADAMARD)
        return sylvester(row, column) / sqrt(size);
    if (kind == MATRIX_IDENTITY)
        return row == column;
    return (column == (row + (kind == MATRIX_CIRCULANT)) % size) - 2.0 / size;
}

TEST(named_matrices_follow_their_formulas) {
    static const MatrixKind KINDS[] = {MATRIX_HADAMARD, MATRIX_HOUSEHOLDER, MATRIX_CIRCULANT,
                                       MATRIX_IDENTITY};
    for (int k = 0; k < COUNT_OF(KINDS); k++)
        for (int size = 1; size <= MAX_CHANNELS; size += KINDS[k] == MATRIX_HADAMARD ? size : 1) {
            measure_design(KINDS[k], size, 0);
            for (int i = 0; i < size * size; i++)
                assert_near(entries[i], formula(KINDS[k], size, i / size, i % size), 1e-6);
        }
}

TEST(the_random_matrix_depends_on_its_seed_alone) {
    float first[12 * 12];
    measure_design(MATRIX_RANDOM, 12, 1);
    memcpy(first, entries, sizeof first);
    measure_design(MATRIX_RANDOM, 12, 2);
    assert_memory_not_equal(first, entries, sizeof first);
    measure_design(MATRIX_RANDOM, 12, 1);
    assert_memory_equal(first, entries, sizeof first);
}

TEST(a_given_matrix_is_read_by_rows) {
    static const float GIVEN[] = {1, 2, 3, 4, 5, 6, 7, 8, 9};
    matrix_give(&matrix, GIVEN, 3, 0.5);
    measure_entries(3);
    for (int i = 0; i < 9; i++)
        assert_near(entries[i], GIVEN[i] / 2, 0);
}

/* One orthogonal matrix times a diagonal one times another has the diagonal's singular values. */
TEST(the_largest_singular_value_is_found) {
    static Matrix second;
    Random random = random_start(1, 0);
    for (int size = 1; size <= MAX_CHANNELS; size++) {
        measure_design(MATRIX_RANDOM, size, 1);
        assert_near(largest_singular_value(entries, size), 1, 1e-6);
        assert_that(is_lossless(entries, size, largest_singular_value(entries, size)));
        double largest = 0, scale = pow(10, random_between(&random, -20, 20));
        for (int i = 0; i < size; i++) {
            double value = scale * random_signed(&random);
            largest = at_least(largest, fabs(value));
            for (int n = 0; n < size; n++)
                rows[i].at[n] = (float)(value * entries[i * size + n]);
        }
        matrix_design(&second, MATRIX_RANDOM, size, 2);
        matrix_run(&second, &(Run){kernels_choose(NULL), size}, rows, scratch);
        for (int i = 0; i < size * size; i++)
            entries[i] = second.scale * rows[i / size].at[i % size];
        assert_near(largest_singular_value(entries, size) / largest, 1, 1e-5);
        assert_that(is_lossless(entries, size, largest) == (size == 1));
    }
    assert_near(largest_singular_value(SILENCE.at, 8), 0, 0);
    assert_near(largest_singular_value((const float[]){0, 3, 0, 0}, 2), 3, 1e-9);
    assert_near(largest_singular_value((const float[]){1, -1, 1, -1}, 2), 2, 1e-9);
}

static void check_spread(const Run *run, Random *random, int lines, int channels) {
    Walsh walsh;
    Row weights, sources[MAX_CHANNELS], result[MAX_CHANNELS];
    const float *from[MAX_CHANNELS];
    float *to[MAX_CHANNELS];
    fill_rows(random, &weights, 1, lines);
    fill_rows(random, rows, lines, run->count);
    fill_rows(random, sources, channels, run->count);
    point_at_rows(from, sources, channels);
    for (int i = 0; i < MAX_CHANNELS; i++)
        to[i] = result[i].at;
    walsh_design_spread(&walsh, channels, weights.at, lines);
    walsh_spread(&walsh, run, from, rows, 0.5F, to, scratch);
    for (int i = 0; i < lines; i++)
        for (int n = 0; n < run->count; n++) {
            double total = 0;
            for (int c = 0; c < channels; c++)
                total += (double)sylvester(c, i) * from[c][n];
            assert_near(result[i].at[n], 0.5 * rows[i].at[n] + weights.at[i] * total, 1e-5);
        }
}

static void check_gather(const Run *run, Random *random, int lines, int channels) {
    Walsh walsh;
    Row gathered[MAX_CHANNELS], picked[MAX_CHANNELS];
    int size = power_of_two_above(lines);
    fill_rows(random, rows, lines, run->count);
    walsh_design_gather(&walsh, channels, 0.5F, lines);
    walsh_gather(&walsh, run, rows, gathered, scratch);
    for (int i = 0; i < size; i++)
        scratch[i] = i < lines ? rows[i] : SILENCE;
    run->kernels->hadamard(scratch, size, run->count);
    walsh_pick(&walsh, run, scratch, picked);
    for (int c = 0; c < channels; c++)
        for (int n = 0; n < run->count; n++) {
            double total = 0;
            for (int i = 0; i < lines; i++)
                total += 0.5 * sylvester(c + 1, i) * rows[i].at[n];
            assert_near(gathered[c].at[n], total, 1e-5);
            assert_near(picked[c].at[n], total, 1e-5);
        }
}

/* As the count runs from 1 to 64, so do the lines and the channels. */
static void check_walsh(const Run *run, Random *random) {
    int channels[] = {random_int(random, 1, WALSH_FEW), WALSH_FEW + 1, run->count};
    for (int i = 0; i < COUNT_OF(channels); i++) {
        check_spread(run, random, MAX_CHANNELS + 1 - run->count, channels[i]);
        check_gather(run, random, MAX_CHANNELS + 1 - run->count, channels[i]);
    }
}

TEST(channels_have_walsh_patterns) { for_every_run(check_walsh); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(named_matrices_are_orthogonal_at_every_size),
        cmocka_unit_test(named_matrices_follow_their_formulas),
        cmocka_unit_test(the_random_matrix_depends_on_its_seed_alone),
        cmocka_unit_test(a_given_matrix_is_read_by_rows),
        cmocka_unit_test(the_largest_singular_value_is_found),
        cmocka_unit_test(channels_have_walsh_patterns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
