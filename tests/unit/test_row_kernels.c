/* The kernels that have no memory, against their scalar formulas. */
#include "tests/unit/support.h"

#include <string.h>

static void check_sanitise(const Block *block, Random *random) {
    static const float NO_SOUND[] = {NAN, INFINITY, -INFINITY, 1e30F, -1e9F, 1e-30F, -1e-42F};
    Row from = SILENCE, wanted = SILENCE, to;
    double peak = 0;
    for (int n = 0; n < block->count; n++) {
        int kind = random_int(random, 0, 3 * COUNT_OF(NO_SOUND));
        if (kind < COUNT_OF(NO_SOUND))
            from.at[n] = NO_SOUND[kind];
        else
            from.at[n] = wanted.at[n] = 100 * random_signed(random);
        peak = at_least(peak, fabsf(wanted.at[n]));
    }
    assert_near(block->kernels->sanitise(to.at, from.at, block->count), peak, 0);
    for (int n = 0; n < block->count; n++)
        assert_near(to.at[n], wanted.at[n], 0);
}

static void check_peak(const Block *block, Random *random) {
    Row rows[3];
    fill_rows(random, rows, 3, block->count);
    for (int n = 0; n < block->count; n++) {
        float *sample = &rows[n % 3].at[n], was = *sample;
        *sample = n % 2 ? 2 : -2;
        assert_near(block->kernels->peak(rows, 3, block->count), 2, 0);
        *sample = -INFINITY;
        assert_that(isinf(block->kernels->peak(rows, 3, block->count)));
        *sample = NAN;
        assert_that(isnan(block->kernels->peak(rows, 3, block->count)));
        *sample = was;
    }
}

static void check_sum(const Block *block, Random *random) {
    for (int terms = 1; terms <= MAX_CHANNELS; terms = 2 * terms + terms % 2) {
        Row rows[MAX_CHANNELS], gains, to;
        const float *from[MAX_CHANNELS];
        fill_rows(random, rows, terms, block->count);
        fill_rows(random, &gains, 1, terms);
        point_at_rows(from, rows, terms);
        block->kernels->sum(to.at, from, gains.at, terms, block->count);
        for (int n = 0; n < block->count; n++) {
            double total = 0;
            for (int i = 0; i < terms; i++)
                total += (double)gains.at[i] * rows[i].at[n];
            assert_near(to.at[n], total, 1e-5);
        }
        block->kernels->sum(rows[terms - 1].at, from, gains.at, terms, block->count);
        assert_memory_equal(rows[terms - 1].at, to.at, (size_t)block->count * sizeof(float));
    }
}

static double weighted(const Row *rows, const Row *gains, int first, int end, int n) {
    double total = 0;
    for (int i = first; i < end; i++)
        total += (double)gains->at[i] * rows[i].at[n];
    return total;
}

static void check_add(const Block *block, Random *random) {
    for (int terms = 1; terms <= MAX_CHANNELS; terms += 1 + terms / 4) {
        Row rows[MAX_CHANNELS], gains, before;
        const float *from[MAX_CHANNELS];
        fill_rows(random, rows, terms, block->count);
        fill_rows(random, &gains, 1, terms);
        fill_rows(random, &before, 1, block->count);
        point_at_rows(from, rows, terms);
        Row to = before;
        block->kernels->add(to.at, from, gains.at, terms, block->count);
        for (int n = 0; n < block->count; n++)
            assert_near(to.at[n], before.at[n] + weighted(rows, &gains, 0, terms, n), 1e-5);
    }
}

static void check_sums(const Block *block, Random *random) {
    enum { SUMS = 9, MAX_TERMS = 7 };
    Row rows[SUMS * MAX_TERMS], gains, results[SUMS];
    const float *from[SUMS * MAX_TERMS];
    float *to[SUMS];
    int ends[1 + SUMS] = {0};
    for (int i = 0; i < SUMS; i++) {
        ends[1 + i] = ends[i] + random_int(random, 1, MAX_TERMS);
        to[i] = results[i].at;
    }
    fill_rows(random, rows, ends[SUMS], block->count);
    fill_rows(random, &gains, 1, ends[SUMS]);
    fill_rows(random, results, SUMS, block->count);
    point_at_rows(from, rows, ends[SUMS]);
    block->kernels->sums(to, ends + 1, SUMS, from, gains.at, block->count);
    for (int i = 0; i < SUMS; i++)
        for (int n = 0; n < block->count; n++)
            assert_near(to[i][n], weighted(rows, &gains, ends[i], ends[i + 1], n), 1e-5);
}

