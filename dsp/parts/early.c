#include "dsp/parts/early.h"

#include "dsp/base/numeric.h"

void early_init(Early *early, Arena *arena, int ins, int outs, double rate) {
    early->ins = min_int(ins, outs);
    early->outs = outs;
    early->rings = rings_create(arena, early->ins, ms_to_samples(2 * EARLY_MS, rate));
}

const EarlyPlan *early_plan(Early *early, int now, bool fresh, const Tap *taps, int count,
                            double level, double size, double rate) {
    EarlyPlan *plan = &early->plan[now];
    count = level > 0 ? count : 0;
    for (const Tap *tap = taps; tap < taps + count; tap++)
        size = at_most(size, 2 * EARLY_MS / at_least(tap->ms, 1));
    plan->count = plan->farthest = 0;
    for (int out = 0; out < early->outs; out++) {
        for (const Tap *tap = taps; tap < taps + count; tap++)
            if (tap->channel == out) {
                int distance = ms_to_samples(tap->ms * size, rate);
                plan->farthest = max_int(plan->farthest, distance);
                plan->distance[plan->count] = distance;
                plan->gain[plan->count++] = (float)(tap->gain * level);
            }
        plan->first[out + 1] = plan->count;
    }
    rings_fit(early->rings, early->ins, plan->farthest, fresh || !early->plan[!now].count);
    return plan;
}

void early_write(Early *early, const Run *run, const Row *inputs) {
    run_write_if(run, early->rings, (const float *)inputs, early->ins, early->plan[run->now].count,
                 early->plan[!run->now].count);
}

void early_add(const Early *early, int which, const Run *run, Row *outputs) {
    const EarlyPlan *plan = &early->plan[which];
    const float *from[MAX_EARLY_TAPS];
    for (int out = 0; out < early->outs; out++) {
        int first = plan->first[out], count = plan->first[out + 1] - first;
        if (!count)
            continue;
        const Ring *ring = &early->rings[out % early->ins];
        for (int i = 0; i < count; i++)
            from[i] = ring_window(ring, plan->distance[first + i] + run->count);
        run->kernels->add(outputs[out].at, from, &plan->gain[first], count, run->count);
    }
}
