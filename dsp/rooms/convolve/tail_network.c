#include "dsp/rooms/convolve/tail_network.h"

#include "dsp/base/numeric.h"

#include <string.h>

void tail_network_init(TailNetwork *network, Arena *arena, const Layout *layout,
                       double most_predelay_ms) {
    input_init(&network->predelay, arena, layout, layout->ins, most_predelay_ms);
    changeover_init(&network->changeover, arena, &FDN_NETWORK, layout);
    network->outs = layout->outs;
    fade_init(&network->fade, FADE_MS, layout->rate);
    silence_init(&network->silence, arena, network->changeover.pair->memory.rings);
    network->part = arena_take(arena, (size_t)layout->outs, sizeof(Row));
}

static void prepare(TailNetwork *network, Update update) {
    const ReverbSettings *reverb = &network->settings.reverb;
    update.size = glide_resting(reverb->size);
    update.stretch = 1;
    changeover_prepare(&network->changeover, &network->settings, update);
    dc_blocker_prepare(&network->dc_blocker, true, &update);
    float open = update.frozen && !update.layers ? 0 : 1;
    input_prepare(&network->predelay,
                  (InputPath){.channels = 1,
                              .predelay = ms_to_samples(reverb->effect.predelay_ms, update.rate),
                              .sent = open,
                              .received = open * network->gain});
    network->fade.left = update.fresh || update.at_once ? 0 : network->fade.length;
}

void tail_network_prepare(TailNetwork *network, const Update *update) {
    bool switches_freeze = update->frozen != network->update.frozen;
    network->update = *update;
    network->update.ramps = !switches_freeze;
    network->is_awake &= !update->fresh;
    if (network->is_awake)
        prepare(network, network->update);
}

static void begin_tick(TailNetwork *network, const Kernels *kernels) {
    network->longest_block =
        changeover_tick(&network->changeover, kernels, fade_path(&network->fade));
}

static void end_tick(TailNetwork *network, const Kernels *kernels) {
    if (network->has_sounded)
        silence_break(&network->silence);
    else
        silence_tick(&network->silence, &network->changeover.pair->memory, kernels);
    network->has_sounded = false;
    network->is_awake = !silence_is_whole(&network->silence,
                                          network->predelay.now.predelay +
                                              ms_to_samples(MIN_WAKEFUL_MS, network->update.rate));
}

static void wake(TailNetwork *network) {
    Update update = network->update;
    update.fresh = true;
    input_forget(&network->predelay);
    network->dc_blocker = (DcBlocker){0};
    silence_break(&network->silence);
    prepare(network, update);
    network->is_awake = true;
}

/* Leaves `count` samples in `out`, for the input from `offset` on. */
static void run(TailNetwork *network, const Block *whole, const float *in, int offset, int count,
                Row *out) {
    const Kernels *kernels = whole->kernels;
    Block block = {kernels, count, whole->first + offset, fade_run(&network->fade, kernels, count)};
    const float *feed;
    network->has_sounded |= input_hear(&network->predelay, kernels, &in, 1, offset, count) > 0;
    input_run(&network->predelay, &block, &feed);
    Row fed;
    memcpy(fed.at, feed, sizeof fed);
    dc_blocker_run(&network->dc_blocker, &block, &fed, 1);
    changeover_run(&network->changeover, &block, (const float *[]){fed.at}, out);
    if (!network->has_sounded)
        network->has_sounded = kernels->peak(out, network->outs, count) >= SILENT_PEAK;
}

void tail_network_run(TailNetwork *network, const Block *block, const float *in, Row *out) {
    bool wakes = !network->is_awake;
    if (wakes && input_hear(&network->predelay, block->kernels, &in, 1, 0, block->count) == 0) {
        memset(out, 0, (size_t)network->outs * sizeof *out);
        return;
    }
    if (wakes)
        wake(network);
    if (wakes || block->first == 0)
        begin_tick(network, block->kernels);
    /* A row's kernels start at its head, so a later part of one is copied into place. */
    for (int done = 0, count; done < block->count; done += count) {
        count = min_int(block->count - done, network->longest_block);
        run(network, block, in, done, count, done ? network->part : out);
        for (int c = 0; done && c < network->outs; c++)
            memcpy(out[c].at + done, network->part[c].at, (size_t)count * sizeof(float));
    }
    if (block->first + block->count == TICK)
        end_tick(network, block->kernels);
}
