/* The modulator over long spans, and the kernels that move things. */
#include "tests/unit/support.h"

#include "dsp/delays/modulator.h"

enum { TICKS_A_SECOND = TEST_RATE / TICK, TICKS_A_MINUTE = 60 * TICKS_A_SECOND };

static Modulator started(Shape shape, double hz) {
    Modulator modulator = {0};
    modulator_set_shape(&modulator, shape, 1);
    modulator_start(&modulator, 0, 0, 1);
    modulator_set_rate(&modulator, 0, hz, TEST_RATE);
    return modulator;
}

typedef struct {
    double peak, rms, rises; /* through zero, in a second */
} Swing;

static Swing watch(Modulator *modulator, int minutes) {
    const Kernels *kernels = kernels_choose(NULL);
    double peak = 0, energy = 0, rises = 0;
    for (int tick = 0; tick < minutes * TICKS_A_MINUTE; tick++) {
        modulator_tick(modulator, kernels, 1);
        double value = modulator->waves.end[0];
        peak = at_least(peak, fabs(value));
        energy += value * value;
        rises += modulator->waves.start[0] < 0 && value >= 0;
    }
    return (Swing){peak, sqrt(energy / (minutes * TICKS_A_MINUTE)), rises / (minutes * 60)};
}

/* Noise that is flat up to f rises through zero f / sqrt(3) times a second, and the low-pass's
 * skirt adds a tenth. Independent values do so once in four. */
TEST(every_shape_keeps_its_depth_and_rate_for_an_hour) {
    static const double HZ = 13.7;
    static const struct {
        double rms, rises, tolerance;
    } WANTED[] = {[SHAPE_SINE] = {0.70711, 1, 5e-4},
                  [SHAPE_TRIANGLE] = {0.57735, 1, 5e-4},
                  [SHAPE_RANDOM] = {0.45, 0.64, 0.05},
                  [SHAPE_SEGMENTS] = {0.4714, 0.25, 0.02}};
    for (int shape = 0; shape < COUNT_OF(WANTED); shape++) {
        Modulator modulator = started((Shape)shape, HZ);
        for (int minute = 0; minute < CASES_HERE(60, 10); minute += 10) {
            describe("shape %d, minute %d", shape, minute);
            Swing swing = watch(&modulator, 10);
            assert_near(swing.peak, 0.995, 0.00501);
            assert_near(swing.rms, WANTED[shape].rms, WANTED[shape].tolerance);
            assert_near(swing.rises / HZ, WANTED[shape].rises, WANTED[shape].tolerance);
        }
    }
}

/* In dB, averaged over Hann windows of two seconds. */
static double random_power(double rate_hz, double hz) {
    enum { WINDOW = 2 * TICKS_A_SECOND, WINDOWS = 300 };
    const Kernels *kernels = kernels_choose(NULL);
    Modulator modulator = started(SHAPE_RANDOM, rate_hz);
    double power = 0;
    for (int window = 0; window < WINDOWS; window++) {
        double real = 0, imaginary = 0;
        for (int n = 0; n < WINDOW; n++) {
            modulator_tick(&modulator, kernels, 1);
            double value = modulator.waves.end[0] * (1 - cos(2 * PI * n / WINDOW));
            real += value * cos(2 * PI * hz * n / TICKS_A_SECOND);
            imaginary += value * sin(2 * PI * hz * n / TICKS_A_SECOND);
        }
        power += real * real + imaginary * imaginary;
    }
    return 10 * log10(power);
}

static double chebyshev_power(double x) {
    double polynomial = 8 * pow(x, 4) - 8 * x * x + 1;
    return -10 * log10(1 + (pow(10, 0.05) - 1) * polynomial * polynomial);
}

/* Further out, what the rounding of the peaks adds is louder than the filter's skirt. */
TEST(the_random_shape_has_a_chebyshev_spectrum) {
    static const double PLACES[] = {0.1, 0.7, 0.95, 1.2, 1.5};
    double passed = random_power(10, 4) - chebyshev_power(0.4);
    for (int i = 0; i < COUNT_OF(PLACES); i++) {
        describe("%g times the rate", PLACES[i]);
        assert_near(random_power(10, 10 * PLACES[i]) - passed, chebyshev_power(PLACES[i]), 1.5);
    }
    assert_that(random_power(10, 40) - passed < -40);
}

static void check_turn(const Block *block, Random *random) {
    Row rows[2];
    fill_rows(random, rows, 2, block->count);
    Row a = rows[0], b = rows[1];
    double angle = random_between(random, 0, 2 * PI), step = 1e-3;
    float s = (float)sin(angle), c = (float)cos(angle), bend = (float)(-step * step / 2);
    int first = random_int(random, 0, TICK - block->count);
    block->kernels->turn(&a, &b, (Curve){s, c * (float)step, s * bend},
                         (Curve){c, -s * (float)step, c * bend}, first, block->count);
    for (int n = 0; n < block->count; n++) {
        double now = angle + step * (first + n), x = rows[0].at[n], y = rows[1].at[n];
        assert_near(a.at[n], cos(now) * x - sin(now) * y, 1e-4);
        assert_near(b.at[n], sin(now) * x + cos(now) * y, 1e-4);
    }
}

static void check_add_within(const Block *block, Random *random) {
    Row rows[2];
    fill_rows(random, rows, 2, block->count);
    Row to = rows[0];
    block->kernels->add_within(to.at, rows[1].at, 3, -1, 2, block->count);
    for (int n = 0; n < block->count; n++)
        assert_near(to.at[n], clamp(rows[0].at[n] + 3.0 * rows[1].at[n], -1, 2), 1e-6);
}

static void check_extent(const Block *block, Random *random) {
    Row row;
    fill_rows(random, &row, 1, block->count);
    float shift = 2 * (float)random_int(random, -1, 1), low = INFINITY, high = -INFINITY;
    for (int n = 0; n < block->count; n++) {
        row.at[n] += shift;
        low = fminf(low, row.at[n]);
        high = fmaxf(high, row.at[n]);
    }
    Extent extent = block->kernels->extent(row.at, block->count);
    assert_near(extent.low, low, 0);
    assert_near(extent.high, high, 0);
}

TEST(turn_is_a_rotation) { for_every_run(check_turn); }
TEST(add_within_keeps_its_bounds) { for_every_run(check_add_within); }
TEST(extent_sees_only_the_samples_that_matter) { for_every_run(check_extent); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shape_keeps_its_depth_and_rate_for_an_hour),
        cmocka_unit_test(the_random_shape_has_a_chebyshev_spectrum),
        cmocka_unit_test(turn_is_a_rotation),
        cmocka_unit_test(add_within_keeps_its_bounds),
        cmocka_unit_test(extent_sees_only_the_samples_that_matter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
