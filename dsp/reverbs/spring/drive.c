#include "dsp/reverbs/spring/drive.h"

#include "dsp/base/numeric.h"

#include <string.h>

static const double CUTOFF = 0.4; /* of the sample rate */
/* The loudness is judged over about twice this time: too slowly to follow a bass note's waves. */
static const double SMOOTHING_SECONDS = 0.02;
static const float LEAST_POWER = 1e-12F;

/* A sinc under Blackman's window. Each phase has a gain of 1. */
void drive_init(Drive *drive, double rate) {
    for (int p = 0; p < DRIVE_PHASES; p++) {
        double taps[DRIVE_TAPS], sum = 0;
        for (int k = 0; k < DRIVE_TAPS; k++) {
            double time = k + (p + 0.5) / DRIVE_PHASES - DRIVE_TAPS / 2.0;
            double angle = 2 * PI * time / DRIVE_TAPS;
            sum += taps[k] = sin(2 * PI * CUTOFF * time) / time *
                             (0.42 + cos(angle) / 2 + 0.08 * cos(2 * angle));
        }
        for (int k = 0; k < DRIVE_TAPS; k++)
            drive->filter[p][k] = (float)(taps[k] / sum);
    }
    drive->share = (float)(1 / (SMOOTHING_SECONDS * rate));
}

void drive_prepare(Drive *drive, double db, Update *update) {
    gain_aim(&drive->hardness, db > 0 ? db_to_gain(db) - 1 : 0);
    update->ramps &= (drive->hardness.now > 0) == (drive->hardness.before > 0);
    if (drive->hardness.before == 0)
        memset(&drive->past, 0, sizeof drive->past);
}

static float smooth(float stages[2], float share, float power) {
    stages[0] += share * (power - stages[0]);
    return stages[1] += share * (stages[0] - stages[1]);
}

/* The curve x / sqrt(1 + (h x)^2) has an integral whose differences need no care near 0. */
static void saturate(Drive *drive, const Block *block, const Row *phases) {
    Gain hardness = drive->hardness;
    for (int n = 0; n < block->count; n++) {
        float h = hardness.now +
                  (block->ramp ? 1 - block->ramp[n] : 0) * (hardness.before - hardness.now);
        float last = drive->past.last, root = sqrtf(1 + h * h * last * last);
        float shaped[DRIVE_PHASES], before = 0, after = 0;
        for (int p = 0; p < DRIVE_PHASES; p++) {
            float x = phases[p].at[n], next = sqrtf(1 + h * h * x * x);
            shaped[p] = (x + last) / (next + root);
            before += (x + last) * (x + last) / 4;
            after += shaped[p] * shaped[p];
            last = x;
            root = next;
        }
        float gain = sqrtf((smooth(drive->past.powers[0], drive->share, before) + LEAST_POWER) /
                           (smooth(drive->past.powers[1], drive->share, after) + LEAST_POWER));
        for (int p = 0; p < DRIVE_PHASES; p++)
            drive->past.shaped[p][DRIVE_TAPS + n] = shaped[p] * gain / DRIVE_PHASES;
        drive->past.last = last;
    }
}

static void keep_newest(float *samples, int count) {
    memmove(samples, samples + count, DRIVE_TAPS * sizeof *samples);
}

const float *drive_run(Drive *drive, const Block *block, const float *in, Row *spare) {
    if (drive->hardness.now == 0)
        return in;
    int count = block->count;
    Row phases[DRIVE_PHASES];
    const float *from[DRIVE_PHASES * DRIVE_TAPS];
    memcpy(drive->past.heard + DRIVE_TAPS, in, (size_t)count * sizeof *in);
    for (int k = 0; k < DRIVE_TAPS; k++)
        from[k] = drive->past.heard + DRIVE_TAPS - k;
    for (int p = 0; p < DRIVE_PHASES; p++)
        block->kernels->sum(phases[p].at, from, drive->filter[p], DRIVE_TAPS, count);
    saturate(drive, block, phases);
    for (int i = 0; i < DRIVE_PHASES * DRIVE_TAPS; i++)
        from[i] =
            drive->past.shaped[DRIVE_PHASES - 1 - i / DRIVE_TAPS] + DRIVE_TAPS - i % DRIVE_TAPS;
    block->kernels->sum(spare->at, from, (const float *)drive->filter, DRIVE_PHASES * DRIVE_TAPS,
                        count);
    keep_newest(drive->past.heard, count);
    for (int p = 0; p < DRIVE_PHASES; p++)
        keep_newest(drive->past.shaped[p], count);
    return spare->at;
}
