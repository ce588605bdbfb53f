#include "dsp/reverbs/fdn/contour.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

enum { MAX_TAPS = 192, PROBES = 4 };
static const double CLOSEST_MS = 2.5, SHORTEST_STAGE_MS = 4;
/* Of the step between two taps. Less would let their bursts comb, and more would leave gaps. */
static const double JITTER = 0.3;

static int groups_of(const Contour *contour) {
    return (contour->outs + BURST_CHANNELS - 1) / BURST_CHANNELS;
}

/* Reads a stage, which has been written, through that set of lengths and signs. */
static void mix_stage(Contour *contour, const Block *block, int stage, int set, float *const *to) {
    const float *from[BURST_CHANNELS];
    for (int j = 0; j < BURST_CHANNELS; j++)
        from[j] = ring_window(&contour->stages[stage * BURST_CHANNELS + j],
                              contour->lengths[set][j] + block->count);
    block->kernels->mix_eight(to, from, contour->signs[set], NULL, block->count);
}

void contour_run(Contour *contour, const Block *block, const float *in, Row *out) {
    const Kernels *kernels = block->kernels;
    float *to[BURST_CHANNELS];
    for (int j = 0; j < BURST_CHANNELS; j++)
        to[j] = contour->channels[j].at;
    kernels->write(contour->heard, in, 1, block->count);
    taps_read(&contour->taps, block, contour->channels);
    kernels->hadamard(contour->channels, BURST_CHANNELS, block->count);
    for (int s = 0; s < BURST_STAGES; s++) {
        kernels->write(&contour->stages[s * BURST_CHANNELS], (const float *)contour->channels,
                       BURST_CHANNELS, block->count);
        if (s < BURST_STAGES - 1)
            mix_stage(contour, block, s, s, to);
    }
    for (int g = 0; g < groups_of(contour); g++) {
        for (int j = 0, c = g * BURST_CHANNELS; j < BURST_CHANNELS; j++, c++)
            to[j] = c < contour->outs ? out[c].at : contour->channels[j].at;
        mix_stage(contour, block, BURST_STAGES - 1, BURST_STAGES - 1 + g, to);
    }
}

static int stage_samples(double step, double rate) {
    return max_int((int)at_least(step, SHORTEST_STAGE_MS * rate / 1000), 2 * TICK);
}

void contour_init(Contour *contour, Arena *arena, DelayMemory *memory, Ring *heard,
                  const Layout *layout) {
    int longest = ms_to_samples(ENVELOPE_MS, layout->rate);
    contour->outs = layout->outs;
    contour->heard = heard;
    contour->stages = memory_rings(memory, BURST_STAGES * BURST_CHANNELS,
                                   stage_samples((double)longest / MAX_TAPS + 1, layout->rate));
    contour->channels = arena_take(arena, BURST_CHANNELS, sizeof(Row));
    taps_init(&contour->taps, arena, MAX_TAPS, BURST_CHANNELS);
}

/* One channel has no delay, and the others at least a tick, which keeps a crossfade's blocks whole.
 * Returns the mean delay of a burst. */
static double lay_out_bursts(Contour *contour, int span, Random *random) {
    double mean = 0;
    for (int set = 0; set < BURST_STAGES - 1 + groups_of(contour); set++) {
        int turn = (int)(random_bits(random) % BURST_CHANNELS);
        for (int j = 0; j < BURST_CHANNELS; j++) {
            int rank = (j * (2 * set + 1) + turn) % BURST_CHANNELS;
            double place = (rank - 0.5 + 0.5 * random_signed(random)) / (BURST_CHANNELS - 1);
            contour->lengths[set][j] = rank ? TICK + (int)(place * (span - TICK)) : 0;
            contour->signs[set][j] =
                (float)copysign(sqrt(1.0 / BURST_CHANNELS), random_signed(random));
            mean += set < BURST_STAGES ? (double)contour->lengths[set][j] / BURST_CHANNELS : 0;
        }
    }
    return mean;
}

/* Outside the points, it is that of the nearest. */
static double power_at(const EnvelopeSettings *settings, double ms) {
    int i = 1;
    while (i < settings->count - 1 && settings->points[i].ms < ms)
        i++;
    double from = settings->points[i - 1].ms,
           length = at_least(settings->points[i].ms - from, 1e-6);
    double way = clamp((ms - from) / length, 0, 1);
    return db_to_gain(2 * ((1 - way) * settings->points[i - 1].db + way * settings->points[i].db));
}

static double mean_power(const EnvelopeSettings *settings, double ms, double width_ms) {
    double sum = 0;
    for (int i = 0; i < PROBES; i++)
        sum += power_at(settings, ms + width_ms * ((i + 0.5) / PROBES - 0.5));
    return sum / PROBES;
}

/* Whatever its shape, an envelope whose highest point is 0 dB keeps the input's level. */
static void scale_taps(Taps *taps, const EnvelopeSettings *settings) {
    double energy = 0, top = -INFINITY;
    for (int i = 0; i < taps->count; i++)
        energy += square(taps->at[i].gain);
    for (int i = 0; i < settings->count; i++)
        top = at_least(top, settings->points[i].db);
    for (int i = 0; i < taps->count; i++)
        taps->at[i].gain *= (float)(db_to_gain(top) / sqrt(energy));
}

void contour_prepare(Contour *contour, const Contour *previous, const EnvelopeSettings *settings,
                     uint32_t seed, Update *update) {
    contour->is_on = settings->count;
    if (!contour->is_on)
        return;
    double a_ms = update->rate / 1000;
    double start = settings->points[0].ms * a_ms,
           end = settings->points[settings->count - 1].ms * a_ms;
    Random random = random_start(seed, 0);
    double lag =
        lay_out_bursts(contour, stage_samples((end - start) / MAX_TAPS, update->rate), &random);
    start = at_least(start - lag, 0);
    end = at_least(end - lag, start + 1);
    int count = clamp_int((int)((end - start) / (CLOSEST_MS * a_ms)), 1, MAX_TAPS);
    double step = (end - start) / count;
    taps_begin(&contour->taps);
    for (int j = 0; j < BURST_CHANNELS; j++) {
        for (int k = j; k < count; k += BURST_CHANNELS) {
            double at = start + step * (k + 0.5 + JITTER * random_signed(&random));
            double gain = sqrt(mean_power(settings, (at + lag) / a_ms, step / a_ms));
            taps_add(&contour->taps, contour->heard, at < TICK ? 0 : (int)at,
                     copysign(gain, random_signed(&random)));
        }
        taps_end_sum(&contour->taps);
    }
    scale_taps(&contour->taps, settings);
    taps_finish(&contour->taps, &previous->taps, update);
}
