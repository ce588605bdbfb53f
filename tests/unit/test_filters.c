/* Biquads, banks and the filter kernel against a direct form in double precision; the shelves. */
#include "tests/unit/support.h"

#include "dsp/filters/absorption.h"

#include <complex.h>

static Bank bank, successor;

typedef struct {
    Biquad filter;
    double x1, x2, y1, y2;
} DirectForm;

static double direct_step(DirectForm *d, double x) {
    const Biquad *f = &d->filter;
    double y = f->b0 * x + f->b1 * d->x1 + f->b2 * d->x2 - f->a1 * d->y1 - f->a2 * d->y2;
    *d = (DirectForm){*f, x, d->x1, y, d->y1};
    return y;
}

static double biquad_gain(Biquad f, double hz) {
    double complex z = cexp(2 * PI * I * hz / TEST_RATE);
    return cabs((f.b0 * z * z + f.b1 * z + f.b2) / (z * z + f.a1 * z + f.a2));
}

TEST(lowpass_and_highpass_are_butterworth) {
    Random random = random_start(1, 0);
    for (int trial = 0; trial < 500; trial++) {
        double corner_hz = 20 * pow(1000, random_between(&random, 0, 1));
        double hz = 20 * pow(1000, random_between(&random, 0, 1));
        double ratio = tan(PI * hz / TEST_RATE) / tan(PI * corner_hz / TEST_RATE);
        double corner = prewarp(corner_hz, TEST_RATE);
        assert_near(biquad_gain(biquad_lowpass(corner), hz), 1 / sqrt(1 + pow(ratio, 4)), 1e-8);
        assert_near(biquad_gain(biquad_highpass(corner), hz), 1 / sqrt(1 + pow(ratio, -4)), 1e-8);
    }
    assert_true(prewarp(30000, TEST_RATE) > prewarp(20000, TEST_RATE));
}

typedef struct {
    DirectForm sections[MAX_SECTIONS];
    double slid;
    float input[3 * TICK + 1];
} Lane;

/* A peak or dip anywhere from 20 Hz to 10 kHz. */
static Biquad random_filter(Random *random) {
    double w = prewarp(20 * pow(500, random_between(random, 0, 1)), TEST_RATE);
    return biquad_bilinear(1, w * random_between(random, 0.7, 1.4), w * w, w, w * w);
}

static void design_lanes(Lane *lanes, int count, int sections, Thiran *thiran, Random *random) {
    bank_begin(&bank);
    assert_int_equal(bank_extend(&bank, sections), 0);
    for (int i = 0; i < count; i++) {
        lanes[i] = (Lane){0};
        for (int n = 0; n < COUNT_OF(lanes[i].input); n++)
            lanes[i].input[n] = random_signed(random);
        for (int s = 0; s < sections; s++) {
            lanes[i].sections[s].filter = random_filter(random);
            bank_set(&bank, s, i, lanes[i].sections[s].filter);
        }
        thiran->coefficient[i] = 0.3F * random_signed(random);
        thiran->step[i] = 0.002F * random_signed(random);
    }
    bank_finish(&bank, count, &successor, &(Update){TEST_RATE, .fresh = true});
}

static void compare_lane(Lane *lane, int index, const Thiran *thiran, const Block *block,
                         const float *from, const Row *got) {
    for (int n = 0; n < block->count; n++) {
        double x = from[n];
        if (thiran) {
            double c =
                thiran->coefficient[index] + (double)(block->first + n) * thiran->step[index];
            x = lane->slid = x + c * (from[n + 1] - lane->slid);
        }
        for (int s = 0; s < bank.sections; s++)
            x = direct_step(&lane->sections[s], x);
        assert_near(got->at[n], x, 2e-5);
    }
}

/* Three runs, so that the state must carry over. */
static void check_bank(Block block, Random *random, int count, int sections, bool has_thiran) {
    static Lane lanes[MAX_CHANNELS];
    Thiran thiran = {0}, *used = has_thiran ? &thiran : NULL;
    describe("%s, count %d, %d lanes, %d sections, thiran %d", block.kernels->name, block.count,
             count, sections, has_thiran);
    design_lanes(lanes, count, sections, &thiran, random);
    for (int pass = 0; pass < 3; pass++) {
        float inputs[MAX_CHANNELS][TICK + 1];
        const float *from[MAX_CHANNELS];
        Row to[MAX_CHANNELS];
        for (int i = 0; i < count; i++) {
            for (int n = 0; n <= TICK; n++)
                inputs[i][n] =
                    n < block.count + has_thiran ? lanes[i].input[pass * block.count + n] : NAN;
            from[i] = inputs[i];
        }
        block.first = random_int(random, 0, TICK - block.count);
        if (pass == 1)
            block.kernels->filter(&bank, used, block.first, from, to, count, NULL, block.count);
        else
            bank_run(&bank, used, &block, from, to);
        for (int i = 0; i < count; i++)
            compare_lane(&lanes[i], i, used, &block, from[i], &to[i]);
    }
}

