#include "dsp/effect/stages.h"

#include "dsp/base/float_mode.h"
#include "dsp/base/numeric.h"

#include <string.h>

enum { NETWORK_CHANGES = CHANGED_TAIL | CHANGED_VALUE | CHANGED_STRUCTURE | CHANGED_PRESET };

/* +140 dB, which only a lossless loop that is fed for long can reach. */
static const float RUNAWAY = 1e7F;

static double rate_of(const Effect *effect) { return effect->design.layout.rate; }
static int ticks_a_fade(const Effect *effect) { return effect->fade.length / TICK; }

bool effect_asleep(const Effect *effect) { return effect->schedule.state <= EFFECT_ASLEEP; }

bool effect_settled(const Effect *effect) {
    return effect_asleep(effect) ||
           !(effect->schedule.changes & NETWORK_CHANGES || effect->changeover.ticks_left);
}

static bool network_reaches(const Effect *effect) {
    return changeover_reaches(&effect->changeover, freeze_settings(&effect->freeze));
}

static bool size_is_due(const Effect *effect) {
    const SizeGlide *size = &effect->schedule.size;
    return !effect->freeze.is_on && size_steps_due(&size->steps, size->glide.value, &size->wanted);
}

static bool size_can_slide(const Effect *effect) {
    return size_glide_can_slide(&effect->schedule.size, effect->freeze.is_on, ticks_a_fade(effect),
                                rate_of(effect));
}

/* Nobody hears within a fade that a tail's decay or size has changed. So a stream of those ramps
 * in every other fade, which halves its cost. The delays glide on meanwhile. */
static bool network_can_wait(const Effect *effect) {
    return effect->changeover.kind == CHANGE_RAMP &&
           !(effect->schedule.changes & NETWORK_CHANGES & ~(unsigned)CHANGED_TAIL) &&
           size_can_slide(effect);
}

static void slide_size(Effect *effect) {
    size_glide_slide(&effect->schedule.size, effect->freeze.is_on, ticks_a_fade(effect),
                     rate_of(effect));
}

/* Sets the size on its way, or there at once for a preset or a glide shorter than a fade. */
static void aim_size(Effect *effect, bool at_once) {
    SizeGlide *size = &effect->schedule.size;
    size->wanted = network_size(effect->design.network, effect->design.settings);
    bool holds_tail = effect->freeze.is_on && !effect_asleep(effect) && !at_once;
    bool is_presets = effect->schedule.changes & CHANGED_PRESET ||
                      freeze_defers_size(&effect->freeze, size->wanted.value);
    freeze_defer_size(&effect->freeze, holds_tail && is_presets ? size->wanted.value : 0);
    bool is_auto = size->wanted.is_auto;
    if (holds_tail && (is_presets || is_auto))
        return;
    if (holds_tail)
        size_glide_aim_frozen(size, rate_of(effect));
    else if (is_auto && !at_once && !is_presets && !effect_asleep(effect))
        size->glide =
            glide_resting(size_steps_take(&size->steps, size->glide.value, &size->wanted));
    else if (is_auto || at_once || is_presets || size->wanted.glide_ms < FADE_MS)
        size->glide = glide_resting(size->wanted.value);
    else
        glide_aim(&size->glide, size->wanted.value, size->wanted.glide_ms, rate_of(effect));
}

/* Finds the network's next size. It can ramp there only if it slides all the way. */
static void take_size(Effect *effect, Update *update) {
    Schedule *schedule = &effect->schedule;
    const Glide *glide = &schedule->size.glide;
    Glide *playing = changeover_size(&effect->changeover);
    bool stepped = schedule->size_way == SIZE_STEPS;
    aim_size(effect, false);
    schedule->size_way = !glide_moving(glide)     ? SIZE_RESTS
                         : size_can_slide(effect) ? SIZE_SLIDES
                                                  : SIZE_STEPS;
    bool steps = schedule->size_way == SIZE_STEPS;
    update->size = steps ? glide_resting(glide_ahead(glide, ticks_a_fade(effect))) : *glide;
    update->room = schedule->size.wanted.is_auto ? schedule->size.wanted.value : 0;
    update->ramps &= !stepped && !steps && playing->value == glide->value;
    if (schedule->size_way == SIZE_SLIDES)
        slide_size(effect);
    if (schedule->size_way == SIZE_SLIDES && !stepped)
        *playing = *glide; /* so that the two keep together in a crossfade */
}

