/* The kernels that run whole lines: diffuse, oscillate and move_lengths. */
#include "tests/unit/support.h"

enum { STAGES = 3, HISTORY = 1500 };

static void check_diffuse(const Block *block, Random *random) {
    static double stored[STAGES][HISTORY + TICK];
    Arena arena = {0};
    Ring *rings = rings_create(&arena, STAGES, 300);
    int lengths[STAGES];
    Gain gains[STAGES], losses[STAGES];
    for (int s = 0; s < STAGES; s++) {
        lengths[s] = s == 1 ? block->count : random_int(random, 1, s % 2 ? 300 : TICK);
        gains[s] = random_gain(random, -0.8, 0.8);
        losses[s] = random_gain(random, 0.5, 1);
    }
    for (int now = 0; now < HISTORY; now += block->count) {
        Row in, out;
        fill_rows(random, &in, 1, block->count);
        block->kernels->diffuse(out.at, in.at, rings, lengths, gains, losses, STAGES, block->ramp,
                                block->count);
        for (int n = 0; n < block->count; n++) {
            double x = in.at[n];
            for (int s = 0, t = now + n; s < STAGES; s++) {
                double gain = gain_in(block, n, gains[s]), loss = gain_in(block, n, losses[s]);
                double delayed = t < lengths[s] ? 0 : loss * stored[s][t - lengths[s]];
                stored[s][t] = x - gain * delayed;
                x = delayed + gain * stored[s][t];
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
static void check_oscillate(const Block *block, Random *random) {
    int signals = min_int(block->count, MAX_CHANNELS);
    Phases phases = {0};
    Paths waves;
    for (int i = 0; i < signals; i++) {
        phases.phase[i] = (uint32_t)random_between(random, 0, UINT32_MAX);
        phases.step[i] = (uint32_t)random_between(random, 0, 0x1p29);
    }
    for (int tick = 0; tick < 8; tick++) {
        Phases before = phases;
        bool triangle = tick % 2;
        block->kernels->oscillate(&phases, &waves, triangle, signals);
        for (int i = 0; i < signals; i++) {
            assert_int_equal(phases.phase[i], before.phase[i] + 2 * before.step[i]);
            assert_wave(waves.start[i], before.phase[i], triangle);
            assert_wave(waves.middle[i], before.phase[i] + before.step[i], triangle);
            assert_wave(waves.end[i], phases.phase[i], triangle);
        }
    }
}

/* The delay at low frequencies of Thiran's allpass, less the sample that it looks ahead. */
static double thiran_delay(double coefficient) { return (1 - coefficient) / (1 + coefficient) - 1; }

static const float GROWTH[3] = {0.5F, 0.501F, 0.502F}, LIMIT = 0.25F;

static void invent_line(Lengths *lengths, Paths *waves, int i, Random *random) {
    lengths->whole[i] = random_int(random, 20, 400);
    lengths->reach[i] = lengths->whole[i] + random_int(random, MARGIN, 30);
    waves->start[i] = (float)random_between(random, -0.9, 0.9);
    waves->middle[i] = waves->start[i] + 0.02F;
    waves->end[i] = waves->start[i] + 0.04F;
    if (random_int(random, 0, 3) == 0)
        return;
    lengths->stretch[i] = (float)random_between(random, 1, 20);
    lengths->depth[i] = (float)random_between(random, 0, 10);
    lengths->depth_before[i] = (float)random_between(random, 0, 10);
    lengths->fraction[i] = random_signed(random) / 2;
    lengths->fraction_before[i] = random_signed(random) / 2;
}

static double beyond(const Lengths *lengths, int i, double growth, double wave, double ramp) {
    double now = lengths->fraction[i] + lengths->depth[i] * wave;
    double before = lengths->fraction_before[i] + lengths->depth_before[i] * wave;
    return growth * lengths->stretch[i] + ramp * now + (1 - ramp) * before;
}

static void check_lengths_on(const Block *block, Random *random, const float ramp[3]) {
    int signals = min_int(block->count, MAX_CHANNELS), allowed = TICK;
    Lengths lengths = {0};
    Paths waves = {0};
    Thiran thiran = {0};
    for (int i = 0; i < signals; i++)
        invent_line(&lengths, &waves, i, random);
    int longest =
        block->kernels->move_lengths(&lengths, &thiran, &waves, GROWTH, ramp, LIMIT, signals);
    for (int i = 0; i < signals; i++) {
        double from = beyond(&lengths, i, GROWTH[0], waves.start[i], ramp[0]);
        double via = beyond(&lengths, i, GROWTH[1], waves.middle[i], ramp[1]);
        double to = beyond(&lengths, i, GROWTH[2], waves.end[i], ramp[2]);
        assert_near(lengths.beyond.start[i], from, 1e-5);
        assert_near(lengths.beyond.middle[i], via, 1e-5);
        assert_near(lengths.beyond.end[i], to, 1e-5);
        int least = to == from ? 0 : (int)floor(at_most(from, to)) - MARGIN;
        allowed = min_int(allowed, lengths.whole[i] + least);
        bool fits = lengths.whole[i] + lround(via) <= lengths.reach[i];
        bool is_slow = fabs(to - via) + fabs(via - from) <= LIMIT;
        assert_that((lengths.distance[i] != 0) == (fits && is_slow));
        if (lengths.distance[i]) {
            double centre = lengths.distance[i] - lengths.whole[i], first = thiran.coefficient[i];
            assert_near(centre, via, 0.5001);
            assert_near(centre + thiran_delay(first), from, 1e-4);
            assert_near(centre + thiran_delay(first + TICK * thiran.step[i]), to, 1e-4);
        }
    }
    assert_int_equal(longest, allowed);
}

static void check_lengths(const Block *block, Random *random) {
    static const float RAMPS[][3] = {
        {1, 1, 1}, {0, 0.01F, 0.04F}, {0.4F, 0.45F, 0.5F}, {0.96F, 0.99F, 1}};
    for (int i = 0; i < COUNT_OF(RAMPS); i++)
        check_lengths_on(block, random, RAMPS[i]);
}

TEST(diffuse_is_allpasses_in_series) { for_every_run_and_ramp(check_diffuse); }
TEST(oscillate_gives_sines_and_triangles) { for_every_run(check_oscillate); }
TEST(move_lengths_gives_each_line_its_length) { for_every_run(check_lengths); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(diffuse_is_allpasses_in_series),
        cmocka_unit_test(oscillate_gives_sines_and_triangles),
        cmocka_unit_test(move_lengths_gives_each_line_its_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
