/* Filling and running a bank of filters. A design is bank_begin, then bank_set for every lane of
 * every section, then bank_finish. */
#pragma once

#include "dsp/parts/biquad.h"
#include "dsp/parts/run.h"

void bank_begin(Bank *bank);
/* Appends sections, and returns the number of the first. */
int bank_extend(Bank *bank, int sections);
void bank_set(Bank *bank, int section, int lane, Biquad filter);
/* Appends the same filter to every lane. */
void bank_append(Bank *bank, int lanes, Biquad filter);
/* Takes over the state of the bank that this one replaces, which may be NULL. */
void bank_finish(Bank *bank, int lanes, const Bank *previous);

static inline void bank_run(Bank *bank, Slide *slide, const Run *run, const float *const *from,
                            Row *to, int lanes) {
    const Kernels *kernels = run->kernels;
    while (2 * lanes <= kernels->lanes && kernels->narrow != kernels && (slide || bank->sections))
        kernels = kernels->narrow;
    kernels->filter(bank, slide, run->first, from, to, lanes, run->count);
}

/* For filters with a bank for each plan. `to` has room for twice the lanes. Returns false, having
 * done nothing, while there is no filter. */
bool banks_run(Bank banks[2], const Run *run, const float *const *from, Row *to, int lanes);
/* Plans those as one filter for every lane, or with NULL as none. */
void banks_plan(Bank banks[2], int now, bool fresh, const Biquad *filter, int lanes);
