#include "dsp/effect/dry.h"

#include "dsp/space/ambisonics.h"
#include "dsp/space/speakers.h"

void dry_init(Dry *dry, Arena *arena, int channels, int outs, int ambi, double longest_ms,
              double rate) {
    fade_init(&dry->fade, FADE_MS, rate);
    dry->channels = channels;
    dry->outs = outs;
    dry->ambi = ambi;
    dry->signals = ambi ? outs : min_int(channels, outs);
    if (ambi)
        dry->encoding = arena_take(arena, (size_t)outs * channels, sizeof(float));
    if (ambi || channels > outs)
        dry->joined = arena_take(arena, (size_t)outs, sizeof(Row));
    if (longest_ms > 0)
        dry->delays = rings_create(arena, dry->signals, ms_to_samples(longest_ms, rate));
}

/* As many inputs as outputs are AmbiX already. Others stand on the horizon: one ahead, two as a
 * stereo pair, and more as a ring of speakers does. */
static void find_encoding(Dry *dry, int channels) {
    Harmonics harmonics;
    harmonics_init(&harmonics, dry->ambi);
    for (int i = 0; i < channels; i++) {
        float gains[MAX_CHANNELS];
        float azimuth =
            channels > 2 ? ring_azimuth(i, channels) : (float)(30 * (2 * i + 1 - channels));
        harmonics_at(&harmonics, direction_of(azimuth, 0), gains);
        for (int c = 0; c < dry->outs; c++)
            dry->encoding[c * channels + i] = gains[c];
    }
}

void dry_settle(Dry *dry, bool empty) {
    if (dry->ambi && dry->wanted.channels != dry->now.channels)
        find_encoding(dry, dry->wanted.channels);
    if (dry->delays && (empty || !dry->now.delay))
        rings_forget(dry->delays, dry->signals);
    dry->now = dry->before = dry->wanted;
    dry->fade.left = 0;
}

void dry_tick(Dry *dry) {
    if (dry->fade.left)
        return;
    DryPath old = dry->now, new = dry->wanted;
    dry_settle(dry, false);
    if (new.gain != old.gain || new.delay != old.delay || new.channels != old.channels ||
        new.outs != old.outs) {
        dry->before = old;
        fade_start(&dry->fade);
    }
}

static const Row *join(Dry *dry, const Block *block, const Row *in) {
    for (int c = 0; c < dry->outs; c++)
        dry->joined[c] = in[c];
    for (int c = dry->outs; c < dry->channels; c++)
        block->kernels->add(dry->joined[c % dry->outs].at, (const float *[]){in[c].at},
                            (const float[]){1}, 1, block->count);
    return dry->joined;
}

static const Row *encode(Dry *dry, const Block *block, const Row *in) {
    int channels = dry->now.channels;
    const float *from[MAX_CHANNELS];
    if (channels == dry->outs)
        return in;
    for (int i = 0; i < channels; i++)
        from[i] = in[i].at;
    for (int c = 0; c < dry->outs; c++)
        block->kernels->sum(dry->joined[c].at, from, dry->encoding + c * channels, channels,
                            block->count);
    return dry->joined;
}

static const float *source(const Dry *dry, const DryPath *path, const Block *block, const Row *in,
                           int output) {
    int signal = dry->ambi || output < path->channels ? output : output % path->channels;
    return dry->delays && path->delay
               ? ring_window(&dry->delays[signal], path->delay + block->count)
               : in[signal].at;
}

void dry_add(Dry *dry, Block block, const Row *in, float *const *out) {
    block.ramp = fade_run(&dry->fade, block.kernels, block.count);
    if (!block.ramp && dry->now.gain == 0 && !dry->now.delay)
        return;
    if (dry->joined)
        in = (dry->ambi ? encode : join)(dry, &block, in);
    for (int i = 0; dry->delays && i < dry->signals; i++)
        write_if_used(&block, &dry->delays[i], in[i].at, dry->now.delay, dry->before.delay);
    for (int c = 0; c < dry->outs; c++) {
        const float *now = source(dry, &dry->now, &block, in, c);
        const float *before = block.ramp ? source(dry, &dry->before, &block, in, c) : now;
        float was = c < dry->before.outs ? dry->before.gain : 0;
        Gain gain = {c < dry->now.outs ? dry->now.gain : 0, before == now ? was : 0};
        block_add(&block, out[c], out[c], gain, now);
        if (before != now)
            block_add(&block, out[c], out[c], (Gain){0, was}, before);
    }
}
