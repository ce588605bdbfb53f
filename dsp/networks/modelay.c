#include "dsp/networks/modelay.h"

#include "dsp/base/numeric.h"

#include <string.h>

/* The exact allpass rings for long at a small fraction. On its own it takes fractions from near 0,
 * as in the textbook; in a loop, from a half, where it rings least. */
static const float OPEN_FRACTION = 0x1p-4F, LOOPED_FRACTION = 0.5F;
/* Seconds over which a loop's speed is averaged, to hold its gain down by. */
static const double RESTLESS_SECONDS = 0.05;

/* Between two samples every repeat would be duller than the last. From this length on a loop rests
 * on a whole sample, which puts it out of tune by under a cent. */
static const double ECHO_MS = 20;

/* Room for a whole row from any place in a row. */
typedef struct {
    _Alignas(64) float at[2 * TICK];
} WideRow;

typedef struct {
    Hold hold;
    float delay;        /* where it last read */
    float restless;     /* how fast that has been moving, through an allpass */
    float last, damped; /* the interpolator's and the low-pass's state */
} Voice;

typedef struct {
    Modulator modulator;
    Voice voice[MAX_CHANNELS];
    Motion motion;
    uint32_t seed;
    int whole;       /* samples, near the delay */
    double rounding; /* samples that bring the delay to rest on a whole one */
    Path beyond;     /* the delay over that, in this tick */
    float depth;     /* samples */
    float least;     /* the shortest delay that can be read */
    float feedback;  /* 0 opens the loop */
    float pole;
    bool is_allpass;
} ModelayPlan;

typedef struct {
    ModelayPlan plan[2];
    Ring *rings;
    Layout layout;
    int longest;
} Modelay;

static void *create(Arena *arena, const Layout *layout) {
    Modelay *modelay = arena_take(arena, 1, sizeof *modelay);
    if (!modelay)
        return NULL;
    modelay->layout = *layout;
    modelay->longest = ms_to_samples(layout->max_ms + MOST_DEPTH_MS, layout->rate) + 1;
    modelay->rings = rings_create(arena, layout->outs, modelay->longest + MARGIN + TICK);
    return arena->failed ? NULL : modelay;
}

/* How far short of the delay the nearest sample that the interpolator touches may lie. */
static float lookahead(Interp interp) {
    if (interp >= INTERP_NONE)
        return (float)((int)interp - INTERP_LINEAR) / 2;
    return interp == INTERP_ALLPASS ? LOOPED_FRACTION : 0;
}

static void plan_voices(ModelayPlan *next, const ModelayPlan *old, const Request *request) {
    const ModelaySettings *settings = (const ModelaySettings *)request->settings;
    bool restart =
        request->fresh || next->seed != old->seed || next->motion.shape != old->motion.shape;
    int voices = request->layout->outs;
    next->modulator = old->modulator;
    modulator_set_shape(&next->modulator, (Shape)next->motion.shape, settings->spread);
    for (int c = 0; c < voices; c++) {
        if (restart)
            modulator_start(&next->modulator, c, 0, next->seed);
        modulator_lead(&next->modulator, c, (double)settings->spread * c / voices);
        modulator_set_rate(&next->modulator, c, settings->common.rate_hz, request->layout->rate);
        next->voice[c] = request->fresh ? (Voice){0} : old->voice[c];
        next->voice[c].hold = (Hold){0};
    }
}

static Needs plan(void *network, const Request *request) {
    Modelay *modelay = network;
    ModelayPlan *next = &modelay->plan[request->now];
    const ModelaySettings *settings = (const ModelaySettings *)request->settings;
    const Settings *common = &settings->common;
    double rate = modelay->layout.rate;
    if (request->fresh)
        rings_forget(modelay->rings, modelay->layout.outs);
    next->motion = common->motion;
    next->seed = (uint32_t)common->seed;
    next->whole = clamp_int(ms_to_samples(request->size->value, rate), 0, modelay->longest);
    next->depth = (float)(common->depth_ms * rate / 1000);
    next->is_allpass = settings->mode == MODE_ALLPASS;

    float least = max_float(1 + lookahead((Interp)next->motion.interp), 1);
    double loop = at_least(request->size->value * rate / 1000, least);
    next->feedback = common->decay.kind == DECAY_FEEDBACK
                         ? common->decay.feedback
                         : (float)exp(-decay_loss(&common->decay, loop, rate));
    double target = request->size->target * rate / 1000;
    next->rounding =
        next->feedback != 0 && request->size->target >= ECHO_MS ? round(target) - target : 0;
    next->least = next->feedback == 0 ? 0 : least;
    bool damped = settings->damping_hz > 0 && settings->damping_hz < rate / 2;
    next->pole =
        damped ? (float)-biquad_one_pole_through(0.5, at_least(settings->damping_hz, 1), rate).a1
               : 0;
    plan_voices(next, &modelay->plan[!request->now], request);
    return (Needs){.memory = modelay->longest};
}

