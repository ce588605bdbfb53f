/* The glide and the modulator. */
#include "tests/unit/support.h"

#include "dsp/delays/modulator.h"

enum { TICKS = 300, GLIDE_MS = TICKS * TICK * 1000 / TEST_RATE };

static double smoothstep(double x) { return x * x * (3 - 2 * x); }

TEST(a_glide_follows_the_cubic_and_arrives_on_time) {
    Glide glide = glide_resting(1);
    for (int tick = 0; tick < TICKS; tick++) {
        glide_aim(&glide, 3, GLIDE_MS, TEST_RATE); /* aiming again must not start it again */
        assert_true(glide_moving(&glide));
        Path path = glide_tick(&glide);
        assert_near(path.start, 1 + 2 * smoothstep((double)tick / TICKS), 1e-9);
        assert_near(path.middle, 1 + 2 * smoothstep((tick + 0.5) / TICKS), 1e-9);
        assert_near(path.end, 1 + 2 * smoothstep((tick + 1.0) / TICKS), 1e-9);
    }
    assert_false(glide_moving(&glide));
    Path rest = glide_tick(&glide);
    assert_true(rest.start == 3 && rest.middle == 3 && rest.end == 3);
}

/* From rest over a span of 1, a cubic's speed changes by at most 6 / TICKS^2 a tick. Turning round
 * at full speed takes about twice that; a jump in speed would be some fifty times more. */
TEST(a_glide_changes_course_without_a_jump) {
    Random random = random_start(1, 0);
    Glide glide = glide_resting(1.5);
    double end = glide.value, speed = 0;
    for (int tick = 0; tick < 50000; tick++) {
        if (random_int(&random, 0, TICKS / 2) == 0)
            glide_aim(&glide, random_between(&random, 1, 2), GLIDE_MS, TEST_RATE);
        Path path = glide_tick(&glide);
        assert_near(path.start, end, 0);
        assert_near(path.end - path.start, speed, 15.0 / (TICKS * TICKS));
        speed = path.end - path.start;
        end = path.end;
    }
}

TEST(a_glide_that_turns_round_stays_above_zero) {
    Glide glide = glide_resting(1);
    glide_aim(&glide, 0.1, 20, TEST_RATE);
    for (int tick = 0; tick < 10; tick++)
        glide_tick(&glide);
    glide_aim(&glide, 4, 10000, TEST_RATE);
    while (glide_moving(&glide))
        assert_true(glide_tick(&glide).end > 0);
}

TEST(looking_ahead_gives_what_the_ticks_will) {
    Random random = random_start(1, 0);
    Glide glide = glide_resting(1);
    assert_near(glide_ahead(&glide, 0), 1, 0);
    for (int trial = 0; trial < 500; trial++) {
        glide_aim(&glide, random_between(&random, 0, 4), GLIDE_MS, TEST_RATE);
        const Glide start = glide;
        int ticks = random_int(&random, 1, 3 * TICKS / 2);
        assert_near(glide_ahead(&start, 0), start.value, 0);
        for (int tick = 1; tick <= ticks; tick++)
            assert_near(glide_ahead(&start, tick), glide_tick(&glide).end, tick < TICKS ? 1e-9 : 0);
    }
}

TEST(a_glide_of_no_time_takes_one_tick) {
    Glide glide = glide_resting(1);
    glide_aim(&glide, 2, 0, TEST_RATE);
    assert_near(glide_tick(&glide).end, 2, 0);
    assert_false(glide_moving(&glide));
}

TEST(each_line_is_a_sine_at_its_own_rate_and_phase) {
    Modulator modulator = {0};
    Random random = random_start(1, 0);
    double turns[MAX_CHANNELS], hz[MAX_CHANNELS] = {0};
    for (int i = 0; i < MAX_CHANNELS; i++) {
        turns[i] = random_between(&random, 0, 1);
        modulator_start(&modulator, i, turns[i], 0);
    }
    for (int tick = 0; tick < 3000; tick++) {
        for (int i = 1; tick % 1000 == 0 && i < MAX_CHANNELS; i++) { /* line 0 stands still */
            hz[i] = random_between(&random, 0, 20);
            modulator_set_rate(&modulator, i, hz[i], TEST_RATE);
        }
        modulator_tick(&modulator, kernels_choose(NULL), MAX_CHANNELS);
        for (int i = 0; i < MAX_CHANNELS; i++) {
            double step = hz[i] * TICK / TEST_RATE;
            assert_near(modulator.waves.start[i], sin(2 * PI * turns[i]), 1e-4);
            assert_near(modulator.waves.middle[i], sin(2 * PI * (turns[i] + step / 2)), 1e-4);
            turns[i] += step;
            assert_near(modulator.waves.end[i], sin(2 * PI * turns[i]), 1e-4);
            assert_near(modulator.waves.end[i], 0, 1 + 1e-6);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_glide_follows_the_cubic_and_arrives_on_time),
        cmocka_unit_test(a_glide_changes_course_without_a_jump),
        cmocka_unit_test(a_glide_that_turns_round_stays_above_zero),
        cmocka_unit_test(looking_ahead_gives_what_the_ticks_will),
        cmocka_unit_test(a_glide_of_no_time_takes_one_tick),
        cmocka_unit_test(each_line_is_a_sine_at_its_own_rate_and_phase),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