static void check_add_four(const Block *block, Random *random) {
    enum { MAX_TERMS = 9 };
    Row rows[MAX_TERMS], gains[4], there[4], sums[4];
    const float *from[MAX_TERMS], *gains_of[4];
    int terms = random_int(random, 0, MAX_TERMS);
    fill_rows(random, rows, terms, block->count);
    fill_rows(random, gains, 4, terms);
    fill_rows(random, there, 4, block->count);
    point_at_rows(from, rows, terms);
    point_at_rows(gains_of, gains, 4);
    for (int i = 0; i < 4; i++)
        sums[i] = there[i];
    block->kernels->add_four((float *[]){sums[0].at, sums[1].at, sums[2].at, sums[3].at}, from,
                             gains_of, terms, block->count);
    for (int i = 0; i < 4; i++)
        for (int n = 0; n < block->count; n++)
            assert_near(sums[i].at[n], there[i].at[n] + weighted(rows, &gains[i], 0, terms, n),
                        1e-5);
}

static void check_blend(const Block *block, Random *random) {
    Row rows[3];
    fill_rows(random, rows, 3, block->count);
    Row to = rows[0];
    block->kernels->blend(to.at, rows[1].at, rows[2].at, block->count);
    for (int n = 0; n < block->count; n++) {
        double weight = rows[2].at[n];
        assert_near(to.at[n], weight * rows[0].at[n] + (1 - weight) * rows[1].at[n], 1e-6);
    }
}

static void check_fade(const Block *block, Random *random) {
    Row weights;
    double start = random_between(random, 0, 0.5), step = (1 - start) / block->count;
    block->kernels->fade(weights.at, (float)start, (float)step, block->count);
    for (int n = 0; n < block->count; n++) {
        double x = start + n * step;
        assert_near(weights.at[n], 10 * pow(x, 3) - 15 * pow(x, 4) + 6 * pow(x, 5), 3e-6);
    }
}

static void check_trace(const Block *block, Random *random) {
    Row to;
    Curve curve = {random_signed(random), random_signed(random) / 20, random_signed(random) / 999};
    int first = random_int(random, 0, TICK - block->count);
    block->kernels->sample_curve(to.at, curve, first, -1, 1.5F, block->count);
    for (int n = 0; n < block->count; n++) {
        double x = first + n;
        assert_near(to.at[n], clamp(curve.start + curve.slope * x + curve.bend * x * x, -1, 1.5),
                    2e-6);
    }
}

static void check_scale(const Block *block, Random *random) {
    for (int trial = 0; trial < 8; trial++) {
        Row from, onto, to;
        Gain gain = random_gain(random, -1, 1);
        bool adds = trial % 2;
        fill_rows(random, &from, 1, block->count);
        fill_rows(random, &onto, 1, block->count);
        block_add(block, to.at, adds ? onto.at : NULL, gain, from.at);
        for (int n = 0; n < block->count; n++)
            assert_near(to.at[n], (adds ? onto.at[n] : 0) + gain_in(block, n, gain) * from.at[n],
                        1e-6);
        float *shared = trial < 4 ? from.at : onto.at;
        block_add(block, shared, adds ? onto.at : NULL, gain, from.at);
        assert_memory_equal(shared, to.at, (size_t)block->count * sizeof(float));
    }
}

/* The periods in turn, until the rings have gone round. */
static void check_inject(const Block *block, Random *random) {
    enum { SIGNALS = 5, PERIODS = 4 };
    Arena arena = {0};
    Ring *rings = rings_create(&arena, SIGNALS, TICK);
    for (int pass = 0; pass * block->count < 2 * rings->length; pass++) {
        Row rows[SIGNALS], sources[1 << (PERIODS - 1)], signs;
        int period = 1 << pass % PERIODS;
        fill_rows(random, rows, SIGNALS, block->count);
        fill_rows(random, sources, period, block->count);
        for (int i = 0; i < SIGNALS; i++)
            signs.at[i] = copysignf(1, random_signed(random));
        block->kernels->inject(rings, rows, SIGNALS, 0.75F, sources, period, signs.at,
                               block->count);
        for (int i = 0; i < SIGNALS; i++)
            for (int n = 0; n < block->count; n++)
                assert_near(ring_window(&rings[i], block->count)[n],
                            0.75 * rows[i].at[n] + (double)signs.at[i] * sources[i % period].at[n],
                            2e-6);
    }
    arena_release(&arena);
}

