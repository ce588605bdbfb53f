#include "dsp/parts/modulator.h"

#include "dsp/base/numeric.h"

static uint32_t turns_to_phase(double turns) { return (uint32_t)(int64_t)(turns * 0x1p32 + 0.5); }

void modulator_start(Modulator *modulator, int line, double turns) {
    modulator->phases.phase[line] = turns_to_phase(turns);
}

void modulator_set_rate(Modulator *modulator, int line, double hz, double rate) {
    modulator->phases.step[line] = turns_to_phase(hz * TICK / (2 * rate));
}

void modulator_tick(Modulator *modulator, const Kernels *kernels, int lines) {
    kernels->oscillate(&modulator->phases, &modulator->waves, false, lines);
}
