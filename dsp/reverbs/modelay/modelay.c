#include "dsp/reverbs/modelay/modelay.h"

#include "dsp/filters/absorption.h"
#include "dsp/reverbs/modelay/voice.h"

/* Between two samples every repeat would be duller than the last. From this length on a loop rests
 * on a whole sample, which puts it out of tune by under a cent. */
static const double ECHO_MS = 20;

typedef struct {
    VoiceDesign design;
    Voice *voices;
    VoicePass *passes;
    bool feeds_once, is_frozen;
    bool slides; /* all voices follow `delay`; otherwise each rests on a whole sample of its own */
    Layout layout;

    Modulator modulator;
    Gain depth, rounding; /* samples; the second brings the delay to rest on a whole one */
    float slid; /* samples beyond the whole delay after this tick, without the modulation */
    TempoFollower tempo;
} Modelay;

/* The voices that are fed take the inputs in turn, and further inputs join them in turn. */
static void run(void *network, const Block *block, const float *const *in, Row *out) {
    Modelay *modelay = network;
    const Layout *layout = &modelay->layout;
    bool crosses = !gain_is_silent(block, modelay->design.cross);
    int fed = modelay->feeds_once ? 1 : layout->outs;
    for (int c = 0, input = 0, control = 0; c < layout->outs; c++) {
        const float *source = c < fed ? in[input] : SILENCE.at;
        Row joined;
        for (int further = c + fed; c < fed && further < layout->ins; further += fed) {
            block_add(block, joined.at, source, gain_fixed(1), in[further]);
            source = joined.at;
        }
        voice_begin(&modelay->passes[crosses ? c : 0], &modelay->voices[c], &modelay->design, block,
                    source, modelay->is_frozen ? SILENCE.at : in[layout->ins + control]);
        if (!crosses)
            voices_run(modelay->passes, 1, block, &out[c]);
        input = input + 1 < layout->ins ? input + 1 : 0;
        control = control + 1 < layout->control_ins ? control + 1 : 0;
    }
    if (crosses)
        voices_run(modelay->passes, layout->outs, block, out);
}

static float ramped(Gain gain, double ramp) {
    return gain.now + (float)(1 - ramp) * (gain.before - gain.now);
}

/* The delay over the whole one, before it is modulated. */
static float beyond(const Modelay *modelay, double ms, double ramp) {
    if (!modelay->slides)
        return 0;
    return (float)(ms * (modelay->layout.rate / 1000) +
                   ((double)ramped(modelay->rounding, ramp) - modelay->voices->whole));
}

static int tick(void *network, const Tick *tick) {
    Modelay *modelay = network;
    const Paths *waves = &modelay->modulator.waves;
    Path ms = tick->size, ramp = tick->ramp;
    float start = beyond(modelay, ms.start, ramp.start), end = beyond(modelay, ms.end, ramp.end);
    float middle = beyond(modelay, ms.middle, ramp.middle);
    float depth[] = {ramped(modelay->depth, ramp.start), ramped(modelay->depth, ramp.middle),
                     ramped(modelay->depth, ramp.end)};
    modelay->slid = end;
    tempo_pass(&modelay->tempo, TICK / modelay->layout.rate);
    modulator_tick(&modelay->modulator, tick->kernels, modelay->layout.outs);
    for (int c = 0; c < modelay->layout.outs; c++)
        modelay->voices[c].beyond =
            curve_through(start + depth[0] * waves->start[c], middle + depth[1] * waves->middle[c],
                          end + depth[2] * waves->end[c]);
    return TICK;
}

static void init(void *network, Arena *arena, DelayMemory *memory, const Layout *layout) {
    Modelay *modelay = network;
    Voice *voices = arena_take(arena, (size_t)layout->outs, sizeof *voices);
    VoicePass *passes = arena_take(arena, (size_t)layout->outs, sizeof *passes);
    int longest = ms_to_samples(longest_delay_ms(layout) + MAX_DEPTH_MS, layout->rate) + 1;
    Ring *rings = memory_rings(memory, layout->outs, longest + MARGIN + TICK);
    if (arena->failed)
        return;
    modelay->layout = *layout;
    modelay->voices = voices;
    modelay->passes = passes;
    modelay->design = (VoiceDesign){.longest = longest, .rate = layout->rate};
    for (int c = 0; c < layout->outs; c++)
        voices[c].ring = &rings[c];
}