static int tick(void *network, const Run *run, const Path size[2]) {
    Modelay *modelay = network;
    double samples_a_ms = modelay->layout.rate / 1000;
    for (int k = 0; k < run_plans(run); k++) {
        ModelayPlan *plan = &modelay->plan[run->now ^ k];
        Path ms = size[run->now ^ k];
        double shift = plan->rounding - plan->whole;
        plan->beyond = (Path){ms.start * samples_a_ms + shift, ms.middle * samples_a_ms + shift,
                              ms.end * samples_a_ms + shift};
        modulator_tick(&plan->modulator, run->kernels, modelay->layout.outs);
    }
    return TICK;
}

/* One plan's part in one voice's run. */
typedef struct {
    ModelayPlan *plan;
    Voice *voice;
    Interp interp;
    float feedback;
    int longest_step; /* the samples that may be read before any is written */
    WideRow offsets, out, fed;
} Part;

static void find_offsets(Part *part, const Modelay *modelay, int c, const Run *run,
                         const float *steering) {
    const ModelayPlan *plan = part->plan;
    const Paths *waves = &plan->modulator.waves;
    Curve curve = curve_through((float)plan->beyond.start + plan->depth * waves->start[c],
                                (float)plan->beyond.middle + plan->depth * waves->middle[c],
                                (float)plan->beyond.end + plan->depth * waves->end[c]);
    float *offsets = part->offsets.at;
    float low = plan->least - (float)plan->whole, high = (float)(modelay->longest - plan->whole);
    if (steering == SILENCE.at) {
        run->kernels->trace(offsets, curve, run->first, low, high, run->count);
    } else {
        run->kernels->trace(offsets, curve, run->first, -INFINITY, INFINITY, run->count);
        run->kernels->add_within(offsets, steering, (float)(modelay->layout.rate / 1000), low, high,
                                 run->count);
    }
    if (plan->motion.update > 1)
        hold_values(&part->voice->hold, (int)plan->motion.update, part->offsets.at, run->count);
}

/* Finds what the movement in this run allows: the interpolator, the loop gain and the step. */
static void watch_speed(Part *part, const Run *run, double rate) {
    Voice *voice = part->voice;
    Extent extent = run->kernels->extent(part->offsets.at, run->count);
    float whole = (float)part->plan->whole, count = (float)run->count;
    float low = whole + extent.low, high = whole + extent.high;
    float speed = voice->delay == 0
                      ? 0
                      : (max_float(high, voice->delay) - min_float(low, voice->delay)) / count;
    voice->delay = whole + part->offsets.at[run->count - 1];
    if (part->interp < INTERP_NONE && speed > ALLPASS_TOP_SPEED)
        part->interp = low >= 2 ? INTERP_LAGRANGE3 : INTERP_LINEAR;
    speed = part->plan->motion.interp < INTERP_NONE ? min_float(speed, ALLPASS_TOP_SPEED) : 0;
    voice->restless +=
        (speed - voice->restless) * count / (float)at_least(RESTLESS_SECONDS * rate, TICK);
    float most = 1 - ALLPASS_TOLL * voice->restless;
    part->feedback = max_float(min_float(part->plan->feedback, most), -most);
    /* The margin is for the fraction that `allpass-fast` keeps above. */
    int nearest = part->plan->whole + (int)floorf(extent.low - lookahead(part->interp) - 0x1p-6F);
    part->longest_step = max_int(nearest, 1);
}

