#include "dsp/reverbs/spring/drive.h"

#include "dsp/base/numeric.h"

#include <stdint.h>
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

/* Of 1 or more, by Newton's steps from a guess at the exponent. A loop of sqrtf is not vectorised.
 */
static inline float root(float x) {
    uint32_t bits;
    float inverse;
    memcpy(&bits, &x, sizeof bits);
    bits = (381U << 22) - (bits >> 1);
    memcpy(&inverse, &bits, sizeof bits);
    for (int i = 0; i < 3; i++)
        inverse *= 1.5F - 0.5F * x * inverse * inverse;
    return x * inverse;
}

/* The curve x / sqrt(1 + (h x)^2) has an integral whose differences need no care near 0. `phases`
 * begins with the last of them, a sample earlier. Adds up the powers before and after. */
static void saturate(Drive *drive, const Block *block, const Row *phases, Row powers[2]) {
    Row roots[DRIVE_PHASES + 1];
    int count = block->count;
    for (int p = 0; p <= DRIVE_PHASES; p++) {
        block_scale(block, roots[p].at, drive->hardness, phases[p].at);
        for (int n = 0; n < count; n++)
            roots[p].at[n] = root(1 + roots[p].at[n] * roots[p].at[n]);
    }
    for (int p = 0; p < DRIVE_PHASES; p++)
        for (int n = 0; n < count; n++) {
            float sum = phases[p].at[n] + phases[p + 1].at[n];
            float shaped = sum / (roots[p].at[n] + roots[p + 1].at[n]);
            drive->past.shaped[p][DRIVE_TAPS + n] = shaped;
            powers[0].at[n] += sum * sum / 4;
            powers[1].at[n] += shaped * shaped;
        }
}

static void restore_loudness(Drive *drive, const Row powers[2], Row *row, int count) {
    float stages[2][2], share = drive->share;
    memcpy(stages, drive->past.powers, sizeof stages);
    for (int n = 0; n < count; n++)
        row->at[n] *= sqrtf((smooth(stages[0], share, powers[0].at[n]) + LEAST_POWER) /
                            (smooth(stages[1], share, powers[1].at[n]) + LEAST_POWER)) /
                      DRIVE_PHASES;
    memcpy(drive->past.powers, stages, sizeof stages);
}

static void keep_newest(float *samples, int count) {
    memmove(samples, samples + count, DRIVE_TAPS * sizeof *samples);
}

const float *drive_run(Drive *drive, const Block *block, const float *in, Row *spare) {
    if (drive->hardness.now == 0)
        return in;
    int count = block->count;
    Row phases[DRIVE_PHASES + 1], powers[2] = {SILENCE, SILENCE};
    const float *from[DRIVE_PHASES * DRIVE_TAPS];
    memcpy(drive->past.heard + DRIVE_TAPS, in, (size_t)count * sizeof *in);
    for (int k = 0; k < DRIVE_TAPS; k++)
        from[k] = drive->past.heard + DRIVE_TAPS - k;
    for (int p = 0; p < DRIVE_PHASES; p++)
        block->kernels->sum(phases[p + 1].at, from, drive->filter[p], DRIVE_TAPS, count);
    phases[0].at[0] = drive->past.last;
    memcpy(phases[0].at + 1, phases[DRIVE_PHASES].at, (TICK - 1) * sizeof(float));
    drive->past.last = phases[DRIVE_PHASES].at[count - 1];
    saturate(drive, block, phases, powers);
    for (int i = 0; i < DRIVE_PHASES * DRIVE_TAPS; i++)
        from[i] =
            drive->past.shaped[DRIVE_PHASES - 1 - i / DRIVE_TAPS] + DRIVE_TAPS - i % DRIVE_TAPS;
    block->kernels->sum(spare->at, from, (const float *)drive->filter, DRIVE_PHASES * DRIVE_TAPS,
                        count);
    restore_loudness(drive, powers, spare, count);
    keep_newest(drive->past.heard, count);
    for (int p = 0; p < DRIVE_PHASES; p++)
        keep_newest(drive->past.shaped[p], count);
    return spare->at;
}
