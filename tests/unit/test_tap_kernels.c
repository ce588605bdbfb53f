/* Gliding taps and their mix, against the scalar formulas. */
#include "tests/unit/support.h"

#include <string.h>

enum { HISTORY = 24 * TICK, REACH = 900, TAPS = 37, GLIDE_TICKS = 12 };

/* Noise, with the head of the ring anywhere. Returns where the last block starts in `history`. */
static int record(Ring *ring, float *history, const Block *block, Random *random) {
    int end = random_int(random, REACH + 2 * TICK, HISTORY);
    for (int done = 0, count; done < end; done += count) {
        Row row;
        count = min_int(TICK, end - done);
        fill_rows(random, &row, 1, count);
        block->kernels->write(ring, row.at, 1, count);
        memcpy(history + done, row.at, sizeof row);
    }
    return end - block->count;
}

static double delay_at(const GlidingTaps *taps, int i, double ticks) {
    double left = at_least(taps->ticks[i] - ticks, 0);
    return taps->target[i] + left * left * (taps->bend[i] + left * taps->twist[i]);
}

/* Through the glide at the start, middle and end of the tick. */
static double parabola_at(const GlidingTaps *taps, int i, int tick, int n) {
    double t = (double)n / TICK;
    return delay_at(taps, i, tick) * (2 * t - 1) * (t - 1) +
           delay_at(taps, i, tick + 0.5) * 4 * t * (1 - t) +
           delay_at(taps, i, tick + 1) * t * (2 * t - 1);
}

/* Newton's forward differences, from the newest of the samples around the place. */
static double interpolate(const float *now, double delay, int order) {
    int newest = max_int((int)floor(delay) - order / 2, 0);
    double differences[4], total = 0, weight = 1;
    for (int k = 0; k <= order; k++)
        differences[k] = now[-newest - k];
    for (int k = 0; k <= order; k++) {
        total += weight * differences[0];
        weight *= (delay - newest - k) / (k + 1);
        for (int j = 0; j < order - k; j++)
            differences[j] = differences[j + 1] - differences[j];
    }
    return total;
}

/* Each sets out from rest, up to `way` samples from a target within low..high. */
static GlidingTaps random_glides(Random *random, double way, int low, int high) {
    GlidingTaps taps = {.count = TAPS, .farthest = REACH - MARGIN};
    for (int i = 0; i < TAPS; i++) {
        double ticks = random_int(random, GLIDE_TICKS / 2, GLIDE_TICKS);
        double from = way * random_signed(random);
        taps.target[i] = random_int(random, low, high);
        taps.ticks[i] = (float)ticks;
        taps.bend[i] = (float)(3 * from / square(ticks));
        taps.twist[i] = (float)(-2 * from / pow(ticks, 3));
        taps.cubic[i] = random_int(random, 0, 1);
    }
    return taps;
}

static void check_taps(const Block *block, Random *random, const GlidingTaps *taps) {
    static float history[HISTORY + TICK];
    static Row scratch[TAPS];
    Arena arena = {0};
    Ring *ring = rings_create(&arena, 1, REACH);
    const float *now = history + record(ring, history, block, random), *heard[TAPS];
    int tick = random_int(random, 0, GLIDE_TICKS);
    int first = random_int(random, 0, TICK - block->count);
    block->kernels->read_gliding(heard, scratch, ring, taps, tick, first, block->count);
    for (int i = 0; i < TAPS; i++)
        for (int n = 0; n < block->count; n++) {
            double delay = clamp(parabola_at(taps, i, tick, first + n), 0, taps->farthest);
            double cubic = interpolate(now + n, delay, 3);
            /* A tap that may be linear is read by the cubic when it is fast or near an end. */
            bool is_cubic = taps->cubic[i] || fabs(heard[i][n] - cubic) < 1e-3;
            assert_near(heard[i][n], is_cubic ? cubic : interpolate(now + n, delay, 1), 1e-3);
        }
    arena_release(&arena);
}

static void check_speeds(const Block *block, Random *random) {
    for (int way = 1; way < 300; way *= 4) {
        GlidingTaps taps = random_glides(random, way, 300, 600);
        check_taps(block, random, &taps);
    }
}

static void check_ends(const Block *block, Random *random) {
    GlidingTaps nearest = random_glides(random, 12, 0, 20);
    GlidingTaps farthest = random_glides(random, 12, REACH - 20, REACH - MARGIN);
    check_taps(block, random, &nearest);
    check_taps(block, random, &farthest);
}

static void check_mix(const Block *block, Random *random) {
    enum { ROWS = 5, BUSES = 4, SENDS = 9 };
    static const BusSends LISTED[] = {{3, 1}, {0, 5}, {2, SENDS}};
    Row rows[ROWS], before[BUSES], buses[BUSES];
    const float *from[ROWS];
    Send sends[SENDS];
    fill_rows(random, rows, ROWS, block->count);
    fill_rows(random, before, BUSES, block->count);
    memcpy(buses, before, sizeof buses);
    point_at_rows(from, rows, ROWS);
    for (int i = 0; i < SENDS; i++)
        sends[i] = (Send){random_int(random, 0, ROWS - 1), random_gain(random, -1, 1)};
    block->kernels->mix(buses, LISTED, COUNT_OF(LISTED), sends, from, block->ramp, block->count);
    for (int n = 0; n < block->count; n++) {
        double added[BUSES] = {0};
        for (int i = 0, listed = 0; i < SENDS; i++) {
            listed += i == LISTED[listed].end;
            added[LISTED[listed].bus] += gain_in(block, n, sends[i].gain) * from[sends[i].row][n];
        }
        for (int bus = 0; bus < BUSES; bus++)
            assert_near(buses[bus].at[n], before[bus].at[n] + added[bus], 2e-6);
    }
}

TEST(taps_follow_their_glides_at_any_speed) { for_every_run(check_speeds); }
TEST(taps_stay_within_the_ring) { for_every_run(check_ends); }
TEST(the_mix_adds_each_send_to_its_bus) { for_every_run_and_ramp(check_mix); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(taps_follow_their_glides_at_any_speed),
        cmocka_unit_test(taps_stay_within_the_ring),
        cmocka_unit_test(the_mix_adds_each_send_to_its_bus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