/* `behind` is how many of these samples the ring has already taken in. */
static void read_part(Part *part, const Ring *ring, const Kernels *kernels, int at, int count,
                      int behind) {
    Reading reading = {
        .interp = part->interp,
        .whole = part->plan->whole + behind,
        .offsets = part->offsets.at + at,
        .nearest = count,
        .least_fraction = behind ? OPEN_FRACTION : LOOPED_FRACTION,
        .last = &part->voice->last,
    };
    kernels->read(part->out.at + at, ring, &reading, count);
}

static void close_loop(Part *part, const Kernels *kernels, const float *in, int at, int count) {
    const ModelayPlan *plan = part->plan;
    float *out = part->out.at + at;
    const float *back = out;
    if (plan->pole != 0) {
        float state = part->voice->damped, pole = plan->pole;
        float *damped = plan->is_allpass ? out : part->fed.at;
        for (int n = 0; n < count; n++)
            damped[n] = state = (1 - pole) * out[n] + pole * state;
        part->voice->damped = state;
        back = damped;
    }
    kernels->sum(part->fed.at, (const float *[]){in, back}, (const float[]){1, part->feedback}, 2,
                 count);
    if (plan->is_allpass)
        kernels->sum(out, (const float *[]){out, part->fed.at}, (const float[]){1, -part->feedback},
                     2, count);
}

/* A loop is read before it is written, in steps no longer than its delay. An open line is written
 * first, so that its delay can be 0. */
static void run_steps(Part *parts, Ring *ring, const Run *run, const float *in, int step) {
    const Kernels *kernels = run->kernels;
    WideRow input, fade;
    memcpy(input.at, in, sizeof(Row));
    if (run->fade)
        memcpy(fade.at, run->fade, sizeof(Row));
    for (int at = 0; at < run->count; at += step) {
        int count = min_int(step, run->count - at);
        for (Part *part = parts; part < parts + run_plans(run); part++)
            if (part->plan->feedback != 0) {
                read_part(part, ring, kernels, at, count, 0);
                close_loop(part, kernels, input.at + at, at, count);
            } else {
                memcpy(part->fed.at, input.at + at, sizeof(Row));
            }
        if (run->fade)
            kernels->blend(parts[0].fed.at, parts[1].fed.at, fade.at + at, count);
        kernels->write(ring, parts[0].fed.at, 1, count);
    }
}

static void run_voice(Modelay *modelay, int c, const Run *run, const float *in,
                      const float *steering, Row *out) {
    Ring *ring = &modelay->rings[c];
    Part parts[2];
    int step = 0;
    for (int k = 0; k < run_plans(run); k++) {
        Part *part = &parts[k];
        part->plan = &modelay->plan[run->now ^ k];
        part->voice = &part->plan->voice[c];
        part->interp = (Interp)part->plan->motion.interp;
        find_offsets(part, modelay, c, run, steering);
        if (part->plan->feedback != 0 || part->interp < INTERP_NONE)
            watch_speed(part, run, modelay->layout.rate);
        if (part->plan->feedback != 0)
            step = step ? min_int(step, part->longest_step) : part->longest_step;
    }
    if (step)
        run_steps(parts, ring, run, in, step);
    else
        run->kernels->write(ring, in, 1, run->count);
    for (int k = 0; k < run_plans(run); k++)
        if (parts[k].plan->feedback == 0)
            read_part(&parts[k], ring, run->kernels, 0, run->count, run->count);
    run->kernels->sum(out->at, (const float *[]){parts[0].out.at}, (const float[]){1}, 1,
                      run->count);
    run_blend(run, out, (const Row *)parts[1].out.at, 1);
}

static void run_network(void *network, const Run *run, const float *const *in, Row *out) {
    Modelay *modelay = network;
    const Layout *layout = &modelay->layout;
    for (int c = 0, input = 0, steering = 0; c < layout->outs; c++) {
        const float *source = in[input];
        Row joined;
        for (int further = c + layout->outs; further < layout->ins; further += layout->outs) {
            run->kernels->sum(joined.at, (const float *[]){source, in[further]},
                              (const float[]){1, 1}, 2, run->count);
            source = joined.at;
        }
        run_voice(modelay, c, run, source, in[layout->ins + steering], &out[c]);
        input = input + 1 < layout->ins ? input + 1 : 0;
        steering = steering + 1 < layout->steerings ? steering + 1 : 0;
    }
}

const Network MODELAY_NETWORK = {create, NULL, plan, tick, run_network, sizeof(ModelaySettings)};