static void prepare_network(Effect *effect, bool fresh, bool at_once) {
    Schedule *schedule = &effect->schedule;
    Update update = {.rate = rate_of(effect),
                     .fresh = fresh,
                     .at_once = at_once,
                     .ramps = !(schedule->changes & (CHANGED_STRUCTURE | CHANGED_PRESET))};
    if (fresh)
        schedule->size.raised = schedule->size.steps.pause = 0;
    take_size(effect, &update);
    stages_prepare_network(effect, update);
    schedule->changes &= ~(unsigned)NETWORK_CHANGES;
    if (effect->summary.is_provisional)
        schedule->changes |= CHANGED_TAIL;
}

static void prepare_around(Effect *effect, bool fresh) {
    stages_prepare_around(effect, fresh);
    effect->schedule.changes &= ~(unsigned)CHANGED_OUTSIDE;
}

/* STEADY to CHANGING */
static void take_up_changes(Effect *effect) {
    Schedule *schedule = &effect->schedule;
    bool network_changed = schedule->changes & NETWORK_CHANGES ||
                           schedule->size_way != SIZE_RESTS || size_is_due(effect);
    if (!network_changed && !(schedule->changes & CHANGED_OUTSIDE))
        return;
    freeze_follow(&effect->freeze);
    if (network_changed && !network_reaches(effect)) {
        schedule->changes |= CHANGED_CLEAR;
        return;
    }
    fade_init(&effect->fade, size_is_due(effect) ? SIZE_STEP_MS : FADE_MS, rate_of(effect));
    if (network_changed && !network_can_wait(effect)) {
        prepare_network(effect, false, false);
    } else {
        if (network_changed)
            slide_size(effect);
        effect->changeover.kind = CHANGE_NONE;
    }
    prepare_around(effect, false);
    fade_start(&effect->fade);
    schedule->state = EFFECT_CHANGING;
}

static void tick_network(Effect *effect) {
    size_glide_tick(&effect->schedule.size, rate_of(effect));
    effect->schedule.longest_block =
        changeover_tick(&effect->changeover, effect->design.kernels, fade_path(&effect->fade));
}

/* Any state to STEADY, where there is nothing to fade from, so that the settings hold at once. */
static void settle(Effect *effect, bool empty) {
    Schedule *schedule = &effect->schedule;
    effect->fade.left = effect->clearing.out.left = 0;
    silence_break(&schedule->silence);
    if (empty) {
        schedule->changes &= ~(unsigned)CHANGED_CLEAR;
        effect->input_peak = effect->wet_peak = 0;
        if (effect->freeze.preset_size != 0 || schedule->size.wanted.is_auto)
            aim_size(effect, true);
        freeze_restart(&effect->freeze, schedule->size.glide.value);
        input_forget(&effect->input);
    }
    prepare_network(effect, empty, true);
    prepare_around(effect, empty);
    (empty ? gate_rest : gate_settle)(&effect->gate);
    tick_network(effect);
    schedule->state = EFFECT_STEADY;
}

static void begin_tick(Effect *effect) {
    Schedule *schedule = &effect->schedule;
    if (stages_tick(effect))
        schedule->changes |= CHANGED_VALUE;
    if (schedule->state == EFFECT_CHANGING && !effect->fade.left)
        schedule->state = EFFECT_STEADY;
    if (schedule->state == EFFECT_STEADY)
        take_up_changes(effect);
    tick_network(effect);
}

/* To ASLEEP, once the silence is whole. */
static void end_tick(Effect *effect) {
    Schedule *schedule = &effect->schedule;
    schedule->ticks++;
    if (!(effect->wet_peak < RUNAWAY))
        schedule->changes |= CHANGED_CLEAR;
    if (effect->input_peak > 0 || effect->key_peak > 0 || !(effect->wet_peak < SILENT_PEAK) ||
        schedule->state == EFFECT_CLEARING) {
        silence_break(&schedule->silence);
        return;
    }
    silence_tick(&schedule->silence, &effect->changeover.pair->memory, effect->design.kernels);
    if (silence_is_whole(&schedule->silence,
                         stages_held(effect) + ms_to_samples(MIN_WAKEFUL_MS, rate_of(effect))))
        schedule->state = EFFECT_ASLEEP;
}

static void advance(Effect *effect, int count) {
    Schedule *schedule = &effect->schedule;
    schedule->place = (schedule->place + count) % TICK;
    if (schedule->place)
        return;
    schedule->longest_block = 0;
    if (!effect_asleep(effect))
        end_tick(effect);
}

