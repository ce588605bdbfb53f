#include "dsp/parts/modulator.h"

#include "dsp/base/numeric.h"

static uint32_t turns_to_phase(double turns) { return (uint32_t)(int64_t)(turns * 0x1p32 + 0.5); }

/* Rises through 0 at phase 0, as the sine does. */
static inline float triangle(uint32_t phase) {
    return 1 - fabsf((float)(int32_t)(phase - (1U << 30))) * 0x1p-30F;
}

/* Taylor's series of sin(x pi / 2), with the last term trimmed so that the peak is 1. */
static inline float sine(uint32_t phase) {
    float x = triangle(phase), xx = x * x;
    return x * (1.5707963F +
                xx * (-0.6459641F + xx * (0.0796926F + xx * (-0.0046817F + xx * 0.0001569F))));
}

void modulator_start(Modulator *modulator, int line, double turns) {
    modulator->phase[line] = turns_to_phase(turns);
    modulator->end[line] = sine(modulator->phase[line]);
}

void modulator_set_rate(Modulator *modulator, int line, double hz, double rate) {
    modulator->step[line] = turns_to_phase(hz * TICK / (2 * rate));
}

void modulator_tick(Modulator *modulator, int lines) {
    for (int i = 0; i < lines; i++) {
        uint32_t halfway = modulator->phase[i] + modulator->step[i];
        modulator->phase[i] = halfway + modulator->step[i];
        modulator->start[i] = modulator->end[i];
        modulator->middle[i] = sine(halfway);
        modulator->end[i] = sine(modulator->phase[i]);
    }
}