static void check_banks(const Block *block, Random *random) {
    for (int has_thiran = 0; has_thiran < 2; has_thiran++) {
        for (int sections = 0; sections <= 5; sections++)
            check_bank(*block, random, random_int(random, 1, sections % 2 ? 9 : MAX_CHANNELS),
                       sections, has_thiran);
        check_bank(*block, random, 3, MAX_SECTIONS, has_thiran);
    }
}

TEST(banks_match_the_direct_form) { for_every_run(check_banks); }

/* A direct form in single precision is several per cent out here. */
TEST(a_low_corner_stays_accurate_from_bank_to_bank) {
    DirectForm direct = {biquad_lowpass(prewarp(10, 192000))};
    Block block = {kernels_choose(NULL), TICK};
    Random random = random_start(1, 0);
    Bank *banks[] = {&bank, &successor};
    for (int tick = 0; tick < 1000; tick++) {
        Row from, to;
        Update update = {192000, .fresh = !tick, .ramps = tick % 3 == 1};
        bank_prepare(banks[tick % 2], 1, &direct.filter, banks[1 - tick % 2], &update);
        for (int n = 0; n < TICK; n++)
            from.at[n] = 1 + random_signed(&random);
        bank_run(banks[tick % 2], NULL, &block, (const float *[]){from.at}, &to);
        for (int n = 0; n < TICK; n++)
            assert_near(to.at[n], direct_step(&direct, from.at[n]), 1e-3);
    }
}

/* In nepers at a prewarped frequency, from the recursion that defines a Section. */
static double bank_level(int lane, double warped) {
    double complex z = (1 + I * warped) / (1 - I * warped), response = *bank_gain(&bank, lane);
    const Section *sections = bank.groups[lane / GROUP].section;
    lane %= GROUP;
    for (const Section *s = sections; s < sections + bank.sections; s++) {
        double complex low_per_band = s->tune[lane] / (z - 1);
        double complex band = 1 / (z - s->keep[lane] + low_per_band);
        response *= 1 + band * (s->from_low[lane] * low_per_band + s->from_band[lane]);
    }
    return log(cabs(response));
}

static double random_scale(Random *random, double low, double high) {
    return low * pow(high / low, random_between(random, 0, 1));
}

enum { LANES = 4 };

/* Lines up to 6 times apart in length, over the whole range of the shelves' messages. */
static Anchors design_absorption(Random *random, double most_loss, Levels *levels) {
    static const double RATES[] = {44100, 48000, 96000, 192000};
    double rate = RATES[random_int(random, 0, 3)], loss = random_scale(random, 1e-3, most_loss);
    Decay decay = {.bass = (float)random_scale(random, 0.25, 4),
                   .bass_hz = (float)random_scale(random, 50, 400),
                   .treble = (float)random_scale(random, 0.1, 2),
                   .treble_hz = (float)random_scale(random, 2500, 16000)};
    describe("rate %g, loss %g, bass %g at %g, treble %g at %g", rate, loss, decay.bass,
             decay.bass_hz, decay.treble, decay.treble_hz);
    Loss losses[LANES];
    for (int i = 0; i < LANES; i++) {
        double own = loss / random_scale(random, 1, 6);
        losses[i] = (Loss){own, 0};
        levels[i] = (Levels){-own / decay.bass, -own, -own / decay.treble};
    }
    bank_begin(&bank);
    absorption_append(&bank, &decay, losses, LANES, rate);
    return decay_anchors(&decay, rate);
}

/* The decay time is promised to 5% at 1 kHz, and to 10% at the two ends. */
TEST(shelves_in_a_loop_give_their_three_losses) {
    Random random = random_start(1, 0);
    for (int trial = 0; trial < 2000; trial++) {
        Levels levels[LANES];
        Anchors at = design_absorption(&random, 0.5, levels);
        for (int i = 0; i < LANES; i++) {
            assert_near(bank_level(i, at.middle) / levels[i].middle, 1, 0.05);
            assert_near(bank_level(i, at.bass) / levels[i].bass, 1, 0.1);
            assert_near(bank_level(i, at.treble) / levels[i].treble, 1, 0.1);
        }
    }
}