/* CLEARING to STEADY: the emptied effect catches up on what was played meanwhile. */
static void finish_clearing(Effect *effect) {
    const Schedule *schedule = &effect->schedule;
    const float *recordings[2 * MAX_CHANNELS];
    int length = effect->clearing.out.length;
    clearing_finish(&effect->clearing, recordings, effect->design.channels);
    settle(effect, true);
    for (int done = 0, count; done < length; done += count) {
        if (!schedule->longest_block)
            begin_tick(effect);
        count = min_int(min_int(length - done, TICK - schedule->place), schedule->longest_block);
        stages_run_wet(effect, recordings, effect->design.channels, done, count);
        advance(effect, count);
    }
}

/* NEW to ASLEEP. The room goes on changing size while it is empty. */
static void tick_asleep(Effect *effect) {
    Schedule *schedule = &effect->schedule;
    if (schedule->changes || schedule->state == EFFECT_NEW)
        aim_size(effect, schedule->state == EFFECT_NEW);
    schedule->changes = 0;
    schedule->state = EFFECT_ASLEEP;
    size_glide_tick(&schedule->size, rate_of(effect));
}

/* ASLEEP to STEADY. These two return how many samples they took, up to `count`. */
static int sleep_or_wake(Effect *effect, const float *const *in, float *const *out, int offset,
                         int count) {
    if (effect->schedule.place == 0)
        tick_asleep(effect);
    if (input_hear(&effect->input, effect->design.kernels, in, effect->channels, offset, count) ||
        stages_hear_key(effect, in, offset, count) > 0 || knock_sounds(&effect->knock)) {
        settle(effect, true);
        dry_settle(&effect->dry, true);
        effect->clearing.in.left = 0;
        return 0;
    }
    for (int c = 0; c < effect->design.outs; c++)
        memset(out[c] + offset, 0, (size_t)count * sizeof(float));
    advance(effect, count);
    return count;
}

/* STEADY or CHANGING to CLEARING. */
static int play(Effect *effect, const float *const *in, float *const *out, int offset, int count) {
    Schedule *schedule = &effect->schedule;
    if (schedule->changes & CHANGED_CLEAR && schedule->state != EFFECT_CLEARING) {
        clearing_start(&effect->clearing, effect->input_peak);
        schedule->state = EFFECT_CLEARING;
    }
    if (!schedule->longest_block) {
        begin_tick(effect);
        dry_tick(&effect->dry);
    }
    bool clears = schedule->state == EFFECT_CLEARING;
    count =
        min_int(min_int(count, schedule->longest_block), clears ? effect->clearing.out.left : TICK);
    stages_hear_key(effect, in, offset, count);
    stages_run_wet(effect, in, effect->channels, offset, count);
    stages_give(effect, out, offset, count);
    advance(effect, count);
    if (clears && !effect->clearing.out.left)
        finish_clearing(effect);
    return count;
}

void effect_process(Effect *effect, const float *const *in, float *const *out, int frames) {
    FloatMode host = float_mode_enter();
    for (int done = 0; done < frames;) {
        int count = min_int(frames - done, TICK - effect->schedule.place);
        done += effect_asleep(effect) ? sleep_or_wake(effect, in, out, done, count)
                                      : play(effect, in, out, done, count);
    }
    float_mode_leave(host);
}

/* After a gap in the sound nothing can click, so what was asked for holds at once. */
void effect_resume(Effect *effect) {
    Schedule *schedule = &effect->schedule;
    if (!schedule->changes)
        return;
    bool cleared = schedule->changes & CHANGED_CLEAR || schedule->state == EFFECT_CLEARING;
    if (!effect->freeze.is_on || effect_asleep(effect) || cleared)
        aim_size(effect, true);
    if (effect_asleep(effect))
        return;
    FloatMode host = float_mode_enter();
    effect->clearing.in.left = schedule->place = 0;
    freeze_follow(&effect->freeze);
    settle(effect, cleared || !network_reaches(effect));
    dry_settle(&effect->dry, false);
    float_mode_leave(host);
}

void effect_notify(Effect *effect, unsigned changes) {
    effect->schedule.changes |= changes & ~(unsigned)CHANGED_KNOCK;
    if (changes & CHANGED_KNOCK)
        knock_strike(&effect->knock, effect->design.settings->knock);
    if (freeze_is_stale(&effect->freeze))
        freeze_restart(&effect->freeze, effect->schedule.size.glide.value);
}

void effect_rewind(Effect *effect) {
    if (!effect_asleep(effect))
        effect->schedule.state = EFFECT_ASLEEP;
    effect->schedule.place = 0;
}

void effect_connect(Effect *effect, int channels) {
    if (channels != effect->channels)
        effect->schedule.changes |= CHANGED_OUTSIDE;
    effect->channels = channels;
}
