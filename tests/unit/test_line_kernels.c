/* The kernels that run whole lines: diffuse, oscillate and steer. */
#include "tests/unit/support.h"

enum { STAGES = 3, HISTORY = 1500 };

static void check_diffuse(const Run *run, Random *random) {
    static double stored[STAGES][HISTORY + TICK];
    Arena arena = {0};
    Ring *rings = rings_create(&arena, STAGES, 300);
    int lengths[STAGES];
    float gains[STAGES], losses[STAGES];
    for (int s = 0; s < STAGES; s++) {
        lengths[s] = s ? random_int(random, run->count, 300) : run->count;
        gains[s] = (float)random_between(random, -0.8, 0.8);
        losses[s] = (float)random_between(random, 0.5, 1);
    }
    for (int now = 0; now < HISTORY; now += run->count) {
        Row in, out;
        fill_rows(random, &in, 1, run->count);
        run->kernels->diffuse(out.at, in.at, rings, lengths, gains, losses, STAGES, run->count);
        for (int n = 0; n < run->count; n++) {
            double x = in.at[n];
            for (int s = 0, t = now + n; s < STAGES; s++) {
                double delayed = t < lengths[s] ? 0 : losses[s] * stored[s][t - lengths[s]];
                stored[s][t] = x - gains[s] * delayed;
                x = delayed + gains[s] * stored[s][t];
            }
            assert_near(out.at[n], x, 1e-5);
        }
    }
    arena_release(&arena);
}

static void assert_wave(float got, uint32_t phase, bool triangle) {
    double quarter = acos(0), sine = sin(quarter * phase / 0x1p30);
    assert_near(got, triangle ? asin(sine) / quarter : sine, 1e-5);
}

/* Here and below, the run's count stands for the number of lines. */
static void check_oscillate(const Run *run, Random *random) {
    int signals = min_int(run->count, MAX_CHANNELS);
    Phases phases = {0};
    Paths waves;
    for (int i = 0; i < signals; i++) {
        phases.phase[i] = (uint32_t)random_between(random, 0, UINT32_MAX);
        phases.step[i] = (uint32_t)random_between(random, 0, 0x1p29);
    }
    for (int tick = 0; tick < 8; tick++) {
        Phases before = phases;
        bool triangle = tick % 2;
        run->kernels->oscillate(&phases, &waves, triangle, signals);
        for (int i = 0; i < signals; i++) {
            assert_int_equal(phases.phase[i], before.phase[i] + 2 * before.step[i]);
            assert_wave(waves.start[i], before.phase[i], triangle);
            assert_wave(waves.middle[i], before.phase[i] + before.step[i], triangle);
            assert_wave(waves.end[i], phases.phase[i], triangle);
        }
    }
}

/* The delay at low frequencies of the slide's allpass, less the sample that it looks ahead. */
static double slide_delay(double coefficient) { return (1 - coefficient) / (1 + coefficient) - 1; }

static void check_steer(const Run *run, Random *random) {
    static const float GROWTH[3] = {0.5F, 0.501F, 0.502F}, LIMIT = 0.25F;
    int signals = min_int(run->count, MAX_CHANNELS), allowed = TICK;
    Lengths lengths = {0};
    Paths waves = {0};
    Slide slide = {0};
    for (int i = 0; i < signals; i++) {
        bool moves = random_int(random, 0, 3);
        lengths.whole[i] = random_int(random, 20, 400);
        lengths.stretch[i] = moves ? (float)random_between(random, 1, 20) : 0;
        lengths.depth[i] = moves ? (float)random_between(random, 0, 10) : 0;
        waves.start[i] = (float)random_between(random, -0.9, 0.9);
        waves.middle[i] = waves.start[i] + 0.02F;
        waves.end[i] = waves.start[i] + 0.04F;
    }
    int longest = run->kernels->steer(&lengths, &slide, &waves, GROWTH, LIMIT, signals);
    for (int i = 0; i < signals; i++) {
        double from = GROWTH[0] * lengths.stretch[i] + lengths.depth[i] * waves.start[i];
        double to = GROWTH[2] * lengths.stretch[i] + lengths.depth[i] * waves.end[i];
        assert_near(lengths.beyond.start[i], from, 1e-5);
        assert_near(lengths.beyond.middle[i], (from + to) / 2, 1e-5);
        assert_near(lengths.beyond.end[i], to, 1e-5);
        allowed = min_int(allowed, lengths.whole[i] + (to == from ? 0 : (int)floor(from) - MARGIN));
        assert_that((lengths.distance[i] != 0) == (to - from <= LIMIT));
        if (lengths.distance[i]) {
            double centre = lengths.distance[i] - lengths.whole[i], first = slide.coefficient[i];
            assert_near(centre, (from + to) / 2, 0.5001);
            assert_near(centre + slide_delay(first), from, 1e-4);
            assert_near(centre + slide_delay(first + TICK * slide.step[i]), to, 1e-4);
        }
    }
    assert_int_equal(longest, allowed);
}

TEST(diffuse_is_allpasses_in_series) { for_every_run(check_diffuse); }
TEST(oscillate_gives_sines_and_triangles) { for_every_run(check_oscillate); }
TEST(steer_gives_each_line_its_length) { for_every_run(check_steer); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(diffuse_is_allpasses_in_series),
        cmocka_unit_test(oscillate_gives_sines_and_triangles),
        cmocka_unit_test(steer_gives_each_line_its_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
