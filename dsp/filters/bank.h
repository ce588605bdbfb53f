/* Filling and running a bank of filters. A design is bank_begin, then bank_set for every lane of
 * every section, then bank_finish. */
#pragma once

#include "dsp/base/update.h"
#include "dsp/filters/biquad.h"
#include "dsp/kernels/block.h"

void bank_init(Bank *bank, Arena *arena, int max_lanes);
void bank_begin(Bank *bank);
/* Appends sections, and returns the number of the first. */
int bank_extend(Bank *bank, int sections);
void bank_set(Bank *bank, int section, int lane, Biquad filter);
/* Appends the same filter to every lane. */
void bank_append(Bank *bank, int lanes, Biquad filter);
/* Takes over the state of the bank that this one replaces. */
void bank_finish(Bank *bank, int lanes, const Bank *previous, Update *update);
/* All three steps, for one filter in every lane, or with NULL for none. */
void bank_prepare(Bank *bank, int lanes, const Biquad *filter, const Bank *previous,
                  Update *update);

/* Carries on just as `previous` is, with no ramp. */
void bank_copy(Bank *bank, const Bank *previous);

static inline float *bank_gain(const Bank *bank, int lane) {
    return &bank->groups[lane / GROUP].gain[lane % GROUP];
}

static inline void bank_scale(Bank *bank, int lane, double gain) {
    *bank_gain(bank, lane) *= (float)gain;
}

/* For a bank whose lanes are alike: whether running it would change nothing. */
static inline bool bank_is_wire(const Bank *bank, const Block *block) {
    return !bank->sections && *bank_gain(bank, 0) == 1 && !(block->ramp && bank->before);
}

static inline void bank_run(Bank *bank, Thiran *thiran, const Block *block,
                            const float *const *from, Row *to) {
    const Kernels *kernels =
        thiran || bank->sections ? kernels_for(block->kernels, bank->lanes) : block->kernels;
    kernels->filter(bank, thiran, block->first, from, to, bank->lanes, block->ramp, block->count);
}

void bank_run_in_place(Bank *bank, const Block *block, Row *rows);
