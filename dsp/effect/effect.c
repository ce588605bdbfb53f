#include "dsp/effect/effect.h"

#include "dsp/base/float_mode.h"
#include "dsp/base/numeric.h"
#include "dsp/effect/clearing.h"
#include "dsp/effect/course.h"
#include "dsp/effect/dry.h"
#include "dsp/effect/gate.h"
#include "dsp/effect/intake.h"
#include "dsp/effect/outlet.h"

#include <string.h>

enum { LEAST_WAKEFUL_MS = 100 };

/* A tail is dead at -140 dB. Only a lossless loop that is fed for long can reach +140 dB. */
static const float DEAD = 1e-7F, RUNAWAY = 1e7F;

struct Effect {
    Intake intake;
    Outlet outlet;
    Gate gate;
    Dry dry;
    Clearing clearing;
    Fade fade;
    EffectDesign design;
    Arena arena;
    void *network;
    Row *wet, *host_rows;
    int channels;

    Settings *held; /* as they were when the tail was frozen */
    bool frozen;

    unsigned changes;
    int now, network_now; /* the plans that hold, around the network and in it */
    bool network_fading;
    Course course;
    bool on_course;      /* the plan that holds, as against a step beside it */
    Glide size[2];       /* for each of the network's plans */
    double planned_size; /* of the one that holds */
    Needs needs;

    int place, longest_run; /* in this tick */
    float input_peak, wet_peak;
    int quiet, patience; /* samples without a sound; how many send it to sleep */
    bool asleep, started, resuming, at_once, ticked;
};

Effect *effect_create(const EffectDesign *design) {
    Arena arena = {0};
    const Layout *layout = &design->layout;
    Effect *effect = arena_take(&arena, 1, sizeof *effect);
    if (effect) {
        effect->network = design->network->create(&arena, layout);
        effect->wet = arena_take(&arena, (size_t)layout->outs, sizeof(Row));
        effect->host_rows = arena_take(&arena, (size_t)design->host_rows, sizeof(Row));
        effect->held = arena_take(&arena, 1, design->network->settings_bytes);
        intake_init(&effect->intake, &arena, layout, design->channels, design->is_reverb);
        outlet_init(&effect->outlet, &arena, design->outs);
        gate_init(&effect->gate, &arena, design->is_reverb * MAX_PREDELAY_MS, layout->rate);
        dry_init(&effect->dry, &arena, design->channels, design->outs,
                 design->is_reverb * MAX_DRYDELAY_MS, layout->rate);
        clearing_init(&effect->clearing, &arena, design->channels + layout->steerings,
                      layout->rate);
    }
    if (!effect || arena.failed) {
        arena_release(&arena);
        return NULL;
    }
    effect->arena = arena;
    effect->design = *design;
    effect->channels = design->channels;
    fade_init(&effect->fade, FADE_MS, layout->rate);
    effect->asleep = true;
    return effect;
}

void effect_destroy(Effect *effect) {
    if (effect) {
        Arena arena = effect->arena;
        arena_release(&arena);
    }
}

size_t effect_bytes(const Effect *effect) { return effect->arena.bytes; }
bool effect_asleep(const Effect *effect) { return effect->asleep; }
Row *effect_host_rows(Effect *effect) { return effect->host_rows; }

static void hold_settings(Effect *effect) {
    const EffectDesign *design = &effect->design;
    effect->frozen = design->settings->freeze;
    if (!effect->frozen)
        return;
    memcpy(effect->held, design->settings, design->network->settings_bytes);
    effect->held->size = (float)effect->course.glide.value;
}

void effect_notify(Effect *effect, unsigned changes) {
    effect->changes |= changes;
    if (effect->frozen != (bool)effect->design.settings->freeze)
        hold_settings(effect);
}

void effect_resume(Effect *effect) { effect->resuming = true; }

void effect_rewind(Effect *effect) {
    effect->asleep = true;
    effect->place = 0;
}