static void check_hadamard(const Block *block, Random *random) {
    for (int size = 1; size <= MAX_CHANNELS; size *= 2) {
        Row rows[MAX_CHANNELS], result[MAX_CHANNELS];
        fill_rows(random, rows, size, block->count);
        memcpy(result, rows, (size_t)size * sizeof(Row));
        block->kernels->hadamard(result, size, block->count);
        for (int i = 0; i < size; i++) {
            double totals[TICK] = {0};
            for (int k = 0; k < size; k++) {
                double sign = sylvester(i, k);
                for (int n = 0; n < block->count; n++)
                    totals[n] += sign * rows[k].at[n];
            }
            for (int n = 0; n < block->count; n++)
                assert_near(result[i].at[n], totals[n], 1e-5);
        }
    }
}

static void check_inject_weighted(const Block *block, Random *random) {
    enum { SIGNALS = 11, PERIOD = 8 };
    Arena arena = {0};
    Ring *rings = rings_create(&arena, SIGNALS, TICK);
    Row rows[SIGNALS], sources[PERIOD], weights;
    fill_rows(random, rows, SIGNALS, block->count);
    fill_rows(random, sources, PERIOD, block->count);
    fill_rows(random, &weights, 1, SIGNALS);
    block->kernels->inject_weighted(rings, rows, SIGNALS, 0.25F, sources, PERIOD, weights.at,
                                    block->count);
    for (int i = 0; i < SIGNALS; i++)
        for (int n = 0; n < block->count; n++)
            assert_near(ring_window(&rings[i], block->count)[n],
                        0.25 * rows[i].at[n] + (double)weights.at[i] * sources[i % PERIOD].at[n],
                        2e-6);
    arena_release(&arena);
}

static void check_mix_eight(const Block *block, Random *random) {
    Row rows[8], mixed[8], gains;
    const float *from[8];
    float *to[8];
    bool has_gains = block->count % 2;
    fill_rows(random, rows, 8, block->count);
    fill_rows(random, &gains, 1, 8);
    point_at_rows(from, rows, 8);
    for (int i = 0; i < 8; i++)
        to[i] = mixed[i].at;
    block->kernels->mix_eight(to, from, has_gains ? gains.at : NULL, NULL, block->count);
    for (int i = 0; i < 8; i++)
        for (int n = 0; n < block->count; n++) {
            double total = 0;
            for (int k = 0; k < 8; k++)
                total += sylvester(i, k) * (has_gains ? gains.at[k] : 1.0) * rows[k].at[n];
            assert_near(mixed[i].at[n], total, 1e-5);
        }
}

/* Against y = (t (x + x') - (t - 1) y') / (t + 1), the low-pass whose prewarped corner is t. */
static void check_first_order(const Block *block, Random *random) {
    double t = random_between(random, 0.001, 2), last_in = 0, low = 0;
    float state = 0;
    bool crosses = block->count % 2;
    for (int pass = 0; pass < 3; pass++) {
        Row in, common, out;
        fill_rows(random, &in, 1, block->count);
        fill_rows(random, &common, 1, block->count);
        block->kernels->first_order(&out, (const float *[]){in.at}, crosses ? common.at : NULL,
                                    &state, (float)(2 * t / (1 + t)), 1, block->count);
        for (int n = 0; n < block->count; n++) {
            double x = crosses ? (double)in.at[n] - common.at[n] : in.at[n];
            low = (t * (x + last_in) - (t - 1) * low) / (t + 1);
            last_in = x;
            assert_near(out.at[n], crosses ? in.at[n] - low : low, 1e-5);
        }
    }
}

