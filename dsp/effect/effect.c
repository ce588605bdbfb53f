#include "dsp/effect/effect.h"

#include "dsp/base/float_mode.h"
#include "dsp/base/numeric.h"
#include "dsp/effect/course.h"
#include "dsp/effect/gate.h"
#include "dsp/effect/intake.h"
#include "dsp/effect/outlet.h"

#include <string.h>

/* `clear` may wait for one fade and then takes another, all within 50 ms. */
enum { FADE_MS = 16, LEAST_WAKEFUL_MS = 100 };

/* A tail is dead at -140 dB. Only a lossless loop that is fed for long can reach +140 dB. */
static const float DEAD = 1e-7F, RUNAWAY = 1e7F;

struct Effect {
    Intake intake;
    Outlet outlet;
    Gate gate;
    Row fade;
    EffectDesign design;
    Arena arena;
    void *network;
    Row *wet;
    int channels;

    unsigned changes;
    int now, network_now; /* the plans that hold, around the network and in it */
    int fade_ticks, fade_left;
    bool network_fading, clearing;
    Course course;
    bool on_course;      /* the plan that holds, as against a step beside it */
    Glide size[2];       /* for each of the network's plans */
    double planned_size; /* of the one that holds */
    Needs needs;

    int place, longest_run; /* in this tick */
    float input_peak, wet_peak;
    int quiet, patience; /* samples without a sound; how many send it to sleep */
    bool asleep, started;
};

