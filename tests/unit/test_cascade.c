/* The fitted cascades, judged by the responses of the banks that they fill. */
#include "tests/unit/support.h"

#include "dsp/filters/balance.h"
#include "dsp/filters/fitted_decay.h"
#include "dsp/filters/octaves.h"

#include <complex.h>

enum { LINES = 8, CASES = 60 };
static const double RATES[] = {8000, 44100, 48000, 96000, 192000};

/* In nepers, from the delta form as kernels/filters.h gives it. */
static double level_of(const Bank *bank, int lane, double hz, double rate) {
    double complex d = cexp(I * 2 * PI * hz / rate) - 1, gain = *bank_gain(bank, lane);
    for (const Section *s = bank->groups->section; s < bank->groups->section + bank->sections; s++)
        gain *= 1 + ((double)s->from_low[lane] * s->tune[lane] + s->from_band[lane] * d) /
                        (d * d + (1.0 - s->keep[lane]) * d + s->tune[lane]);
    return log(cabs(gain));
}

static void fit_lines(Bank *bank, Arena *arena, const Decay *decay, Loss *losses, double longest,
                      double rate) {
    for (int i = 0; i < LINES; i++)
        losses[i] = (Loss){NEPERS_60_DB * longest * (i + 0.25) / LINES / decay->bands[OCTAVE_1K]};
    bank_init(bank, arena, LINES);
    bank_begin(bank);
    fitted_decay_append(bank, decay, losses, LINES, rate);
}

TEST(no_line_gains_at_any_frequency_whatever_the_bands) {
    Random random = random_start(1, 0);
    for (int k = 0; k < 5 * CASES; k++) {
        Arena arena = {0};
        Bank bank;
        Loss losses[LINES];
        Decay decay = {.fitted_sections = 3 + k % 2};
        double rate = RATES[k % COUNT_OF(RATES)];
        for (int b = 0; b < OCTAVES; b++)
            decay.bands[b] =
                (float)pow(10, 0.5 + 1.5 * (k % 2 ? random_signed(&random)
                                                  : copysign(1, random_signed(&random))));
        fit_lines(&bank, &arena, &decay, losses, pow(10, random_signed(&random) - 1), rate);
        for (int i = 0; i < LINES; i++)
            for (int p = 0; p <= 400; p++)
                assert_that(level_of(&bank, i, rate / 2 * exp2(-p / 24.0), rate) < 0);
        arena_release(&arena);
    }
}

/* The loss that a T30 would show, of an octave of noise whose every frequency decays as that line
 * lets it. Time is counted in passes. */
static double loss_as_measured(const Bank *bank, int lane, int octave, double rate) {
    enum { POINTS = 32 };
    double losses[POINTS], passes[2];
    for (int p = 0; p < POINTS; p++)
        losses[p] =
            -level_of(bank, lane, octave_hz(octave) * sqrt(0.5) * (1 + (p + 0.5) / POINTS), rate);
    for (int end = 0; end < 2; end++) {
        double low = 0, high = 1e5;
        for (int round = 0; round < 40; round++) {
            double left = 0, all = 0, middle = (low + high) / 2;
            for (int p = 0; p < POINTS; p++) {
                all += 1 / losses[p];
                left += exp(-2 * losses[p] * middle) / losses[p];
            }
            *(10 * log10(left / all + 1e-30) > (end ? -35 : -5) ? &low : &high) = middle;
        }
        passes[end] = low;
    }
    return NEPERS_60_DB / 2 / (passes[1] - passes[0]);
}

/* Walls whose loss tilts and bends a little with the octave, and the air. */
TEST(the_decay_of_a_room_is_followed_within_15_percent) {
    Random random = random_start(2, 0);
    for (int k = 0; k < CASES; k++) {
        Arena arena = {0};
        Bank bank;
        Loss losses[LINES];
        Decay decay = {.fitted_sections = 3 + k % 2};
        double rate = RATES[1 + k % 3], seconds = 1.5 * exp(1.3 * random_signed(&random));
        double tilt = 0.1 * random_signed(&random), bend = 0.015 * random_signed(&random);
        for (int b = 0; b < OCTAVES; b++) {
            double walls = exp(tilt * (b - OCTAVE_1K) + bend * square(b - OCTAVE_1K)) / seconds;
            decay.bands[b] =
                (float)(1 / (walls + AIR_SPEED * air_loss(octave_hz(b), 50) / NEPERS_60_DB));
        }
        fit_lines(&bank, &arena, &decay, losses, 0.15 * seconds, rate);
        for (int i = 0; i < LINES; i++)
            for (int b = 2; b < OCTAVES - 2; b++) {
                double wanted = losses[i].middle * decay.bands[OCTAVE_1K] / decay.bands[b];
                assert_near(loss_as_measured(&bank, i, b, rate) / wanted, 1, 0.15);
            }
        arena_release(&arena);
    }
}

TEST(a_voicing_has_its_levels_and_its_coherence) {
    Random random = random_start(3, 0);
    for (int k = 0; k < CASES; k++) {
        Arena arena = {0};
        Balance balance;
        PairDesign design;
        double rate = RATES[1 + k % 4], tilt = 4 * random_signed(&random),
               corner = 500 * exp((double)random_signed(&random));
        for (int b = 0; b < OCTAVES; b++) {
            design.db[0][b] = (float)(tilt * b + 1.5 * random_signed(&random));
            design.coherence[b] =
                (float)((k % 2 ? 0.95 : -0.5) / (1 + square(octave_hz(b) / corner)));
        }
        Voicing voicing = voicing_fit(&design, 0, rate);
        balance_init(&balance, &arena, 1);
        balance_begin(&balance);
        balance_add(&balance, &voicing, 0, 0);
        for (int b = 2; b < OCTAVES; b++) {
            double mid = exp(2 * level_of(&balance.filters, 0, octave_hz(b), rate));
            double side = exp(2 * level_of(&balance.filters, 1, octave_hz(b), rate));
            assert_near(10 * log10(2 * (mid + side)), design.db[0][b], 1);
            assert_near((mid - side) / (mid + side), design.coherence[b], 0.1);
        }
        arena_release(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_line_gains_at_any_frequency_whatever_the_bands),
        cmocka_unit_test(the_decay_of_a_room_is_followed_within_15_percent),
        cmocka_unit_test(a_voicing_has_its_levels_and_its_coherence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