void effect_connect(Effect *effect, int channels) {
    if (channels != effect->channels)
        effect->changes |= CHANGED_OUTSIDE;
    effect->channels = channels;
}

/* A frozen network keeps its settings, but for those that cannot change its level. */
static const Settings *network_settings(const Effect *effect) {
    const EffectDesign *design = &effect->design;
    if (!effect->frozen)
        return design->settings;
    if (design->network->follow)
        design->network->follow(effect->held, design->settings);
    return effect->held;
}

static Request request_for(const Effect *effect, int now, bool fresh) {
    return (Request){&effect->design.layout,
                     network_settings(effect),
                     now,
                     fresh,
                     &effect->size[effect->network_now],
                     effect->at_once};
}

/* Sets the size on its way, or there at once for a preset or a glide shorter than a fade. Returns
 * whether it is on its way. */
static bool aim_size(Effect *effect) {
    const Settings *settings = effect->design.settings;
    Glide *glide = &effect->course.glide;
    bool at_once = effect->changes & CHANGED_PRESET || settings->glide_ms < FADE_MS;
    if (effect->frozen && !effect->asleep)
        course_aim_frozen(&effect->course, settings, effect->design.layout.rate);
    else if (!effect->started || at_once)
        *glide = glide_resting(settings->size);
    else
        glide_aim(glide, settings->size, settings->glide_ms, effect->design.layout.rate);
    return glide_moving(glide);
}

/* The size for the next plan. The one that holds slides with it, or else finishes its own glide. */
static Glide next_size(Effect *effect) {
    const EffectDesign *design = &effect->design;
    Course *course = &effect->course;
    bool was_on_course = effect->on_course;
    int ticks = effect->fade.length / TICK;
    bool moving = aim_size(effect);
    effect->on_course = !moving || course_slides(course, design->settings, design->is_reverb, ticks,
                                                 design->layout.rate);
    if (!effect->on_course)
        return glide_resting(course_ahead(course, ticks));
    if (moving && was_on_course)
        effect->size[effect->network_now] = course->glide;
    return course->glide;
}

static void tick_course(Effect *effect) {
    const EffectDesign *design = &effect->design;
    course_tick(&effect->course, design->settings, design->is_reverb, design->layout.rate);
}

static void plan_network(Effect *effect, bool fresh) {
    if (fresh)
        effect->course.raised = 0;
    Glide size = next_size(effect);
    effect->network_now ^= 1;
    effect->size[effect->network_now] = size;
    effect->planned_size = size.value;
    Request request = request_for(effect, effect->network_now, fresh);
    effect->needs = effect->design.network->plan(effect->network, &request);
    effect->changes &= ~(unsigned)(CHANGED_NETWORK | CHANGED_PRESET);
}

static void plan_outside(Effect *effect, bool fresh) {
    const Settings *settings = effect->design.settings;
    double rate = effect->design.layout.rate;
    effect->now ^= 1;
    IntakePlan intake = {
        .channels = effect->channels,
        .predelay = ms_to_samples(settings->predelay_ms, rate),
        .before = settings->freeze || settings->bypass ? 0 : 1,
        .after = settings->freeze ? 0 : 1,
        .mono = effect->needs.mono,
    };
    intake_plan(&effect->intake, effect->now, intake);
    Request request = {&effect->design.layout, settings, effect->now, fresh};
    outlet_plan(&effect->outlet, &request, &effect->needs);
    gate_set(&effect->gate, settings, rate);
    effect->dry.wanted = (DryPlan){
        .channels = effect->channels,
        .delay = settings->bypass ? 0 : ms_to_samples(settings->drydelay_ms, rate),
        .gain = settings->bypass ? 1 : 1 - settings->mix,
    };
    effect->patience = max_int(intake.predelay + effect->needs.memory, effect->dry.wanted.delay) +
                       ms_to_samples(LEAST_WAKEFUL_MS, rate);
    effect->changes &= ~(unsigned)CHANGED_OUTSIDE;
}

