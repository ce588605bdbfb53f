/* The kernel that reads a fast delay, against an ideal delay of sines. */
#include "tests/unit/support.h"

#include <stdlib.h>

enum { REACH = 700, WHOLE = 350 };

/* A cosine and a sine, which together give the gain and the phase at each sample. */
typedef struct {
    Arena arena;
    Ring *rings;
    double radians; /* a sample */
    int now;
} Tape;

/* Leaves the head anywhere, with NaN in all that lies ahead of it. */
static Tape record(const Kernels *kernels, double hz, Random *random) {
    Tape tape = {.radians = 2 * PI * hz / TEST_RATE,
                 .now = random_int(random, 2 * REACH, 4 * REACH)};
    tape.rings = rings_create(&tape.arena, 2, REACH);
    for (int done = 0; done < tape.now; done += TICK) {
        Row rows[2];
        int count = min_int(TICK, tape.now - done);
        for (int n = 0; n < count; n++) {
            rows[0].at[n] = (float)cos(tape.radians * (done + n));
            rows[1].at[n] = (float)sin(tape.radians * (done + n));
        }
        kernels->write(tape.rings, (const float *)rows, 2, count);
    }
    Row unwritten[2];
    fill_rows(random, unwritten, 2, 0);
    kernels->write(tape.rings, (const float *)unwritten, 2, TICK);
    for (int i = 0; i < 2; i++)
        ring_rewind(&tape.rings[i], TICK);
    return tape;
}

static double curve_at(Curve curve, double n) {
    return curve.start + n * (curve.slope + n * curve.bend);
}

static bool resample_one(const Block *block, Row *to, const Ring *ring, int whole, Curve beyond) {
    static Lengths lengths;
    lengths.whole[0] = whole;
    lengths.beyond.start[0] = beyond.start;
    lengths.beyond.middle[0] = (float)curve_at(beyond, TICK / 2.0);
    lengths.beyond.end[0] = (float)curve_at(beyond, TICK);
    return block->kernels->resample(to, ring, &lengths, -1, true, 1, block->first, block->count);
}

/* The largest error, or -1 for a refusal, which must leave the output alone. */
static double error_of(const Block *block, const Tape *tape, int whole, Curve beyond) {
    double worst = 0;
    for (int i = 0; i < 2; i++) {
        Row to = SILENCE;
        if (!resample_one(block, &to, &tape->rings[i], whole, beyond)) {
            assert_memory_equal(&to, &SILENCE, sizeof to);
            return -1;
        }
        for (int n = 0; n < block->count; n++) {
            double phase =
                tape->radians * (tape->now + n - whole - curve_at(beyond, block->first + n));
            assert_that(isfinite(to.at[n]));
            worst = at_least(worst, fabs(to.at[n] - (i ? sin(phase) : cos(phase))));
        }
    }
    return worst;
}

/* From `offset` at the block's first sample. */
static Curve moving(const Block *block, double offset, double speed, double bend) {
    Curve curve = {0, (float)(speed - bend * (2 * block->first + block->count)), (float)bend};
    curve.start = (float)(offset - curve_at(curve, block->first));
    return curve;
}

/* At the three higher frequencies its formula is out by 2.1e-5, 2.6e-4 and 1.3e-3, and a four-point
 * polynomial by 1.1e-4, 1.8e-3 and 2.8e-2. */
static void check_sines(const Block *whole_tick, Random *random) {
    static const struct {
        double hz, tolerance;
    } SINES[] = {{100, 5e-6}, {2000, 3e-5}, {4000, 3e-4}, {8000, 1.5e-3}};
    Block block = *whole_tick;
    for (int i = 0; i < COUNT_OF(SINES); i++) {
        Tape tape = record(block.kernels, SINES[i].hz, random);
        for (int tenths = -30; tenths <= 30; tenths++) {
            double speed = tenths % 3 ? tenths / 10.0 : tenths / 300.0,
                   bend = 2e-4 * random_signed(random);
            bool is_slow = fabs(speed) < 0.125; /* so it is read a little outside its samples */
            block.first = random_int(random, 0, TICK - block.count);
            describe("%s, count %d, %g Hz, speed %g", block.kernels->name, block.count, SINES[i].hz,
                     speed);
            double error = error_of(&block, &tape, WHOLE,
                                    moving(&block, 5 * random_signed(random), speed, bend));
            assert_that(error >= 0);
            assert_near(at_least(error, 0), 0, SINES[i].tolerance * (is_slow ? 2.5 : 1));
        }
        arena_release(&tape.arena);
    }
}

