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

/* Partial fractions in d = z - 1. False if a lane's poles are complex, or so near each other that
 * its two terms would cancel. */
static bool find_poles(Poles *poles, const Section *s, int lanes) {
    for (int lane = 0; lane < lanes; lane++) {
        double sum = 1.0 - s->keep[lane],
               gap = sqrt(at_least(square(sum) - 4.0 * s->tune[lane], 0));
        if (gap < 0.05 * sum)
            return false;
        for (int k = 0; k < 2; k++, gap = -gap) {
            double root = (gap - sum) / 2;
            poles->pole[k][lane] = (float)(1 + root);
            /* The rounding of a pole near 1 is kept from the gain at 0 Hz. */
            double weight =
                ((double)s->from_low[lane] * s->tune[lane] + s->from_band[lane] * root) / gap;
            poles->weight[k][lane] = (float)(weight * (poles->pole[k][lane] - 1.0) / root);
        }
    }
    return true;
}

static void inherit_poles(Poles *poles, int lanes, const Poles *old) {
    for (int k = 0; k < 2; k++)
        for (int lane = 0; lane < lanes; lane++)
            poles->state[k][lane] =
                old->state[k][lane] * (1 - old->pole[k][lane]) / (1 - poles->pole[k][lane]);
}

void bank_finish(Bank *bank, int lanes, const Bank *previous) {
    bank->lanes = lanes;
    bank->as_poles = bank->sections == 1 && find_poles(&bank->poles, bank->section, lanes);
    int kept =
        previous && previous->as_poles == bank->as_poles ? min_int(lanes, previous->lanes) : 0;
    if (bank->as_poles) {
        memset(bank->poles.state, 0, sizeof bank->poles.state);
        if (kept)
            inherit_poles(&bank->poles, kept, &previous->poles);
        return;
    }
    for (int i = 0; i < bank->sections; i++) {
        Section *s = &bank->section[i];
        memset(s->low, 0, sizeof s->low);
        memset(s->band, 0, sizeof s->band);
        if (kept && i < previous->sections)
            inherit(s, kept, &previous->section[i]);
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
