/* The feedback matrices, their norm, and the patterns of signs into and out of the lines. */
#include "tests/unit/support.h"

#include "dsp/matrices/matrix.h"
#include "dsp/matrices/matrix_norm.h"
#include "dsp/matrices/walsh.h"

#include <string.h>

static float matrix_entries[MAX_CHANNELS * MAX_CHANNELS];
static Matrix matrix = {.entries = matrix_entries};
static Row rows[MAX_CHANNELS], scratch[MAX_CHANNELS];
static float entries[MAX_CHANNELS * MAX_CHANNELS];

/* Sample n of the input is unit vector n, so the output is the matrix itself. */
static void measure_entries(int size) {
    for (int i = 0; i < size; i++) {
        rows[i] = SILENCE;
        rows[i].at[i] = 1;
    }
    matrix_run(&matrix, &(Block){kernels_choose(NULL), size}, rows, scratch);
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
    static float second_entries[MAX_CHANNELS * MAX_CHANNELS];
    Matrix second = {.entries = second_entries};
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
        matrix_run(&second, &(Block){kernels_choose(NULL), size}, rows, scratch);
        for (int i = 0; i < size * size; i++)
            entries[i] = second.scale * rows[i / size].at[i % size];
        assert_near(largest_singular_value(entries, size) / largest, 1, 1e-5);
        assert_that(is_lossless(entries, size, largest) == (size == 1));
    }
    assert_near(largest_singular_value(SILENCE.at, 8), 0, 0);
    assert_near(largest_singular_value((const float[]){0, 3, 0, 0}, 2), 3, 1e-9);
    assert_near(largest_singular_value((const float[]){1, -1, 1, -1}, 2), 2, 1e-9);
}

static void check_spread(const Block *block, Random *random, int lines, int channels) {
    Walsh walsh;
    Arena arena = {0};
    Ring *rings = rings_create(&arena, lines, TICK);
    Row sources[MAX_CHANNELS];
    Gain gain = random_gain(random, -1, 1);
    bool scrambled = random_int(random, 0, 1);
    int flipped = 0;
    fill_rows(random, rows, lines, block->count);
    fill_rows(random, sources, channels, block->count);
    walsh_init(&walsh, scratch);
    walsh_prepare_spread(&walsh, channels, gain, scrambled ? SIGNS_RANDOM : SIGNS_PLUS, lines);
    walsh_spread(&walsh, block, sources, rows, 0.5F, rings);
    for (int i = 0; i < lines; i++) {
        int sign = walsh.signs[i] < 0 ? -1 : 1;
        flipped += sign < 0;
        for (int n = 0; n < block->count; n++) {
            double total = 0;
            for (int c = 0; c < channels; c++)
                total += (double)sylvester(c, i) * sources[c].at[n];
            assert_near(ring_window(&rings[i], block->count)[n],
                        0.5 * rows[i].at[n] + sign * gain_in(block, n, gain) * total, 1e-5);
        }
    }
    assert_that(scrambled ? lines < 8 || (flipped > 0 && flipped < lines) : flipped == 0);
    arena_release(&arena);
}

static void check_gather(const Block *block, Random *random, int lines, int channels) {
    Walsh walsh;
    Row gathered[MAX_CHANNELS], picked[MAX_CHANNELS];
    int size = power_of_two_above(lines);
    fill_rows(random, rows, lines, block->count);
    Gain gain = random_gain(random, 0.25, 0.5);
    walsh_init(&walsh, scratch);
    walsh_prepare_gather(&walsh, channels, gain, lines);
    walsh_gather(&walsh, block, rows, gathered);
    for (int i = 0; i < size; i++)
        scratch[i] = i < lines ? rows[i] : SILENCE;
    block->kernels->hadamard(scratch, size, block->count);
    walsh_pick(&walsh, block, scratch, picked);
    for (int c = 0; c < channels; c++)
        for (int n = 0; n < block->count; n++) {
            double total = 0;
            for (int i = 0; i < lines; i++)
                total += gain_in(block, n, gain) * sylvester(c + 1, i) * rows[i].at[n];
            assert_near(gathered[c].at[n], total, 1e-5);
            assert_near(picked[c].at[n], total, 1e-5);
        }
}

/* As the count runs from 1 to 64, so do the lines and the channels. */
static void check_walsh(const Block *block, Random *random) {
    int channels[] = {random_int(random, 1, WALSH_FEW), WALSH_FEW + 1, block->count};
    for (int i = 0; i < COUNT_OF(channels); i++) {
        check_spread(block, random, MAX_CHANNELS + 1 - block->count, channels[i]);
        check_gather(block, random, MAX_CHANNELS + 1 - block->count, channels[i]);
    }
}

TEST(channels_have_walsh_patterns) { for_every_run_and_ramp(check_walsh); }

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