/* Over a whole tick, the fractions here lie evenly between two samples. */
static double mean_gain(const Kernels *kernels, const Tape *tape, int way) {
    Row to[2];
    double total = 0;
    for (int i = 0; i < 2; i++)
        assert_that(resample_one(&(Block){kernels, TICK}, &to[i], &tape->rings[i], WHOLE,
                                 (Curve){0.5F / TICK, (float)way / TICK}));
    for (int n = 0; n < TICK; n++)
        total += square(to[0].at[n]) + square(to[1].at[n]);
    return sqrt(total / TICK);
}

/* A loop would grow on more than 1. Up to 11 kHz, a hundred passes lose under 0.4 dB, or
 * under 1 dB where a slow line is read outside its samples. */
TEST(the_mean_gain_is_never_over_1) {
    const Kernels *sets[MAX_KERNEL_SETS];
    Random random = random_start(1, 0);
    for (int set = kernels_available(sets) - 1; set >= 0; set--)
        for (int hz = 0; hz <= TEST_RATE / 2; hz += 200) {
            Tape tape = record(sets[set], hz, &random);
            for (int way = -9; way <= 9; way += 2) {
                double gain = mean_gain(sets[set], &tape, way);
                describe("%s, %d Hz, %d a tick: %.9f", sets[set]->name, hz, way, gain);
                assert_that(gain <= 1 + 2e-7);
                assert_that(hz > 11000 || gain > db_to_gain(abs(way) > 1 ? -0.01 : -0.004));
            }
            arena_release(&tape.arena);
        }
}

/* Comes ever nearer to the head, and goes ever further past the ring's reach. */
static void check_limits(const Block *block, Random *random) {
    Tape tape = record(block->kernels, 100, random);
    for (int whole = 1; whole < 2 * REACH; whole++) {
        Curve beyond = moving(block, 5 * random_signed(random), 2 * random_signed(random),
                              1e-3 * random_signed(random));
        double nearest = INFINITY, farthest = 0, shortest = INFINITY, longest = 0;
        for (int n = 0; n < block->count; n++) {
            nearest = at_most(nearest, whole + curve_at(beyond, n) - n);
            farthest = at_least(farthest, whole + curve_at(beyond, n) - n);
        }
        for (int n = 0; n <= TICK; n++) {
            shortest = at_most(shortest, whole + curve_at(beyond, n));
            longest = at_least(longest, whole + curve_at(beyond, n));
        }
        describe("%s, count %d, from %g to %g", block->kernels->name, block->count, nearest,
                 farthest);
        double error = error_of(block, &tape, whole, beyond);
        assert_that(error < 1e-5);
        if (nearest <= MARGIN || farthest > ring_reach(tape.rings))
            assert_that(error < 0);
        /* It must serve any delay that is clearly longer than a tick. */
        if (shortest > TICK + MARGIN + 12 && longest < REACH)
            assert_that(error >= 0);
    }
    for (int sign = -1; sign <= 1; sign += 2)
        assert_that(error_of(&(Block){block->kernels, TICK}, &tape, WHOLE,
                             (Curve){0, (float)(1 + 4.2 * sign)}) < 0);
    arena_release(&tape.arena);
}

TEST(it_is_near_an_ideal_delay_at_any_speed) { for_every_run(check_sines); }
TEST(it_refuses_what_is_unwritten_lost_or_too_fast) { for_every_run(check_limits); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_near_an_ideal_delay_at_any_speed),
        cmocka_unit_test(the_mean_gain_is_never_over_1),
        cmocka_unit_test(it_refuses_what_is_unwritten_lost_or_too_fast),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
