#include "dsp/reverbs/modelay/voice.h"

#include <string.h>

/* The exact allpass rings for long at a small fraction. On its own it takes fractions from near 0,
 * as in the textbook; in a loop, from a half, where it rings least. */
static const float OPEN_FRACTION = 0x1p-4F, LOOPED_FRACTION = 0.5F;
/* Seconds over which a loop's speed is averaged, to hold its gain down by. */
static const double RESTLESS_SECONDS = 0.05;

float interp_lookahead(Interp interp) {
    if (interp >= INTERP_NONE)
        return (float)((int)interp - INTERP_LINEAR) / 2;
    return interp == INTERP_ALLPASS ? LOOPED_FRACTION : 0;
}

static void find_offsets(VoicePass *pass, const Block *block, const float *added_ms) {
    const VoiceDesign *design = pass->design;
    const Kernels *kernels = block->kernels;
    Curve curve = pass->voice->beyond;
    float *offsets = pass->offsets.at;
    float low = design->least - (float)pass->voice->whole;
    float high = (float)(design->longest - pass->voice->whole);
    if (added_ms == SILENCE.at) {
        kernels->sample_curve(offsets, curve, block->first, low, high, block->count);
    } else {
        kernels->sample_curve(offsets, curve, block->first, -INFINITY, INFINITY, block->count);
        kernels->add_within(offsets, added_ms, (float)(design->rate / 1000), low, high,
                            block->count);
    }
    if (design->modulation.update > 1)
        hold_values(&pass->voice->hold, (int)design->modulation.update, offsets, block->count);
}

static Gain clip(Gain gain, float most) {
    return (Gain){max_float(min_float(gain.now, most), -most),
                  max_float(min_float(gain.before, most), -most)};
}

/* Finds what the movement in this block allows: the interpolator, the loop gain and the step. */
static void watch_speed(VoicePass *pass, const Block *block) {
    const VoiceDesign *design = pass->design;
    Voice *voice = pass->voice;
    Extent extent = block->kernels->extent(pass->offsets.at, block->count);
    float whole = (float)voice->whole, count = (float)block->count;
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
    float most = 1 - ALLPASS_MIN_LOSS * voice->restless;
    pass->feedback = clip(voice->feedback, most);
    pass->forward = clip(voice->forward, most);
    /* The margin is for the fraction that `allpass-fast` keeps above. */
    int nearest = voice->whole + (int)floorf(extent.low - interp_lookahead(pass->interp) - 0x1p-6F);
    pass->longest_step = max_int(nearest, 1);
}

/* `behind` is how many of these samples the ring has already taken in. */
static void read_delay(VoicePass *pass, const Block *step, int at, int behind) {
    Reading reading = {
        .interp = pass->interp,
        .whole = pass->voice->whole + behind,
        .offsets = pass->offsets.at + at,
        .nearest = step->count,
        .least_fraction = behind ? OPEN_FRACTION : LOOPED_FRACTION,
        .last = &pass->voice->last,
    };
    step->kernels->read(pass->out.at + at, pass->voice->ring, &reading, step->count);
}

static float gain_at(const Block *step, Gain gain, int n) {
    return step->ramp ? gain.before + step->ramp[n] * (gain.now - gain.before) : gain.now;
}

static void damp(VoicePass *pass, const Block *step, float *to, const float *from) {
    Gain poles = pass->design->pole;
    float state = pass->voice->damped;
    for (int n = 0; n < step->count; n++) {
        float pole = gain_at(step, poles, n);
        to[n] = state = (1 - pole) * from[n] + pole * state;
    }
    pass->voice->damped = state;
}

/* A one-pole high-pass by the bilinear transform, whose gain never passes 1. */
static void damp_bass(VoicePass *pass, const Block *step, float *to, const float *from) {
    Gain shares = pass->design->high_pass;
    float state = pass->voice->bass;
    for (int n = 0; n < step->count; n++) {
        float rise = gain_at(step, shares, n) * (from[n] - state);
        to[n] = from[n] - state - rise;
        state += 2 * rise;
    }
    pass->voice->bass = state;
}