static bool network_fits(const Effect *effect) {
    const Network *network = effect->design.network;
    Request request = request_for(effect, effect->network_now, false);
    return !network->fits || network->fits(effect->network, &request);
}

/* Changes wait for the fade before them to end, so a stream of them costs one plan a fade. */
static void take_up_changes(Effect *effect) {
    const Glide *size = &effect->course.glide;
    bool network_changed = effect->changes & (CHANGED_NETWORK | CHANGED_PRESET) ||
                           glide_moving(size) || size->value != effect->planned_size;
    effect->network_fading = false;
    if (network_changed && !network_fits(effect)) {
        effect->changes |= CHANGED_CLEAR;
    } else if (network_changed || effect->changes & CHANGED_OUTSIDE) {
        effect->network_fading = network_changed;
        if (network_changed)
            plan_network(effect, false);
        plan_outside(effect, false);
        fade_start(&effect->fade);
    }
}

static Run network_run(const Effect *effect, Run run) {
    run.now = effect->network_now;
    if (!effect->network_fading)
        run.fade = NULL;
    return run;
}

static Run run_of(const Effect *effect, int count) {
    return (Run){effect->design.kernels, count, effect->place, effect->now,
                 effect->fade.left ? effect->fade.weights.at : NULL};
}

static void tick_network(Effect *effect) {
    Run run = network_run(effect, run_of(effect, TICK));
    Path size[2];
    tick_course(effect);
    for (int k = 0; k < run_plans(&run); k++)
        size[run.now ^ k] = glide_tick(&effect->size[run.now ^ k]);
    effect->longest_run = effect->design.network->tick(effect->network, &run, size);
}

static void begin_tick(Effect *effect) {
    gate_tick(&effect->gate, effect->input_peak);
    effect->input_peak = effect->wet_peak = 0;
    if (!effect->fade.left && !effect->clearing.out.left)
        take_up_changes(effect);
    tick_network(effect);
}

static void end_tick(Effect *effect) {
    if (!(effect->wet_peak < RUNAWAY))
        effect->changes |= CHANGED_CLEAR;
    bool heard = effect->input_peak > 0 || !(effect->wet_peak < DEAD) || effect->clearing.out.left;
    effect->quiet = heard ? 0 : effect->quiet + TICK;
    effect->asleep = effect->quiet > effect->patience;
}

/* With nothing to fade from, the wet sound's settings hold at once. */
static void settle(Effect *effect, bool empty) {
    effect->network_fading = false;
    effect->fade.left = effect->quiet = 0;
    if (empty) {
        effect->changes &= ~(unsigned)CHANGED_CLEAR;
        effect->input_peak = effect->wet_peak = 0;
        hold_settings(effect);
        intake_forget(&effect->intake);
    }
    plan_network(effect, empty);
    plan_outside(effect, empty);
    (empty ? gate_rest : gate_settle)(&effect->gate);
    tick_network(effect);
}

static void wake(Effect *effect) {
    settle(effect, true);
    dry_settle(&effect->dry, true);
    effect->asleep = false;
    effect->clearing.in.left = effect->clearing.out.left = 0;
}

/* Hears `count` samples, and gives the wet sound. */
static Row *run_wet(Effect *effect, const float *const *in, int channels, int offset, int count) {
    Run run = run_of(effect, count);
    int outs = effect->design.layout.outs;
    float peak = intake_hear(&effect->intake, run.kernels, in, channels, offset, count);
    effect->input_peak = max_float(effect->input_peak, peak);
    if (effect->clearing.out.left)
        clearing_record(&effect->clearing, effect->intake.heard, peak, count);
    fade_run(&effect->fade, run.kernels, count);
    const float *feed[2 * MAX_CHANNELS];
    intake_run(&effect->intake, &run, feed);
    Run inner = network_run(effect, run);
    effect->design.network->run(effect->network, &inner, feed, effect->wet);
    effect->wet_peak = max_float(effect->wet_peak, run.kernels->peak(effect->wet, outs, count));
    gate_run(&effect->gate, &run, effect->wet, outs);
    return outlet_run(&effect->outlet, &run, effect->wet);
}

