#include "dsp/matrices/spin.h"

#include "dsp/delays/motion.h"

static const uint32_t QUARTER_TURN = 1U << 30;

void spin_prepare(Spin *spin, const Spin *previous, int lines, double hz, const Update *update) {
    int pairs = spin->pairs = hz > 0 ? lines / 2 : 0;
    for (int i = 0; i < pairs; i++) {
        uint32_t phase = !update->fresh && i < previous->pairs ? previous->phases.phase[i] : 0;
        uint32_t step = (uint32_t)(spread_rate(hz, i) * TICK / (2 * update->rate) * 0x1p32);
        spin->phases.phase[i] = phase;
        spin->phases.phase[pairs + i] = phase + QUARTER_TURN;
        spin->phases.step[i] = spin->phases.step[pairs + i] = i % 2 ? -step : step;
    }
}

void spin_tick(Spin *spin, const Kernels *kernels) {
    if (spin->pairs)
        kernels->oscillate(&spin->phases, &spin->waves, false, 2 * spin->pairs);
}

void spin_run(const Spin *spin, const Block *block, Row *rows) {
    for (int i = 0, other = spin->pairs; i < spin->pairs; i++, other++)
        block->kernels->turn(&rows[i], &rows[other], curve_of(&spin->waves, i),
                             curve_of(&spin->waves, other), block->first, block->count);
}
