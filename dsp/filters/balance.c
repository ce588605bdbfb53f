#include "dsp/filters/balance.h"

#include "dsp/base/numeric.h"

enum { SECTIONS = MAX_CASCADE, ROUNDS = 16 };
static const double TOLERANCE = 0.15 * NEPERS_PER_DB;
/* Errors count half as much 40 dB under the loudest octave. */
static const double SOFTNESS = 0.15;
/* Neither the mid nor the side is ever more than 20 dB under the whole. */
static const double MAX_COHERENCE = 0.98;

/* `sign` is 1 for the mid, -1 for the side, and 0 for the whole. */
static Cascade fit(const PairDesign *design, int which, int sign, double rate) {
    double levels[OCTAVES], loudest = -INFINITY;
    for (int b = 0; b < OCTAVES; b++) {
        double coherence = clamp(design->coherence[b], -MAX_COHERENCE, MAX_COHERENCE);
        levels[b] =
            design->db[which][b] * NEPERS_PER_DB + (sign ? log((1 + sign * coherence) / 4) / 2 : 0);
        loudest = at_least(loudest, levels[b]);
    }
    Wanted wanted;
    wanted_init(&wanted, SOFTNESS, rate);
    for (int p = 0; p < wanted.count; p++) {
        /* In the top octave a room's level falls ever faster. */
        double top = clamp(wanted.octave[p] - (OCTAVES - 2), 0, 1);
        wanted.level[p] = between_octaves(levels, wanted.octave[p] - top * (1 - top) / 2) - loudest;
    }
    Cascade cascade = cascade_flat(SECTIONS, levels[OCTAVE_1K] - loudest, rate);
    cascade_fit(&cascade, &wanted, ROUNDS, TOLERANCE);
    cascade.at[0] += loudest;
    return cascade;
}

Voicing voicing_fit(const PairDesign *design, int which, double rate) {
    for (int b = 0; b < OCTAVES; b++)
        if (design->coherence[b] != 0)
            return (Voicing){fit(design, which, 1, rate), fit(design, which, -1, rate)};
    return (Voicing){fit(design, which, 0, rate)};
}

void balance_init(Balance *balance, Arena *arena, int max_voices) {
    bank_init(&balance->filters, arena, 2 * max_voices);
    balance->voices = arena_take(arena, (size_t)max_voices, sizeof *balance->voices);
    balance->rows = arena_take(arena, 2 * (size_t)max_voices, sizeof *balance->rows);
    balance->from = arena_take(arena, 2 * (size_t)max_voices, sizeof *balance->from);
}

void balance_begin(Balance *balance) {
    balance->count = balance->lanes = 0;
    bank_begin(&balance->filters);
    bank_extend(&balance->filters, SECTIONS);
}

void balance_add(Balance *balance, const Voicing *voicing, int source, int out) {
    balance->voices[balance->count++] = (Voice){source, out, voicing->side.sections > 0};
    cascade_set(&voicing->mid, &balance->filters, 0, balance->lanes++);
    if (voicing->side.sections)
        cascade_set(&voicing->side, &balance->filters, 0, balance->lanes++);
}

void balance_finish(Balance *balance, const Balance *previous, Update *update) {
    update->ramps &= balance->count == previous->count;
    for (int v = 0; update->ramps && v < balance->count; v++)
        update->ramps = balance->voices[v].has_side == previous->voices[v].has_side;
    bank_finish(&balance->filters, balance->lanes, &previous->filters, update);
}

static void take_sources(Balance *balance, const Block *block, const Row *sources) {
    const float **from = balance->from;
    Row *rows = balance->rows;
    for (const Voice *voice = balance->voices; voice < balance->voices + balance->count; voice++) {
        *from = sources[voice->source].at;
        if (voice->has_side) {
            rows[0] = sources[voice->source];
            rows[1] = sources[voice->source ^ 1];
            block->kernels->hadamard(rows, 2, block->count);
            from[0] = rows[0].at;
            from[1] = rows[1].at;
        }
        from += 1 + voice->has_side;
        rows += 1 + voice->has_side;
    }
}

void balance_run(Balance *balance, const Block *block, const Row *sources, Row *out, bool adds) {
    const Row *rows = balance->rows;
    if (!balance->count)
        return;
    take_sources(balance, block, sources);
    bank_run(&balance->filters, NULL, block, balance->from, balance->rows);
    for (const Voice *voice = balance->voices; voice < balance->voices + balance->count; voice++) {
        float *to = out[voice->out].at;
        for (int k = 0; k <= voice->has_side; k++, rows++)
            block_add(block, to, k || adds ? to : NULL, gain_fixed(1), rows->at);
    }
}
