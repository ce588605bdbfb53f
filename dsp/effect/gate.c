#include "dsp/effect/gate.h"

#include "dsp/base/numeric.h"

#include <string.h>

enum { LONG_QUIET = 1 << 30, OPENING_MS = 4, CLOSING_MS = 8 };

static int ticks_in(double ms, double rate) {
    return max_int(1, (ms_to_samples(ms, rate) + TICK / 2) / TICK);
}

void gate_init(Gate *gate, Arena *arena, double longest_lag_ms, double rate) {
    gate->capacity = ms_to_samples(longest_lag_ms, rate) / TICK + 1;
    gate->was_loud = arena_take(arena, (size_t)gate->capacity, sizeof(bool));
    gate->opening_ticks = ticks_in(OPENING_MS, rate);
    gate->closing_ticks = ticks_in(CLOSING_MS, rate);
}

void gate_set(Gate *gate, const EffectSettings *settings, double rate) {
    gate->threshold = settings->bypass ? INFINITY : (float)db_to_gain(settings->threshold_db);
    gate->hold = settings->gate_ms > 0 ? ticks_in(settings->gate_ms, rate) : 0;
    gate->lag = ms_to_samples(settings->predelay_ms, rate) / TICK;
    gate->frozen = settings->freeze;
}

void gate_settle(Gate *gate) {
    if (!gate->frozen)
        gate->open = !gate->hold || gate->quiet_ticks < gate->hold;
    gate->ticks_left = 0;
}

void gate_rest(Gate *gate) {
    memset(gate->was_loud, 0, (size_t)gate->capacity * sizeof(bool));
    gate->quiet_ticks = LONG_QUIET;
    gate->open = !gate->hold;
    gate->ticks_left = 0;
}

static bool is_loud_after_predelay(Gate *gate, float peak) {
    gate->newest = gate->newest ? gate->newest - 1 : gate->capacity - 1;
    gate->was_loud[gate->newest] = !gate->frozen && peak >= gate->threshold;
    int then = gate->newest + gate->lag;
    return gate->was_loud[then < gate->capacity ? then : then - gate->capacity];
}

void gate_tick(Gate *gate, float peak) {
    bool loud = is_loud_after_predelay(gate, peak);
    if (!gate->frozen)
        gate->quiet_ticks = loud ? 0 : min_int(gate->quiet_ticks + 1, LONG_QUIET);
    /* Turning back half way would put a corner in the gain, so each fade runs to its end. */
    if (gate->ticks_left && --gate->ticks_left)
        return;
    bool open = !gate->hold || gate->quiet_ticks < gate->hold;
    if (open != gate->open && !gate->frozen) {
        gate->open = open;
        gate->ticks_left = open ? gate->opening_ticks : gate->closing_ticks;
    }
}

void gate_run(const Gate *gate, const Block *block, Row *rows, int signals) {
    if (gate->open && !gate->ticks_left)
        return;
    Row weights = SILENCE;
    if (gate->ticks_left) {
        float step =
            1.0F / (float)(TICK * (gate->open ? gate->opening_ticks : gate->closing_ticks));
        float left = step * (float)(TICK * gate->ticks_left - block->first);
        block->kernels->fade(weights.at, gate->open ? 1 - left : left, gate->open ? step : -step,
                             block->count);
    }
    for (int i = 0; i < signals; i++)
        block->kernels->blend(rows[i].at, SILENCE.at, weights.at, block->count);
}
