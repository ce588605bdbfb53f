/* The signal chain around a network. */
#include "dsp/effect/stages.h"

#include "dsp/base/numeric.h"

#include <string.h>

enum { TICKS_A_CHECK = 8 };

float stages_hear_key(Effect *effect, const float *const *in, int offset, int count) {
    if (!effect->design.has_key)
        return 0;
    Row key;
    const float *from = in[effect->channels + effect->design.layout.control_ins] + offset;
    float peak = input_clean(&key, from, effect->design.kernels, count);
    effect->key_peak = max_float(effect->key_peak, peak);
    return peak;
}

void stages_run_wet(Effect *effect, const float *const *in, int channels, int offset, int count) {
    const Kernels *kernels = effect->design.kernels;
    int outs = effect->design.layout.outs;
    Block block = {kernels, count, effect->schedule.place, fade_run(&effect->fade, kernels, count)};
    float peak = input_hear(&effect->input, kernels, in, channels, offset, count);
    effect->input_peak = max_float(effect->input_peak, peak);
    clearing_record(&effect->clearing, effect->input.heard, peak, count);
    input_run(&effect->input, &block, effect->feed);
    peak = knock_add(&effect->knock, &block, effect->input.now.sent, effect->feed);
    effect->input_peak = max_float(effect->input_peak, peak);
    layer_scale_input(&effect->layer, &block, &effect->input, effect->feed);
    changeover_run(&effect->changeover, &block, effect->feed, effect->wet);
    layer_hear(&effect->layer, &block, &effect->input, effect->wet,
               effect->output.is_ambi ? 1 : outs);
    /* While sound comes in, the peak only shows a runaway, which is slow. */
    if (effect->input_peak == 0 || effect->schedule.ticks % TICKS_A_CHECK == 0)
        effect->wet_peak = max_float(effect->wet_peak, kernels->peak(effect->wet, outs, count));
    gate_run(&effect->gate, &block, effect->wet, outs);
    smooth_gain_apply(&effect->layer.lift, &block, effect->wet, outs);
    smooth_gain_apply(&effect->duck.gain, &block, effect->wet, outs);
    output_run(&effect->output, &block, effect->wet);
}

void stages_give(Effect *effect, float *const *out, int offset, int count) {
    const Kernels *kernels = effect->design.kernels;
    float *rows[MAX_CHANNELS];
    int outs = effect->design.outs;
    for (int c = 0; c < outs; c++)
        rows[c] = effect->wet[c].at;
    if (effect->clearing.in.left || effect->clearing.out.left)
        clearing_fade(&effect->clearing, kernels, effect->wet, outs, count);
    dry_add(&effect->dry, (Block){kernels, count, effect->schedule.place}, effect->input.heard,
            rows);
    for (int c = 0; c < outs; c++)
        memcpy(out[c] + offset, rows[c], (size_t)count * sizeof(float));
}

bool stages_tick(Effect *effect) {
    float peak = effect->input_peak, key = effect->design.has_key ? effect->key_peak : peak;
    effect->input_peak = effect->key_peak = effect->wet_peak = 0;
    gate_tick(&effect->gate, key);
    duck_tick(&effect->duck, key);
    return layer_tick(&effect->layer, peak);
}

void stages_prepare_network(Effect *effect, Update update) {
    freeze_describe(&effect->freeze, effect->layer.leak, &update);
    effect->summary =
        changeover_prepare(&effect->changeover, freeze_settings(&effect->freeze), update);
}

void stages_prepare_around(Effect *effect, bool fresh) {
    const EffectSettings *settings = effect->design.settings;
    double rate = effect->design.layout.rate;
    bool is_shut = settings->freeze && settings->layer == 0;
    InputPath input = {
        .channels = effect->channels,
        .predelay = ms_to_samples(settings->predelay_ms, rate),
        .sent = is_shut || settings->bypass ? 0 : 1,
        .received = is_shut ? 0 : 1,
        .mono = effect->summary.mono,
    };
    input_prepare(&effect->input, input);
    output_prepare(&effect->output, settings, &effect->summary, fresh, rate);
    gate_set(&effect->gate, settings, rate);
    duck_set(&effect->duck, settings, fresh, rate);
    layer_set(&effect->layer, settings,
              network_size(effect->design.network, freeze_settings(&effect->freeze)).fill_seconds,
              fresh, rate);
    effect->dry.wanted = (DryPath){
        .channels = effect->channels,
        .delay = settings->bypass ? 0 : ms_to_samples(settings->drydelay_ms, rate),
        .outs = settings->dry_outs > 0 ? (int)settings->dry_outs : MAX_CHANNELS,
        .gain = settings->bypass ? 1 : mix_dry_gain(settings),
    };
}

int stages_held(const Effect *effect) {
    return max_int(effect->input.now.predelay + effect->summary.held, effect->dry.wanted.delay);
}

static Effect *build(Arena *arena, const EffectDesign *design) {
    const Layout *layout = &design->layout;
    int ambi = has_ambi_outputs(layout) && design->outs == layout->outs ? layout->ambi : 0;
    Effect *effect = arena_take(arena, 1, sizeof *effect);
    if (effect) {
        changeover_init(&effect->changeover, arena, design->network, layout);
        effect->feed =
            arena_take(arena, (size_t)layout->ins + layout->control_ins, sizeof(float *));
        effect->wet = arena_take(arena, (size_t)layout->outs, sizeof(Row));
        effect->host_rows = arena_take(arena, (size_t)design->host_rows, sizeof(Row));
        freeze_init(&effect->freeze, arena, design->network, design->settings);
        silence_init(&effect->schedule.silence, arena, effect->changeover.pair->memory.rings);
        input_init(&effect->input, arena, layout, design->channels, design->most_predelay_ms);
        knock_init(&effect->knock, arena, layout->ins, layout->rate);
        output_init(&effect->output, arena, design->outs, ambi > 0);
        gate_init(&effect->gate, arena, design->most_predelay_ms, layout->rate);
        dry_init(&effect->dry, arena, design->channels, design->outs, ambi,
                 design->most_drydelay_ms, layout->rate);
        clearing_init(&effect->clearing, arena, design->channels + layout->control_ins,
                      layout->rate);
    }
    if (!effect || arena->failed)
        return NULL;
    effect->design = *design;
    effect->channels = design->channels;
    fade_init(&effect->fade, FADE_MS, layout->rate);
    return effect;
}

Effect *effect_create(const EffectDesign *design) {
    Arena arena = {0};
    Effect *effect = build(&arena, design);
    if (effect)
        effect->arena = arena;
    else
        arena_release(&arena);
    return effect;
}

void effect_destroy(Effect *effect) {
    if (effect) {
        Arena arena = effect->arena;
        arena_release(&arena);
    }
}

const Arena *effect_arena(const Effect *effect) { return &effect->arena; }
Row *effect_host_rows(Effect *effect) { return effect->host_rows; }
