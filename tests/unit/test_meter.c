/* The meter on recordings that no room made. It must end, stay in bounds and give only numbers. */
#include "dsp/measure/sweep.h"
#include "dsp/reverbs/reverbs.h"
#include "dsp/rooms/irmeter/meter.h"
#include "tests/unit/support.h"

#include <string.h>

enum { LONGEST = 60000, CHANNELS = 3, KINDS = 10, MAX_STEPS = 1000000 };

static float samples[CHANNELS][LONGEST], sweep[LONGEST];
static bool filled[CHANNELS][LONGEST];
static int numbers[CHANNELS] = {0, 1, 2}; /* a channel's host points at its number */
static Job job;
static int written;

static void read_samples(void *host, int first, int count, float *to) {
    int channel = *(int *)host;
    assert_that(first >= 0 && count >= 0 && first + count <= job.recordings[channel].length);
    for (int n = 0; n < count; n++)
        to[n] = samples[channel][first + n];
}

static void read_sweep(void *host, int first, int count, float *to) {
    (void)host;
    assert_that(first >= 0 && count >= 0 && first + count <= job.sweep.length);
    for (int n = 0; n < count; n++)
        to[n] = sweep[first + n];
}

static void write_point(void *host, int point, float value) {
    int channel = *(int *)host;
    assert_that(point >= 0 && point < job.plots[channel].points && !filled[channel][point] &&
                isfinite(value));
    filled[channel][point] = true;
    written++;
}

/* With an fdn~ as the host, that must accept the message too. */
static void check_message(void *host, const char *selector, Words words) {
    Object *fdn = host;
    for (int i = 0; i < words.count; i++)
        assert_that(isfinite(word_at(words, i).number));
    if (fdn)
        controls_send(&fdn->controls, selector, words, &fdn->sink);
}

static void check_reason(void *host, const char *line) {
    (void)host;
    assert_that(line[0] != 0);
}

static double garbage(Random *random, int kind, int n, double way) {
    double noise = random_signed(random);
    switch (kind) {
    case 0:
        return noise;
    case 1:
        return 1;
    case 2:
        return noise * exp(20 * (way - 1));
    case 3:
        return n == 0 || random_int(random, 0, 999) == 0 ? noise : 0;
    case 4:
        return noise * pow(10, random_between(random, -40, 0));
    case 5:
        return n ? 1e-30 * noise : 1;
    case 6:
        return sin(0.3 * n) * exp(-30 * way);
    case 7:
        return sin(3000 * way * way);
    case 8:
        return n / 700 % 2 ? noise : sin(0.1 * n);
    default:
        return noise * exp(-80 * way * random_between(random, 0.1, 1));
    }
}

/* True if the job was done. */
static bool run_job(Meter *meter, Object *fdn) {
    written = 0;
    memset(filled, 0, sizeof filled);
    meter_begin(meter, &job, false);
    MeterState reached = METER_BUSY;
    for (int step = 0; step < MAX_STEPS && reached == METER_BUSY; step++)
        reached = meter_step(meter);
    if (reached != METER_DONE) {
        assert_that(reached == METER_FAILED && meter_fault(meter).text && written == 0);
        assert_that(meter_fault(meter).channel < job.channels);
        return false;
    }
    meter_send(meter, &(Sink){NULL, check_message, check_reason},
               &(Sink){fdn, check_message, check_reason});
    int points = 0;
    for (int c = 0; c < (job.task == TASK_DECONVOLVE ? job.channels : 1); c++)
        points += job.plots[c].points;
    assert_that(job.task <= TASK_MATCH || written == points);
    return true;
}

