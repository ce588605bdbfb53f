#include "dsp/parts/bank.h"

#include "dsp/base/numeric.h"

#include <string.h>

void bank_begin(Bank *bank) {
    bank->sections = 0;
    for (int lane = 0; lane < MAX_CHANNELS; lane++)
        bank->gain[lane] = 1;
}

int bank_extend(Bank *bank, int sections) {
    bank->sections += sections;
    return bank->sections - sections;
}

/* With d = z - 1 the denominator is d^2 + (1 - keep) d + tune, `band` is x d over that, and `low`
 * is x tune over that. */
void bank_set(Bank *bank, int section, int lane, Biquad filter) {
    Section *s = &bank->section[section];
    double b1 = filter.b1 / filter.b0, b2 = filter.b2 / filter.b0;
    double tune = 1 + filter.a1 + filter.a2;
    bank->gain[lane] *= (float)filter.b0;
    s->tune[lane] = (float)tune;
    s->keep[lane] = (float)(-1 - filter.a1);
    s->from_low[lane] = (float)((1 + b1 + b2) / tune - 1);
    s->from_band[lane] = (float)(b1 - filter.a1);
}

void bank_append(Bank *bank, int lanes, Biquad filter) {
    int section = bank_extend(bank, 1);
    for (int lane = 0; lane < lanes; lane++)
        bank_set(bank, section, lane, filter);
}

/* A state from a very different filter would be a burst, where none is only a slow start. */
static void inherit(Section *s, int lanes, const Section *old) {
    for (int lane = 0; lane < lanes; lane++) {
        float ratio = old->tune[lane] / s->tune[lane];
        bool alike = ratio > 0.25F && ratio < 4;
        s->low[lane] = alike ? old->low[lane] : 0;
        s->band[lane] = alike ? old->band[lane] * ratio : 0;
    }
}

void bank_finish(Bank *bank, int lanes, const Bank *previous) {
    for (int i = 0; i < bank->sections; i++) {
        Section *s = &bank->section[i];
        memset(s->low, 0, sizeof s->low);
        memset(s->band, 0, sizeof s->band);
        if (previous && i < previous->sections)
            inherit(s, lanes, &previous->section[i]);
    }
}

void banks_plan(Bank banks[2], int now, bool fresh, const Biquad *filter, int lanes) {
    bank_begin(&banks[now]);
    if (filter)
        bank_append(&banks[now], lanes, *filter);
    bank_finish(&banks[now], lanes, fresh ? NULL : &banks[!now]);
}

bool banks_run(Bank banks[2], const Run *run, const float *const *from, Row *to, int lanes) {
    if (!banks[run->now].sections && !(run->fade && banks[!run->now].sections))
        return false;
    for (int k = 0; k < run_plans(run); k++)
        bank_run(&banks[run->now ^ k], NULL, run, from, to + k * lanes, lanes);
    run_blend(run, to, to + lanes, lanes);
    return true;
}