static Size size(const void *wanted) {
    const ModelaySettings *settings = wanted;
    return (Size){
        .value = settings->delay_ms,
        .glide_ms = settings->beat_count ? 0 : settings->glide_ms,
        .seconds = 0.001,
        .floor = settings->modulation.depth_ms,
        .loops = settings->by_decay || settings->feedback != 0,
        .lifetime = settings->by_decay ? settings->decay_seconds : 0.001,
        .lifetime_by_value = settings->by_decay ? 0 : 0.001 * passes_to_60_db(settings->feedback),
    };
}

/* Returns whether a tempo still waits to be played. */
static bool prepare_tempo(Modelay *modelay, const Modelay *previous,
                          const ModelaySettings *settings, const Update *update) {
    double beat_ms = beat_ms_at(settings->tempo);
    bool goes_on = !modelay->slides && !previous->slides && !update->frozen && !previous->is_frozen;
    if (goes_on && !update->fresh && !update->at_once)
        tempo_follow(&modelay->tempo, beat_ms, settings->tempos);
    else
        tempo_start(&modelay->tempo, beat_ms, settings->tempos);
    return modelay->tempo.beat_ms != beat_ms;
}

/* A frozen loop only copies whole samples, so it can lose nothing. For the same reason its voices
 * pass on all of their sound or none: a blend of two has less energy than they had. */
static ModelaySettings made_lossless(ModelaySettings settings) {
    settings.modulation.depth_ms = settings.damping_hz = settings.low_damping_hz = 0;
    settings.modulation.interp = INTERP_NONE;
    settings.modulation.update = 1;
    settings.cross = roundf(settings.cross);
    return settings;
}

static float least_loop(const ModelaySettings *settings) {
    return max_float(1 + interp_lookahead((Interp)settings->modulation.interp), 1);
}

/* A voice freezes at the length that it has, wherever a glide or the signal inlet has taken it. */
static double voice_ms(const Modelay *modelay, const Modelay *previous, int c,
                       const ModelaySettings *settings, const Update *update) {
    const Voice *was = &previous->voices[c];
    if (update->frozen && !update->fresh)
        return (was->whole + (double)previous->slid) * 1000 / update->rate + was->added_ms;
    if (!settings->beat_count)
        return update->size.value;
    return at_most(settings->beats[c % settings->beat_count] * modelay->tempo.beat_ms,
                   longest_delay_ms(&modelay->layout));
}

static void prepare_loop(Voice *voice, double ms, const ModelaySettings *settings,
                         const Update *update) {
    double seconds = at_least(ms / 1000, least_loop(settings) / update->rate);
    double gain = settings->by_decay ? exp(-NEPERS_60_DB * seconds / settings->decay_seconds)
                                     : settings->feedback;
    double sign = gain < 0 ? -1 : 1;
    gain_aim(&voice->feedback, update->frozen ? sign : gain);
    /* An allpass's echoes have 1 - g^2 of the level in its line, and keep that when frozen. */
    gain_aim(&voice->forward, update->frozen ? sign * square(gain) : gain);
}

/* Returns the shortest delay in ms. */
static double prepare_voices(Modelay *modelay, const Modelay *previous,
                             const ModelaySettings *settings, Update *update) {
    double shortest_ms = INFINITY;
    modelay->design.loops = false;
    for (int c = 0; c < modelay->layout.outs; c++) {
        Voice *voice = &modelay->voices[c];
        const Voice *was = &previous->voices[c];
        double ms = at_least(voice_ms(modelay, previous, c, settings, update), 0);
        *voice = update->fresh ? (Voice){voice->ring} : *was;
        voice->whole =
            clamp_int(ms_to_samples(ms, update->rate), update->frozen, modelay->design.longest);
        prepare_loop(voice, ms, settings, update);
        /* What is held counts from the whole delay, which has moved. */
        voice->hold.value += (float)(was->whole - voice->whole);
        if (previous->design.high_pass.now == 0)
            voice->bass = 0;
        if (!update->ramps)
            voice->hold = (Hold){0};
        update->ramps &= modelay->slides || voice->whole == was->whole;
        modelay->design.loops |= voice->feedback.now != 0;
        shortest_ms = at_most(shortest_ms, ms);
    }
    return shortest_ms;
}

