#include "dsp/effect/gate.h"

#include "dsp/base/numeric.h"

enum { LONG_QUIET = 1 << 30, OPENING_MS = 4, CLOSING_MS = 8 };

static int ticks_in(double ms, double rate) {
    return max_int(1, (ms_to_samples(ms, rate) + TICK / 2) / TICK);
}

void gate_set(Gate *gate, const Settings *settings, double rate) {
    gate->threshold = (float)db_to_gain(settings->threshold_db);
    gate->hold = settings->gate_ms > 0 ? ticks_in(settings->gate_ms, rate) : 0;
    gate->frozen = settings->freeze;
    gate->opening_ticks = ticks_in(OPENING_MS, rate);
    gate->closing_ticks = ticks_in(CLOSING_MS, rate);
}

void gate_rest(Gate *gate) {
    gate->quiet_ticks = LONG_QUIET;
    gate->open = !gate->hold;
    gate->ticks_left = 0;
}

void gate_tick(Gate *gate, float peak) {
    if (!gate->frozen)
        gate->quiet_ticks =
            peak >= gate->threshold ? 0 : min_int(gate->quiet_ticks + 1, LONG_QUIET);
    /* Turning back half way would put a corner in the gain, so each fade runs to its end. */
    if (gate->ticks_left && --gate->ticks_left)
        return;
    bool open = !gate->hold || gate->quiet_ticks < gate->hold;
    if (open != gate->open) {
        gate->open = open;
        gate->ticks_left = open ? gate->opening_ticks : gate->closing_ticks;
    }
}

void gate_run(const Gate *gate, const Run *run, Row *rows, int signals) {
    if (gate->open && !gate->ticks_left)
        return;
    Row weights = SILENCE;
    if (gate->ticks_left) {
        float step =
            1.0F / (float)(TICK * (gate->open ? gate->opening_ticks : gate->closing_ticks));
        float left = step * (float)(TICK * gate->ticks_left - run->first);
        run->kernels->fade(weights.at, gate->open ? 1 - left : left, gate->open ? step : -step,
                           run->count);
    }
    for (int i = 0; i < signals; i++)
        run->kernels->blend(rows[i].at, SILENCE.at, weights.at, run->count);
}