TEST(garbage_gives_numbers_or_a_fault) {
    static const double RATES[] = {4000, 8000, 11025, 44100, 96000, 768000};
    Random random = {6};
    Meter *meter = meter_create();
    Object *fdn = object_create(&FDN_OBJECT, "");
    int done = 0, trials = CASES_HERE(160, 40), matches = CASES_HERE(2 * KINDS, 2);
    for (int trial = 0; trial < trials; trial++) {
        int length = trial < 3 ? trial : random_int(&random, 1, LONGEST);
        double rate = RATES[random_int(&random, 0, 5)];
        /* Matches are slow, so each kind gets only two. */
        static const Task QUICK[] = {TASK_MEASURE, TASK_CURVE, TASK_DENSITY, TASK_RELIEF,
                                     TASK_PEAKS};
        job = (Job){trial >= trials - matches ? TASK_MATCH : QUICK[trial / KINDS % COUNT_OF(QUICK)],
                    1 + trial % CHANNELS,
                    .plots = {{numbers, write_point, random_int(&random, 1, 200)}},
                    random_between(&random, -5000, 30000)};
        for (int c = 0; c < job.channels; c++) {
            double scale = pow(10, random_between(&random, -42, 38));
            int late = c ? random_int(&random, 0, length / 4) : 0;
            for (int n = 0; n < length; n++)
                samples[c][n] = n < late ? 0
                                         : (float)(scale * garbage(&random, trial % KINDS, n - late,
                                                                   (double)(n - late) / length));
            job.recordings[c] = (Recording){&numbers[c], read_samples, length, rate};
        }
        describe("trial %d: %d samples at %g Hz", trial, length, rate);
        done += run_job(meter, fdn);
        assert_that(fdn->errors == 0);
    }
    assert_that(done > trials / 2);
    object_destroy(fdn);
    meter_destroy(meter);
}

static void record_sweep(Random *random, int channel, int length, int kind, double dirt) {
    int late = random_int(random, -500, 3000);
    double scale = pow(10, random_between(random, -42, 37));
    for (int n = 0; n < length; n++) {
        double heard = n >= late && n - late < job.sweep.length ? sweep[n - late] : 0;
        samples[channel][n] =
            (float)(scale * (heard + dirt * garbage(random, kind, n, (double)n / length)));
    }
    job.recordings[channel] = (Recording){&numbers[channel], read_samples, length, job.sweep.rate};
    job.plots[channel] = (Plot){&numbers[channel], write_point, random_int(random, 1, LONGEST)};
}

/* A third of the sweeps are garbage too, and the rest lie anywhere in their recordings. */
TEST(garbage_deconvolves_to_numbers_or_a_fault) {
    Random random = {7};
    Meter *meter = meter_create();
    int done = 0, trials = CASES_HERE(300, 60);
    for (int trial = 0; trial < trials; trial++) {
        int length = trial < 3 ? trial : random_int(&random, 1, LONGEST / 2);
        int played = random_int(&random, 0, length);
        double rate = random_between(&random, 4000, 16000),
               dirt = pow(10, random_between(&random, -5, 1)),
               level = pow(10, random_between(&random, -42, 37));
        job = (Job){trial % 11 == 10 ? TASK_SWEEP : TASK_DECONVOLVE,
                    trial % 7 < 5 ? 1 : random_int(&random, 2, CHANNELS),
                    .sweep = {NULL, read_sweep, played, rate}};
        for (int n = 0; n < played; n++)
            sweep[n] = trial % 3
                           ? sweep_sample(n, played, rate)
                           : (float)garbage(&random, trial / 3 % KINDS, n, (double)n / played);
        for (int c = 0; c < job.channels; c++)
            record_sweep(&random, c, c ? random_int(&random, length, LONGEST) : length,
                         trial % KINDS, dirt);
        for (int n = 0; n < played; n++)
            sweep[n] = (float)(level * sweep[n]);
        describe("trial %d: %d samples in %d at %g Hz", trial, played, length, rate);
        done += run_job(meter, NULL);
    }
    assert_that(done > trials / 4 && done < trials);
    meter_destroy(meter);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(garbage_gives_numbers_or_a_fault),
                                       cmocka_unit_test(garbage_deconvolves_to_numbers_or_a_fault)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
