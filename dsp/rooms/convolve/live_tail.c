#include "dsp/rooms/convolve/live_tail.h"

#include "dsp/base/numeric.h"
#include "dsp/filters/octaves.h"
#include "dsp/rooms/convolve/tail_network.h"

#include <stdlib.h>

enum { OCTAVES_TO_FULL = 3 }; /* `bass` at 125 Hz, `treble` at 8 kHz */
/* Half the least `decay`, and twice the most. */
static const double MIN_SECONDS = 0.05, MAX_SECONDS = 200;
/* 40 dB. Only a room that is dead by then could ask more of a late tap. */
static const double MAX_TAP_RISE = 100;
/* 12 dB. What the lines took in under a short decay is that much too loud if it then gets long. */
static const double MAX_RISE = 4;

struct LiveTail {
    TailNetwork networks[MAX_TAIL_NETWORKS];
    Balance balance;
    Row *wet;             /* the outputs of one network after another */
    int each;             /* of those, which come in whole pairs */
    const TailPlan *plan; /* NULL while it is silent */
    TailSettings settings;
    Update update; /* that the networks last had */
};

/* Eight lines cost least. Further outputs need more, to sound unlike each other. The longest has
 * twice the mean length. */
Layout live_tail_layout(int outs) {
    int lines = outs <= 4 ? 8 : power_of_two_above(max_int(outs, 16));
    return (Layout){.ins = 1,
                    .outs = outs + outs % 2,
                    .lines = lines,
                    .max_ms = 2050 * MATCH_MOST_SECONDS / lines};
}

/* The lines, the predelay, and twice as much as that for the taps and the rest. */
double live_tail_bytes(int outs, double rate) {
    Layout layout = live_tail_layout(outs);
    double ms = layout.lines * layout.max_ms + 3 * LATEST_TRANSITION_MS;
    return tail_networks_for(outs) * sizeof(float) * ms * rate / 1000;
}

LiveTail *live_tail_create(Arena *arena, int outs, double rate) {
    LiveTail *tail = arena_take(arena, 1, sizeof *tail);
    if (!tail)
        return NULL;
    Layout layout = live_tail_layout(outs);
    layout.rate = rate;
    for (int n = 0; n < tail_networks_for(outs); n++)
        tail_network_init(&tail->networks[n], arena, &layout, LATEST_TRANSITION_MS);
    balance_init(&tail->balance, arena, TAIL_FEEDS * outs);
    tail->each = layout.outs;
    tail->wet = arena_take(arena, (size_t)tail_networks_for(outs) * tail->each, sizeof(Row));
    return arena->failed ? NULL : tail;
}

/* It sets in gently, so that 1 kHz keeps its time. A cut goes a little past its mark, since an
 * octave on a slope measures long. */
static double octave_ratio(const TailSettings *settings, int octave) {
    double way = at_most(abs(octave - OCTAVE_1K) / (double)OCTAVES_TO_FULL, 1);
    double ratio = octave < OCTAVE_1K ? settings->bass : settings->treble;
    return pow(ratio, (ratio < 1 ? 1.12 : 1) * square(way));
}

static void set_decay(TailNetwork *network, const MatchedTail *matched,
                      const TailSettings *settings) {
    const Decay *own = &matched->settings.reverb.decay;
    FdnSettings *fdn = &network->settings;
    Decay *decay = &fdn->reverb.decay;
    double stretch =
        settings->decay > 0 ? decay_aim_solve(&matched->aim, settings->decay) / own->seconds : 1;
    /* The match's bands make up for chance in one response, which another decay no longer has. */
    double leaving = at_most(3 * fabs(log(stretch)), 1);
    for (int b = 0; b < OCTAVES; b++) {
        double rooms = matched->seconds[b] * own->seconds / matched->seconds[OCTAVE_1K];
        double seconds = own->bands[b] * pow(rooms / own->bands[b], leaving);
        decay->bands[b] =
            (float)clamp(seconds * stretch * octave_ratio(settings, b), MIN_SECONDS, MAX_SECONDS);
    }
    decay->fitted_sections = own->fitted_sections + (settings->bass != 1 || settings->treble != 1);
    decay->seconds = decay->bands[OCTAVE_1K];
    /* The level at the joint stays. The taps stand for the first part of the decay, so they follow
     * it. */
    double faster = NEPERS_60_DB / decay->seconds - NEPERS_60_DB / own->seconds;
    network->gain = (float)at_most(exp(faster * matched->start), MAX_RISE);
    for (int i = 0; i < fdn->early.count; i++) {
        const EarlyTap *tap = &matched->settings.early.taps[i];
        double seconds = tap->ms * fdn->reverb.size / 1000;
        fdn->early.taps[i].gain =
            (float)(tap->gain * at_most(exp(-faster * seconds), MAX_TAP_RISE));
    }
}

static void place_voices(LiveTail *tail, double rate) {
    balance_begin(&tail->balance);
    for (int n = 0; n < tail->plan->count; n++)
        for (int out = 0; out < tail->each; out++)
            if (has_bit(tail->plan->networks[n].served, out))
                balance_add(&tail->balance, &tail->plan->networks[n].voicings[out],
                            n * tail->each + out, out);
    balance_finish(&tail->balance, &tail->balance, &(Update){rate, .fresh = true});
}

static bool is_unchanged(const LiveTail *tail, const TailSettings *settings, const Update *update) {
    const TailSettings *was = &tail->settings;
    return settings->decay == was->decay && settings->bass == was->bass &&
           settings->treble == was->treble && update->frozen == tail->update.frozen &&
           update->layers == tail->update.layers && update->leak == tail->update.leak;
}

void live_tail_prepare(LiveTail *tail, const TailPlan *plan, const TailSettings *settings,
                       const Update *update) {
    if (!update->fresh && !update->at_once && is_unchanged(tail, settings, update))
        return;
    tail->plan = plan;
    tail->settings = *settings;
    tail->update = *update;
    if (plan && update->fresh)
        place_voices(tail, update->rate);
    for (int n = 0; plan && n < plan->count; n++) {
        TailNetwork *network = &tail->networks[n];
        const MatchedTail *matched = &plan->networks[n].matched;
        if (update->fresh)
            network->settings = matched->settings;
        set_decay(network, matched, settings);
        tail_network_prepare(network, update);
    }
}

static const float *feed(const LiveTail *tail, const Block *block, int first,
                         const float *const *in, Row *sum) {
    const float *fed = in[first];
    for (int c = first + TAIL_FEEDS; c < tail->plan->ins; c += TAIL_FEEDS, fed = sum->at)
        block_add(block, sum->at, fed, gain_fixed(1), in[c]);
    return fed;
}

void live_tail_add(LiveTail *tail, const Block *block, const float *const *in, Row *out) {
    const Block steady = {block->kernels, block->count, block->first, NULL};
    Row sum;
    for (int n = 0; n < tail->plan->count; n++)
        tail_network_run(&tail->networks[n], &steady,
                         feed(tail, &steady, tail->plan->networks[n].feed, in, &sum),
                         tail->wet + n * tail->each);
    balance_run(&tail->balance, &steady, tail->wet, out, true);
}