static void advance(Effect *effect, int count) {
    effect->place = (effect->place + count) % TICK;
    if (effect->place == 0 && !effect->asleep)
        end_tick(effect);
}

static void finish_clearing(Effect *effect) {
    const float *recordings[2 * MAX_CHANNELS];
    int length = effect->clearing.out.length;
    clearing_finish(&effect->clearing, recordings, effect->design.channels);
    settle(effect, true);
    for (int done = 0, count; done < length; done += count) {
        if (done && effect->place == 0)
            begin_tick(effect);
        count = min_int(min_int(length - done, TICK - effect->place), effect->longest_run);
        run_wet(effect, recordings, effect->design.channels, done, count);
        advance(effect, count);
    }
}

/* After a gap in the sound nothing can click, so what was asked for holds at once. */
static void resume(Effect *effect) {
    const Settings *settings = effect->design.settings;
    effect->resuming = false;
    if (!effect->changes)
        return;
    bool cleared = effect->changes & CHANGED_CLEAR || effect->clearing.out.left;
    if (!effect->frozen || effect->asleep || cleared)
        effect->course.glide = glide_resting(settings->size);
    if (effect->asleep)
        return;
    effect->clearing.in.left = effect->clearing.out.left = 0;
    effect->place = 0;
    effect->at_once = true;
    settle(effect, cleared || !network_fits(effect));
    effect->at_once = false;
    dry_settle(&effect->dry, false);
    effect->ticked = true;
}

/* The room goes on changing size while it is empty. */
static void tick_asleep(Effect *effect) {
    if (effect->changes || !effect->started) {
        aim_size(effect);
        effect->changes = 0;
        effect->started = true;
    }
    tick_course(effect);
}

static void give(Effect *effect, Row *wet, float *const *out, int offset, int count) {
    float *rows[MAX_CHANNELS];
    int outs = effect->design.outs;
    for (int c = 0; c < outs; c++)
        rows[c] = wet[c].at;
    clearing_fade(&effect->clearing, effect->design.kernels, wet, outs, count);
    dry_add(&effect->dry, run_of(effect, count), effect->intake.heard, rows);
    for (int c = 0; c < outs; c++)
        memcpy(out[c] + offset, rows[c], (size_t)count * sizeof(float));
}

/* Returns how many samples it took, up to `count`. */
static int process_run(Effect *effect, const float *const *in, float *const *out, int offset,
                       int count) {
    const Kernels *kernels = effect->design.kernels;
    Clearing *clearing = &effect->clearing;
    if (effect->asleep) {
        if (effect->place == 0)
            tick_asleep(effect);
        if (intake_hear(&effect->intake, kernels, in, effect->channels, offset, count) == 0) {
            for (int c = 0; c < effect->design.outs; c++)
                memset(out[c] + offset, 0, (size_t)count * sizeof(float));
            advance(effect, count);
            return count;
        }
        wake(effect);
    } else {
        if (effect->changes & CHANGED_CLEAR && !clearing->out.left)
            clearing_start(clearing, effect->input_peak);
        if (effect->place == 0 && !effect->ticked) {
            begin_tick(effect);
            dry_tick(&effect->dry);
        }
    }
    effect->ticked = false;
    bool was_clearing = clearing->out.left;
    count = min_int(min_int(count, effect->longest_run), was_clearing ? clearing->out.left : TICK);
    give(effect, run_wet(effect, in, effect->channels, offset, count), out, offset, count);
    advance(effect, count);
    if (was_clearing && !clearing->out.left)
        finish_clearing(effect);
    return count;
}

void effect_process(Effect *effect, const float *const *in, float *const *out, int frames) {
    FloatMode host = float_mode_enter();
    if (effect->resuming)
        resume(effect);
    for (int done = 0; done < frames;)
        done += process_run(effect, in, out, done, min_int(frames - done, TICK - effect->place));
    float_mode_leave(host);
}