TEST(shelves_in_a_loop_never_amplify) {
    Random random = random_start(2, 0);
    for (int trial = 0; trial < 1000; trial++) {
        Levels levels[LANES];
        design_absorption(&random, 100, levels);
        for (int i = 0; i < LANES; i++)
            for (int step = -60; step <= 30; step++)
                assert_near(at_least(0, bank_level(i, pow(10, step / 12.0))), 0, 0);
    }
}

TEST(shelves_outside_a_loop_give_their_three_levels) {
    Random random = random_start(3, 0);
    for (int trial = 0; trial < 2000; trial++) {
        Levels levels = {random_signed(&random), random_signed(&random), random_signed(&random)};
        Anchors at = {prewarp(random_scale(&random, 50, 400), TEST_RATE), prewarp(1000, TEST_RATE),
                      prewarp(random_scale(&random, 2500, 16000), TEST_RATE)};
        describe("trial %d", trial);
        bank_begin(&bank);
        shelves_append(&bank, &levels, 1, at, false);
        assert_near(bank_level(0, at.bass), levels.bass, 0.25 * NEPERS_PER_DB);
        assert_near(bank_level(0, at.middle), levels.middle, 0.25 * NEPERS_PER_DB);
        assert_near(bank_level(0, at.treble), levels.treble, 0.25 * NEPERS_PER_DB);
    }
}

TEST(flat_shelves_are_only_a_gain) {
    bank_begin(&bank);
    shelves_append(&bank, &(Levels){-1, -1, -1}, 1, (Anchors){0.01, 0.1, 1}, true);
    assert_int_equal(bank.sections, 0);
    assert_near(*bank_gain(&bank, 0), exp(-1), 1e-7);
}

/* Either extreme of the range, or anywhere between. */
static float jagged_seconds(Random *random, bool extreme) {
    return (float)(extreme ? random_int(random, 0, 1) ? 0.1 : 100 : random_scale(random, 0.1, 100));
}

TEST(jagged_bands_never_reach_a_gain_of_1) {
    static const double RATES[] = {8000, 11025, 22050, 32000, 44100, 48000, 96000, 192000, 384000};
    Random random = {6};
    for (int trial = 0; trial < 450; trial++) {
        double rate = RATES[trial % COUNT_OF(RATES)];
        Decay decay = {.has_bands = true};
        for (int b = 0; b < OCTAVES; b++)
            decay.bands[b] = jagged_seconds(&random, trial % 2);
        decay.seconds = decay.bands[OCTAVE_1K];
        double samples[LANES] = {1, random_scale(&random, 1, 500),
                                 random_scale(&random, 500, 2 * rate), 2 * rate};
        Loss losses[LANES];
        for (int i = 0; i < LANES; i++)
            losses[i] = (Loss){decay_loss(&decay, samples[i], rate), 0};
        bank_begin(&bank);
        absorption_append(&bank, &decay, losses, LANES, rate);
        for (int i = 0; i < LANES; i++) {
            double most = -INFINITY;
            for (int point = -500; point < 300; point++) { /* 25 to the octave */
                double level = bank_level(i, exp2(point / 25.0));
                most = level > most || isnan(level) ? level : most;
            }
            describe("trial %d, rate %g, %g samples: %g nepers", trial, rate, samples[i], most);
            assert_that(most < 0);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lowpass_and_highpass_are_butterworth),
        cmocka_unit_test(banks_match_the_direct_form),
        cmocka_unit_test(a_low_corner_stays_accurate_from_bank_to_bank),
        cmocka_unit_test(shelves_in_a_loop_give_their_three_losses),
        cmocka_unit_test(shelves_in_a_loop_never_amplify),
        cmocka_unit_test(shelves_outside_a_loop_give_their_three_levels),
        cmocka_unit_test(jagged_bands_never_reach_a_gain_of_1),
        cmocka_unit_test(flat_shelves_are_only_a_gain),
    };
    Arena arena = {0};
    bank_init(&bank, &arena, MAX_CHANNELS);
    bank_init(&successor, &arena, MAX_CHANNELS);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    arena_release(&arena);
    return failed;
}