/* In three calls, against the recursion of each section in double precision. */
static void check_chirp(const Block *block, Random *random) {
    enum { LINKS = 2, SECTIONS = LINKS * LINK_SECTIONS, MOST = 8 };
    static ChirpLink links[LINKS];
    double past[MOST][SECTIONS][2] = {0};
    int signals = random_int(random, 1, MOST);
    memset(links, 0, sizeof links);
    for (int s = 0; s < SECTIONS; s++)
        for (int i = 0; i < signals; i++) {
            double radius = random_between(random, 0, 0.9);
            links[s / LINK_SECTIONS].tune[s % LINK_SECTIONS][i] =
                (float)(1 + 1.8 * radius * random_signed(random) + square(radius));
            links[s / LINK_SECTIONS].width[s % LINK_SECTIONS][i] = (float)(1 - square(radius));
        }
    for (int pass = 0; pass < 3; pass++) {
        Row in[MOST], out[MOST];
        fill_rows(random, in, signals, block->count);
        memcpy(out, in, (size_t)signals * sizeof *in);
        block->kernels->chirp(out, signals, links, LINKS, block->count);
        for (int i = 0; i < signals; i++)
            for (int n = 0; n < block->count; n++) {
                double x = in[i].at[n];
                for (int s = 0; s < SECTIONS; s++) {
                    const ChirpLink *link = &links[s / LINK_SECTIONS];
                    double a2 = 1.0 - link->width[s % LINK_SECTIONS][i];
                    double a1 = link->tune[s % LINK_SECTIONS][i] - 1.0 - a2;
                    double *w = past[i][s], stored = x - a1 * w[0] - a2 * w[1];
                    x = a2 * stored + a1 * w[0] + w[1];
                    w[1] = w[0];
                    w[0] = stored;
                }
                assert_near(out[i].at[n], x, 1e-4);
            }
    }
}

TEST(chirp_is_a_chain_of_allpasses) { for_every_run(check_chirp); }
TEST(inject_takes_any_weights) { for_every_run(check_inject_weighted); }
TEST(mix_eight_is_sylvesters_matrix_after_the_gains) { for_every_run(check_mix_eight); }

static void check_smoothing(const Block *block, Random *random) {
    Row rows[10], mixed[8], gains[2];
    const float *from[8];
    float *to[8];
    fill_rows(random, rows, 10, TICK);
    fill_rows(random, gains, 2, 8);
    point_at_rows(from, rows + 1, 8);
    for (int i = 0; i < 8; i++)
        to[i] = mixed[i].at;
    block->kernels->mix_eight(to, from, gains[0].at, gains[1].at, block->count);
    for (int i = 0; i < 8; i++)
        for (int n = 0; n < block->count; n++) {
            double total = 0;
            for (int k = 0; k < 8; k++) {
                const float *x = (const float *)rows + (k + 1) * TICK + n;
                double side = k ? gains[1].at[k] : 0;
                total += sylvester(i, k) * (double)gains[0].at[k] *
                         (x[0] + side * (x[-1] - 2 * x[0] + x[1]));
            }
            assert_near(mixed[i].at[n], total, 1e-5);
        }
}
TEST(mix_eight_smooths_all_rows_but_the_first) { for_every_run(check_smoothing); }
TEST(first_order_is_the_bilinear_low_pass_or_crossover) { for_every_run(check_first_order); }
TEST(sanitise_passes_only_sound) { for_every_run(check_sanitise); }
TEST(peak_sees_every_sample_that_matters) { for_every_run(check_peak); }
TEST(sum_is_weighted_and_works_in_place) { for_every_run(check_sum); }
TEST(add_keeps_what_is_there) { for_every_run(check_add); }
TEST(sums_give_each_row_its_own_terms) { for_every_run(check_sums); }
TEST(four_sums_share_their_rows) { for_every_run(check_add_four); }
TEST(scale_follows_its_ramp_and_works_in_place) { for_every_run_and_ramp(check_scale); }
TEST(blend_is_linear) { for_every_run(check_blend); }
TEST(fade_is_the_quintic) { for_every_run(check_fade); }
TEST(trace_is_a_bounded_parabola) { for_every_run(check_trace); }
TEST(inject_adds_weighted_sources) { for_every_run(check_inject); }
TEST(hadamard_is_sylvesters_matrix) { for_every_run(check_hadamard); }

