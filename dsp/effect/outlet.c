#include "dsp/effect/outlet.h"

#include "dsp/base/numeric.h"
#include "dsp/parts/octaves.h"

static const double LOWEST_CUT_HZ = 5;

void outlet_init(Outlet *outlet, Arena *arena, int outs) {
    outlet->outs = outs;
    for (int plan = 0; plan < 2; plan++)
        outlet->mixed[plan] = arena_take(arena, (size_t)outs, sizeof(Row));
}

static void plan_filters(Bank *bank, int outs, const Request *request, const Needs *needs) {
    const Settings *settings = request->settings;
    double rate = request->layout->rate;
    if (needs->tone.bass != 0 || needs->tone.treble != 0) {
        Levels levels[MAX_CHANNELS];
        for (int c = 0; c < outs; c++)
            levels[c] = needs->tone;
        shelves_append(bank, levels, outs, decay_anchors(&settings->decay, rate), false);
    }
    octaves_equalise(bank, needs->octaves, outs, rate);
    if (settings->lowcut_hz > 0)
        bank_append(bank, outs,
                    biquad_highpass(prewarp(at_least(settings->lowcut_hz, LOWEST_CUT_HZ), rate)));
    if (settings->highcut_hz > 0 && settings->highcut_hz < rate / 2)
        bank_append(bank, outs,
                    biquad_lowpass(prewarp(at_least(settings->highcut_hz, LOWEST_CUT_HZ), rate)));
}

void outlet_plan(Outlet *outlet, const Request *request, const Needs *needs) {
    const Settings *settings = request->settings;
    OutletPlan *plan = &outlet->plan[request->now];
    int outs = outlet->outs;
    bank_begin(&plan->filters);
    plan_filters(&plan->filters, outs, request, needs);
    bank_finish(&plan->filters, outs, request->fresh ? NULL : &outlet->plan[!request->now].filters);

    /* The mean of uncorrelated outputs is quieter than each, so narrowing makes up the level. */
    double width = settings->width;
    double wet = settings->mix * db_to_gain(settings->gain_db);
    wet /= sqrt(square(width) + (1 - square(width)) / outs);
    plan->own = (float)(wet * width);
    plan->shared = (float)(wet * (1 - width) / outs);
}

static void mix(OutletPlan *plan, const Run *run, const Row *wet, Row *to, int outs) {
    const float *from[MAX_CHANNELS];
    for (int c = 0; c < outs; c++)
        from[c] = wet[c].at;
    if (plan->filters.sections || plan->filters.gain[0] != 1) {
        bank_run(&plan->filters, NULL, run, from, to, outs);
        for (int c = 0; c < outs; c++)
            from[c] = to[c].at;
    }
    Row total;
    if (plan->shared != 0) {
        float gains[MAX_CHANNELS];
        for (int c = 0; c < outs; c++)
            gains[c] = plan->shared;
        run->kernels->sum(total.at, from, gains, outs, run->count);
    }
    for (int c = 0; c < outs; c++)
        run->kernels->sum(to[c].at, (const float *[]){from[c], total.at},
                          (const float[]){plan->own, 1}, 1 + (plan->shared != 0), run->count);
}

Row *outlet_run(Outlet *outlet, const Run *run, const Row *wet) {
    for (int k = 0; k < run_plans(run); k++)
        mix(&outlet->plan[run->now ^ k], run, wet, outlet->mixed[k], outlet->outs);
    run_blend(run, outlet->mixed[0], outlet->mixed[1], outlet->outs);
    return outlet->mixed[0];
}