Effect *effect_create(const EffectDesign *design) {
    Arena arena = {0};
    const Layout *layout = &design->layout;
    Effect *effect = arena_take(&arena, 1, sizeof *effect);
    if (effect) {
        effect->network = design->network->create(&arena, layout);
        effect->wet = arena_take(&arena, (size_t)layout->outs, sizeof(Row));
        intake_init(&effect->intake, &arena, layout, design->channels, design->is_reverb);
        outlet_init(&effect->outlet, &arena, design->outs);
    }
    if (!effect || arena.failed) {
        arena_release(&arena);
        return NULL;
    }
    effect->arena = arena;
    effect->design = *design;
    effect->channels = design->channels;
    effect->fade_ticks = max_int(1, ms_to_samples(FADE_MS, layout->rate) / TICK);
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
void effect_notify(Effect *effect, unsigned changes) { effect->changes |= changes; }

void effect_rewind(Effect *effect) {
    effect->asleep = true;
    effect->place = 0;
}

void effect_connect(Effect *effect, int channels) {
    if (channels != effect->channels)
        effect->changes |= CHANGED_OUTSIDE;
    effect->channels = channels;
}

static Request request_for(const Effect *effect, int now, bool fresh) {
    return (Request){&effect->design.layout, effect->design.settings, now, fresh,
                     &effect->size[effect->network_now]};
}

/* Sets the size on its way, or there at once for a preset or a glide shorter than a fade. Returns
 * whether it is on its way. */
static bool aim_size(Effect *effect) {
    const Settings *settings = effect->design.settings;
    Glide *glide = &effect->course.glide;
    if (!effect->started || effect->changes & CHANGED_PRESET || settings->glide_ms < FADE_MS)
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
    bool moving = aim_size(effect);
    effect->on_course = !moving || course_slides(course, design->settings, design->is_reverb,
                                                 effect->fade_ticks, design->layout.rate);
    if (!effect->on_course)
        return glide_resting(course_ahead(course, effect->fade_ticks));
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
    bool shut = effect->clearing || settings->freeze;
    IntakePlan intake = {
        .channels = effect->channels,
        .predelay = ms_to_samples(settings->predelay_ms, rate),
        .drydelay = settings->bypass ? 0 : ms_to_samples(settings->drydelay_ms, rate),
        .before = shut || settings->bypass ? 0 : 1,
        .after = settings->freeze ? 0 : 1,
        .mono = effect->needs.mono,
    };
    intake_plan(&effect->intake, effect->now, intake);
    Request request = request_for(effect, effect->now, fresh);
    outlet_plan(&effect->outlet, &request, &effect->needs, effect->clearing);
    gate_set(&effect->gate, settings, rate);
    effect->patience = max_int(intake.predelay + effect->needs.memory, intake.drydelay) +
                       ms_to_samples(LEAST_WAKEFUL_MS, rate);
    effect->changes &= ~(unsigned)CHANGED_OUTSIDE;
}

static void start_afresh(Effect *effect) {
    effect->clearing = false;
    effect->changes &= ~(unsigned)CHANGED_CLEAR;
    intake_forget(&effect->intake);
    plan_network(effect, true);
    plan_outside(effect, true);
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
    if (effect->clearing) {
        start_afresh(effect);
    } else if (effect->changes & CHANGED_CLEAR || (network_changed && !network_fits(effect))) {
        effect->clearing = true;
        plan_outside(effect, false);
    } else if (network_changed || effect->changes) {
        effect->network_fading = network_changed;
        if (network_changed)
            plan_network(effect, false);
        plan_outside(effect, false);
    } else {
        return;
    }
    effect->fade_left = effect->fade_ticks;
}

static Run network_run(const Effect *effect, Run run) {
    run.now = effect->network_now;
    if (!effect->network_fading)
        run.fade = NULL;
    return run;
}

static Run run_of(const Effect *effect, int count) {
    return (Run){effect->design.kernels, count, effect->place, effect->now,
                 effect->fade_left ? effect->fade.at : NULL};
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
    if (!effect->fade_left)
        take_up_changes(effect);
    tick_network(effect);
}

static void end_tick(Effect *effect) {
    if (effect->fade_left)
        effect->fade_left--;
    if (!(effect->wet_peak < RUNAWAY) && !effect->clearing)
        effect->changes |= CHANGED_CLEAR;
    bool heard = effect->input_peak > 0 || !(effect->wet_peak < DEAD);
    effect->quiet = heard ? 0 : effect->quiet + TICK;
    effect->asleep = effect->quiet > effect->patience;
}

/* With nothing sounding there is nothing to fade from, so the settings hold at once. */
static void wake(Effect *effect) {
    effect->asleep = effect->network_fading = false;
    effect->fade_left = effect->quiet = 0;
    effect->input_peak = effect->wet_peak = 0;
    start_afresh(effect);
    gate_rest(&effect->gate);
    tick_network(effect);
}

static void run_awake(Effect *effect, float *const *out, int offset, int count) {
    Run run = run_of(effect, count);
    int outs = effect->design.layout.outs;
    if (run.fade) {
        float step = 1.0F / (float)(TICK * effect->fade_ticks);
        run.kernels->fade(effect->fade.at,
                          1 - step * (float)(TICK * effect->fade_left - effect->place), step,
                          count);
    }
    const float *feed[2 * MAX_CHANNELS];
    intake_run(&effect->intake, &run, feed);
    Run inner = network_run(effect, run);
    effect->design.network->run(effect->network, &inner, feed, effect->wet);
    effect->wet_peak = max_float(effect->wet_peak, run.kernels->peak(effect->wet, outs, count));
    gate_run(&effect->gate, &run, effect->wet, outs);
    outlet_run(&effect->outlet, &run, effect->wet, &effect->intake, out, offset);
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

/* Returns how many samples it took, up to `count`. */
static int process_run(Effect *effect, const float *const *in, float *const *out, int offset,
                       int count) {
    const Kernels *kernels = effect->design.kernels;
    if (effect->asleep) {
        if (effect->place == 0)
            tick_asleep(effect);
        if (intake_hear(&effect->intake, kernels, in, effect->channels, offset, count) == 0) {
            for (int c = 0; c < effect->design.outs; c++)
                memset(out[c] + offset, 0, (size_t)count * sizeof(float));
            return count;
        }
        wake(effect);
    } else if (effect->place == 0) {
        begin_tick(effect);
    }
    count = min_int(count, effect->longest_run);
    float peak = intake_hear(&effect->intake, kernels, in, effect->channels, offset, count);
    effect->input_peak = max_float(effect->input_peak, peak);
    run_awake(effect, out, offset, count);
    if (effect->place + count == TICK)
        end_tick(effect);
    return count;
}

void effect_process(Effect *effect, const float *const *in, float *const *out, int frames) {
    FloatMode host = float_mode_enter();
    for (int done = 0; done < frames;) {
        int count =
            process_run(effect, in, out, done, min_int(frames - done, TICK - effect->place));
        done += count;
        effect->place = (effect->place + count) % TICK;
    }
    float_mode_leave(host);
}