TEST(sets_are_chosen_by_name) {
    const Kernels *sets[MAX_KERNEL_SETS];
    int count = kernels_available(sets);
    for (int i = 0; i < count; i++) {
        assert_ptr_equal(kernels_choose(sets[i]->name), sets[i]);
        assert_true(sets[i]->narrow->lanes <= sets[i]->lanes);
    }
    assert_ptr_equal(kernels_choose(NULL), sets[0]);
    assert_ptr_equal(kernels_choose("no such set"), sets[0]);
}

/* With no poles, the low-pass is (1 + 1 / z)^6, a sample late for each section. */
static void check_frames_written(const Block *block, Random *random) {
    static const double BINOMIAL[] = {0, 0, 0, 1, 6, 15, 20, 15, 6, 1};
    GroupFrame frames[TICK];
    FrameInlet inlet = {.b1 = {2, 2, 2}};
    Row rows[GROUP];
    const float *from[GROUP];
    fill_rows(random, rows, GROUP, block->count);
    for (int i = 0; i < GROUP; i++) {
        from[i] = rows[i].at;
        inlet.gain.at[i] = (float)i / 1024;
    }
    double energy = 0;
    double given =
        block->kernels->write_frames(frames, from, GROUP, &inlet, NULL, NULL, block->count);
    for (int i = 0; i < GROUP; i++)
        for (int n = 0; n < block->count; n++) {
            double sum = 0;
            for (int k = 0; k < COUNT_OF(BINOMIAL) && k <= n; k++)
                sum += BINOMIAL[k] * rows[i].at[n - k] * i / 1024;
            assert_near(frames[n].at[i], sum, 1e-5);
            energy += square(sum);
        }
    assert_near(given, energy, 1e-4 * energy);
}

/* A cubic through four points of a parabola is that parabola. */
static void check_frames_read(const Block *block, Random *random) {
    static GroupFrame frames[5 * TICK];
    Row rows[GROUP], weights[2];
    for (int i = 0; i < GROUP; i++)
        for (int n = 0; n < COUNT_OF(frames); n++)
            frames[n].at[i] = (float)square((n - 1 - 9 * i) / 100.0);
    fill_rows(random, weights, 2, block->count);
    FrameHead heads[] = {{frames, 0.3F, 3.7F, weights[0].at}, {frames, 0.9F, 0.26F, weights[1].at}};
    int head_count = random_int(random, 1, 2);
    double given = block->kernels->read_frames(rows, GROUP, heads, head_count, block->count);
    double energy = 0;
    for (int i = 0; i < GROUP; i++)
        for (int n = 0; n < block->count; n++) {
            double sum = 0;
            for (const FrameHead *head = heads; head < heads + head_count; head++)
                sum += head->weights[n] *
                       square((head->start + n * (double)head->speed - 9 * i) / 100);
            assert_near(rows[i].at[n], sum, 1e-4);
            energy += square(sum);
        }
    assert_near(given, energy, 1e-4 * energy);
}

TEST(frames_are_written_and_read_between) {
    for_every_run(check_frames_written);
    for_every_run(check_frames_read);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sanitise_passes_only_sound),
        cmocka_unit_test(inject_takes_any_weights),
        cmocka_unit_test(chirp_is_a_chain_of_allpasses),
        cmocka_unit_test(mix_eight_is_sylvesters_matrix_after_the_gains),
        cmocka_unit_test(mix_eight_smooths_all_rows_but_the_first),
        cmocka_unit_test(first_order_is_the_bilinear_low_pass_or_crossover),
        cmocka_unit_test(peak_sees_every_sample_that_matters),
        cmocka_unit_test(sum_is_weighted_and_works_in_place),
        cmocka_unit_test(add_keeps_what_is_there),
        cmocka_unit_test(sums_give_each_row_its_own_terms),
        cmocka_unit_test(four_sums_share_their_rows),
        cmocka_unit_test(scale_follows_its_ramp_and_works_in_place),
        cmocka_unit_test(blend_is_linear),
        cmocka_unit_test(fade_is_the_quintic),
        cmocka_unit_test(trace_is_a_bounded_parabola),
        cmocka_unit_test(inject_adds_weighted_sources),
        cmocka_unit_test(hadamard_is_sylvesters_matrix),
        cmocka_unit_test(frames_are_written_and_read_between),
        cmocka_unit_test(sets_are_chosen_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