static bool is_damped(const VoiceDesign *design) {
    return design->pole.now != 0 || design->high_pass.now != 0;
}

/* Where a step's sound goes back from. An allpass is damped in its output too. */
static float *way_back(VoicePass *pass, int at) {
    bool is_apart = is_damped(pass->design) && !pass->design->is_allpass;
    return is_apart ? pass->back.at : pass->out.at + at;
}

static void read_step(VoicePass *pass, const Block *step, int at) {
    const VoiceDesign *design = pass->design;
    float *out = pass->out.at + at, *back = way_back(pass, at);
    read_delay(pass, step, at, 0);
    if (design->pole.now != 0)
        damp(pass, step, back, out);
    if (design->high_pass.now != 0)
        damp_bass(pass, step, back, design->pole.now != 0 ? back : out);
}

/* `giver` is the voice before it. */
static void feed_step(VoicePass *pass, VoicePass *giver, const Block *step, int at) {
    Gain cross = pass->design->cross;
    const float *back = way_back(pass, at);
    Row crossed;
    if (giver != pass) {
        block_scale(step, crossed.at, (Gain){1 - cross.now, 1 - cross.before}, back);
        block_add(step, crossed.at, crossed.at, cross, way_back(giver, at));
        back = crossed.at;
    }
    block_add(step, ring_head(pass->voice->ring), pass->in.at + at, pass->feedback, back);
}

static void write_step(VoicePass *pass, const Block *step, int at) {
    float *out = pass->out.at + at;
    if (pass->design->is_allpass)
        block_add(step, out, out, (Gain){-pass->forward.now, -pass->forward.before},
                  ring_head(pass->voice->ring));
    step->kernels->write(pass->voice->ring, NULL, 1, step->count);
}

/* Loops are read before they are written, in steps no longer than the shortest delay. */
static void run_loops(VoicePass *passes, int count, const Block *block) {
    WideRow ramp;
    int longest = TICK;
    for (int c = 0; c < count; c++)
        longest = min_int(longest, passes[c].longest_step);
    if (block->ramp)
        memcpy(ramp.at, block->ramp, sizeof(Row));
    for (int at = 0; at < block->count; at += longest) {
        Block step = {block->kernels, min_int(longest, block->count - at), block->first + at,
                      block->ramp ? ramp.at + at : NULL};
        for (int c = 0; c < count; c++)
            read_step(&passes[c], &step, at);
        for (int c = 0; c < count; c++)
            feed_step(&passes[c], &passes[c ? c - 1 : count - 1], &step, at);
        for (int c = 0; c < count; c++)
            write_step(&passes[c], &step, at);
    }
}

void voice_begin(VoicePass *pass, Voice *voice, const VoiceDesign *design, const Block *block,
                 const float *in, const float *added_ms) {
    pass->voice = voice;
    pass->design = design;
    pass->interp = (Interp)design->modulation.interp;
    voice->added_ms = added_ms[block->count - 1];
    find_offsets(pass, block, added_ms);
    if (design->loops || pass->interp < INTERP_NONE)
        watch_speed(pass, block);
    if (design->loops)
        memcpy(pass->in.at, in, sizeof(Row));
    else /* an open line is written first, so that its delay can be 0 */
        block->kernels->write(voice->ring, in, 1, block->count);
}

void voices_run(VoicePass *passes, int count, const Block *block, Row *out) {
    bool loops = passes->design->loops;
    if (loops)
        run_loops(passes, count, block);
    for (int c = 0; c < count; c++) {
        if (!loops)
            read_delay(&passes[c], block, 0, block->count);
        block_scale(block, out[c].at, gain_fixed(1), passes[c].out.at);
    }
}
