#include "dsp/objects/modelay/voice.h"

#include <string.h>

/* The exact allpass rings for long at a small fraction. On its own it takes fractions from near 0,
 * as in the textbook; in a loop, from a half, where it rings least. */
static const float OPEN_FRACTION = 0x1p-4F, LOOPED_FRACTION = 0.5F;
/* Seconds over which a loop's speed is averaged, to hold its gain down by. */
static const double RESTLESS_SECONDS = 0.05;

/* Room for a whole row from any place in a row. */
typedef struct {
    _Alignas(64) float at[2 * TICK];
} WideRow;

/* A voice during one block. */
typedef struct {
    Voice *voice;
    const VoiceDesign *design;
    Interp interp;
    Gain feedback;
    int longest_step; /* the samples that may be read before any is written */
    WideRow offsets, out;
} Pass;

float interp_lookahead(Interp interp) {
    if (interp >= INTERP_NONE)
        return (float)((int)interp - INTERP_LINEAR) / 2;
    return interp == INTERP_ALLPASS ? LOOPED_FRACTION : 0;
}

static void find_offsets(Pass *pass, const Block *block, const float *added_ms) {
    const VoiceDesign *design = pass->design;
    const Kernels *kernels = block->kernels;
    Curve curve = pass->voice->beyond;
    float *offsets = pass->offsets.at;
    float low = design->least - (float)design->whole;
    float high = (float)(design->longest - design->whole);
    if (added_ms == SILENCE.at) {
        kernels->trace(offsets, curve, block->first, low, high, block->count);
    } else {
        kernels->trace(offsets, curve, block->first, -INFINITY, INFINITY, block->count);
        kernels->add_within(offsets, added_ms, (float)(design->rate / 1000), low, high,
                            block->count);
    }
    if (design->modulation.update > 1)
        hold_values(&pass->voice->hold, (int)design->modulation.update, offsets, block->count);
}

static float within(float x, float most) { return max_float(min_float(x, most), -most); }

/* Finds what the movement in this block allows: the interpolator, the loop gain and the step. */
static void watch_speed(Pass *pass, const Block *block) {
    const VoiceDesign *design = pass->design;
    Voice *voice = pass->voice;
    Extent extent = block->kernels->extent(pass->offsets.at, block->count);
    float whole = (float)design->whole, count = (float)block->count;
    float low = whole + extent.low, high = whole + extent.high;
    float speed = voice->delay == 0
                      ? 0
                      : (max_float(high, voice->delay) - min_float(low, voice->delay)) / count;
    voice->delay = whole + pass->offsets.at[block->count - 1];
    if (pass->interp < INTERP_NONE && speed > ALLPASS_TOP_SPEED)
        pass->interp = low >= 2 ? INTERP_LAGRANGE3 : INTERP_LINEAR;
    speed = design->modulation.interp < INTERP_NONE ? min_float(speed, ALLPASS_TOP_SPEED) : 0;
    voice->restless +=
        (speed - voice->restless) * count / (float)at_least(RESTLESS_SECONDS * design->rate, TICK);
    float most = 1 - ALLPASS_LEAST_LOSS * voice->restless;
    pass->feedback =
        (Gain){within(design->feedback.now, most), within(design->feedback.before, most)};
    /* The margin is for the fraction that `allpass-fast` keeps above. */
    int nearest =
        design->whole + (int)floorf(extent.low - interp_lookahead(pass->interp) - 0x1p-6F);
    pass->longest_step = max_int(nearest, 1);
}

/* `behind` is how many of these samples the ring has already taken in. */
static void read_delay(Pass *pass, const Block *step, int at, int behind) {
    Reading reading = {
        .interp = pass->interp,
        .whole = pass->design->whole + behind,
        .offsets = pass->offsets.at + at,
        .nearest = step->count,
        .least_fraction = behind ? OPEN_FRACTION : LOOPED_FRACTION,
        .last = &pass->voice->last,
    };
    step->kernels->read(pass->out.at + at, pass->voice->ring, &reading, step->count);
}

static void damp(Pass *pass, const Block *step, float *to, const float *from) {
    Gain poles = pass->design->pole;
    float state = pass->voice->damped;
    for (int n = 0; n < step->count; n++) {
        float pole =
            step->ramp ? poles.before + step->ramp[n] * (poles.now - poles.before) : poles.now;
        to[n] = state = (1 - pole) * from[n] + pole * state;
    }
    pass->voice->damped = state;
}

static void run_step(Pass *pass, const Block *step, const float *in, int at) {
    const VoiceDesign *design = pass->design;
    float *out = pass->out.at + at, *fed = ring_head(pass->voice->ring), *back = out;
    read_delay(pass, step, at, 0);
    if (design->pole.now != 0) {
        back = design->is_allpass ? out : fed;
        damp(pass, step, back, out);
    }
    block_add(step, fed, in, pass->feedback, back);
    if (design->is_allpass)
        block_add(step, out, out, (Gain){-pass->feedback.now, -pass->feedback.before}, fed);
    step->kernels->write(pass->voice->ring, NULL, 1, step->count);
}

/* A loop is read before it is written, in steps no longer than its delay. */
static void run_loop(Pass *pass, const Block *block, const float *in) {
    WideRow input, ramp;
    memcpy(input.at, in, sizeof(Row));
    if (block->ramp)
        memcpy(ramp.at, block->ramp, sizeof(Row));
    for (int at = 0; at < block->count; at += pass->longest_step) {
        Block step = {block->kernels, min_int(pass->longest_step, block->count - at),
                      block->first + at, block->ramp ? ramp.at + at : NULL};
        run_step(pass, &step, input.at + at, at);
    }
}

void voice_run(Voice *voice, const VoiceDesign *design, const Block *block, const float *in,
               const float *added_ms, Row *out) {
    Pass pass;
    pass.voice = voice;
    pass.design = design;
    pass.interp = (Interp)design->modulation.interp;
    find_offsets(&pass, block, added_ms);
    if (design->feedback.now != 0 || pass.interp < INTERP_NONE)
        watch_speed(&pass, block);
    if (design->feedback.now != 0) {
        run_loop(&pass, block, in);
    } else {
        /* An open line is written first, so that its delay can be 0. */
        block->kernels->write(voice->ring, in, 1, block->count);
        read_delay(&pass, block, 0, block->count);
    }
    block_scale(block, out->at, gain_fixed(1), pass.out.at);
}
