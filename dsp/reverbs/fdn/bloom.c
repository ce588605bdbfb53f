#include "dsp/reverbs/fdn/bloom.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

/* More taps would make a smoother swell, and each costs a read. */
enum { TAPS = 32, MAX_RINGS = 2 };

/* A tail stays near its peak for a while after it was last fed, so the taps end a little early. */
static const double LAST_TAP = 0.92;

void bloom_init(Bloom *bloom, Arena *arena, DelayMemory *memory, const Layout *layout) {
    bloom->ins = layout->ins;
    bloom->ring_count = min_int(layout->ins, MAX_RINGS);
    int reach = TICK + ms_to_samples(BLOOM_MS, layout->rate);
    bloom->rings = memory_spare_rings(memory, bloom->ring_count, reach);
    taps_init(&bloom->taps, arena, TAPS * layout->ins, layout->ins);
    bloom->rows = arena_take(arena, (size_t)layout->ins, sizeof(Row));
    bloom->swelling = arena_take(arena, (size_t)layout->ins, sizeof(float *));
    for (int c = 0; !arena->failed && c < layout->ins; c++)
        bloom->swelling[c] = bloom->rows[c].at;
}

/* Velvet noise: one tap in each equal part of the time, with a random sign. Their gains rise in a
 * straight line, and their powers add up to 1. Nearer than a tick, they would cut a crossfade into
 * short blocks. */
static void add_swell(Bloom *bloom, int input, double samples) {
    Random random = random_start(0, (uint32_t)input);
    int ring = input % bloom->ring_count;
    int sharing = (bloom->ins - ring + bloom->ring_count - 1) / bloom->ring_count;
    double step = sqrt(6.0 / (TAPS * (TAPS + 1) * (2 * TAPS + 1) * sharing));
    for (int k = 0; k < TAPS; k++) {
        double place = (k + 0.5 + 0.5 * random_signed(&random)) / TAPS;
        taps_add(&bloom->taps, &bloom->rings[ring], TICK + (int)(place * samples),
                 copysign((k + 1) * step, random_signed(&random)));
    }
    taps_end_sum(&bloom->taps);
}

void bloom_prepare(Bloom *bloom, const Bloom *previous, double ms, double onset, Update *update) {
    double samples = LAST_TAP * ms * update->rate / 1000 - onset;
    /* The network swells for that long by itself. And a frozen tail is to stay as it is. */
    bool used = samples >= 2 * TAPS && !update->frozen;
    taps_begin(&bloom->taps);
    for (int c = 0; used && c < bloom->ins; c++)
        add_swell(bloom, c, samples);
    taps_finish(&bloom->taps, &previous->taps, update);
    if (!previous->taps.count)
        rings_forget(bloom->rings, bloom->ring_count);
}

const float *const *bloom_run(Bloom *bloom, const Block *block, const float *const *in) {
    if (!bloom->taps.count)
        return in;
    for (int c = 0; c < bloom->ins; c++) {
        float *head = ring_head(&bloom->rings[c % bloom->ring_count]);
        block_add(block, head, c < bloom->ring_count ? NULL : head, gain_fixed(1), in[c]);
    }
    block->kernels->write(bloom->rings, NULL, bloom->ring_count, block->count);
    taps_read(&bloom->taps, block, bloom->rows);
    return bloom->swelling;
}
