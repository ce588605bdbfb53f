#include "dsp/reverbs/fdn/early.h"

#include "dsp/base/numeric.h"

/* Taps that all lie this near lose too little to the air to be worth its filters. */
static const double AIRLESS_MS = 50;
/* A cheap stand-in for the air and the walls that a late reflection has met. */
static const double DULL_HZ = 2500;

void early_init(Early *early, Arena *arena, DelayMemory *memory, int ins, int outs, double rate) {
    early->ins = min_int(ins, outs);
    early->outs = outs;
    early->all_ins = ins;
    early->rings = memory_rings(memory, early->ins, ms_to_samples(2 * EARLY_MS, rate));
    early->dull_rings = memory_spare_rings(memory, early->ins, ms_to_samples(2 * EARLY_MS, rate));
    early->dulled = arena_take(arena, (size_t)early->ins, sizeof(Row));
    taps_init_in_air(&early->taps, arena, MAX_EARLY_TAPS, outs);
}

void early_prepare(Early *early, const Early *previous, const EarlySettings *settings,
                   EarlyScale scale, bool has_diffuser, double humidity, Update *update) {
    const EarlyTap *end = settings->taps + (settings->level > 0 ? settings->count : 0);
    double size = scale.size;
    for (const EarlyTap *tap = settings->taps; tap < end; tap++)
        size = at_most(size, 2 * EARLY_MS / at_least(tap->ms, 1));
    early->summed = settings->mono > 0 ? early->all_ins : 0;
    update->ramps &= early->summed == previous->summed;
    double level = scale.level * settings->level / sqrt(max_int(early->summed, 1));
    taps_begin(&early->taps);
    for (int out = 0; out < early->outs; out++) {
        for (const EarlyTap *tap = settings->taps; tap < end; tap++) {
            bool is_dull = settings->dull_ms > 0 && tap->ms * size >= settings->dull_ms;
            const Ring *rings = is_dull ? early->dull_rings : early->rings;
            if (tap->channel == out)
                taps_add(&early->taps, &rings[early->summed ? 0 : out % early->ins],
                         ms_to_samples(tap->ms * size, update->rate), tap->gain * level);
        }
        taps_end_sum(&early->taps);
    }
    int span = early->taps.farthest;
    TapAirDesign air = {span > ms_to_samples(AIRLESS_MS, update->rate) ? humidity : 0, span};
    taps_finish_in_air(&early->taps, &previous->taps, air, update);
    rings_fit(early->rings, early->ins, early->taps.farthest,
              update->fresh || !previous->taps.count);
    early->dulling = update->fresh ? (FirstOrder){0} : previous->dulling;
    bool was_dull = early->dulling.share > 0 && previous->taps.count;
    first_order_prepare(&early->dulling, settings->dull_ms > 0 ? DULL_HZ : 0, update->rate);
    if (settings->dull_ms > 0)
        rings_fit(early->dull_rings, early->ins, early->taps.farthest, !was_dull);
    float diffused = has_diffuser ? settings->diffused : 1;
    early->diffused = gain_after(previous->diffused, sqrtf(diffused));
    early->plain = gain_after(previous->plain, sqrtf(1 - diffused));
}

static void write_dull(Early *early, const Block *block) {
    const float *from[MAX_CHANNELS];
    int heard = early->summed ? 1 : early->ins;
    for (int c = heard; c < early->ins; c++)
        early->dulled[c] = SILENCE;
    for (int c = 0; c < heard; c++)
        from[c] = ring_window(&early->rings[c], block->count);
    first_order_run(&early->dulling, block, from, NULL, early->dulled, heard);
    block->kernels->write(early->dull_rings, early->dulled->at, early->ins, block->count);
}

void early_add(Early *early, const Block *block, const float *const *plain, const Row *diffused,
               Row *out) {
    if (!early->taps.count)
        return;
    bool has_plain = !gain_is_silent(block, early->plain);
    bool is_mixed = has_plain || early->summed;
    for (int c = 0; is_mixed && c < early->ins; c++) {
        float *head = ring_head(&early->rings[c]);
        block_scale(block, head, early->plain, plain[c]);
        if (!gain_is_silent(block, early->diffused))
            block_add(block, head, head, early->diffused, diffused[c].at);
    }
    for (int c = 1; c < early->summed; c++) {
        float *head = ring_head(early->rings);
        block_add(block, head, head, early->diffused, diffused[c].at);
        block_add(block, head, head, early->plain, plain[c]);
    }
    block->kernels->write(early->rings, is_mixed ? NULL : (const float *)diffused, early->ins,
                          block->count);
    if (early->dulling.share > 0)
        write_dull(early, block);
    taps_read_onto(&early->taps, block, out);
}