static void prepare_design(VoiceDesign *design, const VoiceDesign *previous,
                           const ModelaySettings *settings, Update *update) {
    double rate = update->rate;
    design->modulation = settings->modulation;
    design->is_allpass = settings->mode == MODE_ALLPASS;
    design->least = design->loops ? least_loop(settings) : 0;
    bool damped = settings->damping_hz > 0 && settings->damping_hz < rate / 2;
    design->pole = gain_after(
        previous->pole,
        damped ? -biquad_one_pole_through(0.5, at_least(settings->damping_hz, 1), rate).a1 : 0);
    double turn = settings->low_damping_hz > 0
                      ? tan(PI * clamp(settings->low_damping_hz / rate, 1 / rate, 0.45))
                      : 0;
    design->high_pass = gain_after(previous->high_pass, turn / (1 + turn));
    design->cross = gain_after(previous->cross, settings->cross);
    update->ramps &= design->loops == previous->loops &&
                     (design->high_pass.now == 0) == (design->high_pass.before == 0) &&
                     (design->pole.now == 0) == (design->pole.before == 0) &&
                     modulation_can_ramp(&design->modulation, &previous->modulation);
}

static void prepare_modulator(Modelay *modelay, const Modelay *previous,
                              const ModelaySettings *settings, const Update *update) {
    const Modulation *now = &settings->modulation, *old = &previous->design.modulation;
    bool restart = update->fresh || now->seed != old->seed || now->shape != old->shape;
    int voices = modelay->layout.outs;
    modulator_set_shape(&modelay->modulator, (Shape)now->shape, settings->spread);
    for (int c = 0; c < voices; c++) {
        if (restart)
            modulator_start(&modelay->modulator, c, 0, (uint32_t)now->seed);
        modulator_lead(&modelay->modulator, c, (double)settings->spread * c / voices);
        modulator_set_rate(&modelay->modulator, c, now->rate_hz, update->rate);
    }
}

/* As far as the settings say: the signal inlet may bring it nearer. */
static int nearest_read(double ms, double depth_ms, double rate) {
    return clamp_int(ms_to_samples(ms - depth_ms, rate) - MARGIN, 1, TICK);
}

static Summary prepare(void *network, const void *before, const void *wanted, Update *update) {
    Modelay *modelay = network;
    const Modelay *previous = before;
    const ModelaySettings *asked = wanted;
    ModelaySettings settings = update->frozen ? made_lossless(*asked) : *asked;
    double depth_ms = settings.modulation.depth_ms;
    modelay->feeds_once = settings.feed == FEED_FIRST;
    modelay->is_frozen = update->frozen;
    modelay->slides = !settings.beat_count && !update->frozen;
    update->ramps &= modelay->slides == previous->slides && update->frozen == previous->is_frozen;

    bool tempo_waits = prepare_tempo(modelay, previous, &settings, update);
    double shortest_ms = prepare_voices(modelay, previous, &settings, update);
    prepare_design(&modelay->design, &previous->design, &settings, update);
    prepare_modulator(modelay, previous, &settings, update);
    /* Near 0 a delay is held at its least, and a ramp would take that corner at speed. */
    update->ramps &=
        depth_ms == previous->design.modulation.depth_ms || shortest_ms > depth_ms + MAX_RAMPED_MS;

    double target = update->size.target * update->rate / 1000;
    bool is_echo = modelay->design.loops && update->size.target >= ECHO_MS;
    double rounding = is_echo ? round(target) - target : 0;
    bool keeps_rounding = update->ramps && glide_moving(&update->size);
    gain_aim(&modelay->rounding, keeps_rounding ? modelay->rounding.now : rounding);
    gain_aim(&modelay->depth, depth_ms * update->rate / 1000);
    if (modelay->slides)
        shortest_ms = at_most(shortest_ms, update->size.target);
    update_note_tap(update, nearest_read(shortest_ms, depth_ms, update->rate));
    return (Summary){.is_provisional = tempo_waits};
}

const Network MODELAY_NETWORK = {
    .settings_bytes = sizeof(ModelaySettings),
    .instances = STATE_FROM(Modelay, modulator),
    .init = init,
    .prepare = prepare,
    .run = run,
    .tick = tick,
    .size = size,
    .counts_inputs = true,
};
