#include "dsp/effect/dry.h"

void dry_init(Dry *dry, Arena *arena, int channels, int outs, double longest_ms, double rate) {
    fade_init(&dry->fade, FADE_MS, rate);
    dry->channels = channels;
    dry->outs = outs;
    dry->signals = min_int(channels, outs);
    if (channels > outs)
        dry->joined = arena_take(arena, (size_t)outs, sizeof(Row));
    if (longest_ms > 0)
        dry->delays = rings_create(arena, dry->signals, ms_to_samples(longest_ms, rate));
}

void dry_settle(Dry *dry, bool empty) {
    if (dry->delays && (empty || !dry->plan.delay))
        rings_forget(dry->delays, dry->signals);
    dry->plan = dry->leaving = dry->wanted;
    dry->fade.left = 0;
}

void dry_tick(Dry *dry) {
    if (dry->fade.left)
        return;
    DryPlan old = dry->plan, new = dry->wanted;
    dry_settle(dry, false);
    if (new.gain != old.gain || new.delay != old.delay || new.channels != old.channels) {
        dry->leaving = old;
        fade_start(&dry->fade);
    }
}

static const Row *join(Dry *dry, const Run *run, const Row *in) {
    for (int c = 0; c < dry->outs; c++)
        dry->joined[c] = in[c];
    for (int c = dry->outs; c < dry->channels; c++)
        run->kernels->add(dry->joined[c % dry->outs].at, (const float *[]){in[c].at},
                          (const float[]){1}, 1, run->count);
    return dry->joined;
}

static const float *source(const Dry *dry, const DryPlan *plan, const Run *run, const Row *in,
                           int output) {
    int signal = output < plan->channels ? output : output % plan->channels;
    return plan->delay ? ring_window(&dry->delays[signal], plan->delay + run->count)
                       : in[signal].at;
}

void dry_add(Dry *dry, Run run, const Row *in, float *const *out) {
    const Kernels *kernels = run.kernels;
    run.fade = fade_run(&dry->fade, kernels, run.count);
    if (!run.fade && dry->plan.gain == 0 && !dry->plan.delay)
        return;
    if (dry->joined)
        in = join(dry, &run, in);
    run_write_if(&run, dry->delays, (const float *)in, dry->signals, dry->plan.delay,
                 dry->leaving.delay);
    for (int c = 0; c < dry->outs; c++) {
        const float *now = source(dry, &dry->plan, &run, in, c);
        if (!run.fade) {
            kernels->add(out[c], &now, &dry->plan.gain, 1, run.count);
            continue;
        }
        Row faded, leaving;
        const float *before = source(dry, &dry->leaving, &run, in, c);
        kernels->sum(faded.at, &now, &dry->plan.gain, 1, run.count);
        kernels->sum(leaving.at, &before, &dry->leaving.gain, 1, run.count);
        kernels->blend(faded.at, leaving.at, run.fade, run.count);
        kernels->add(out[c], (const float *[]){faded.at}, (const float[]){1}, 1, run.count);
    }
}
