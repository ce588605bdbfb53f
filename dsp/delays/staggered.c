#include "dsp/delays/staggered.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"
#include "dsp/filters/octaves.h"

#include <string.h>

/* Of a step: where the first line ends; and how far a line, a delay of the burst and a tap may lie
 * off their places. More would leave gaps in the onset, and less would let echoes coincide. */
static const double FIRST = 0.25, LINE_JITTER = 0.06, DELAY_JITTER = 0.1, TAP_JITTER = 0.4;
/* The taps span this many steps between two delays, which softens the burst's edges. */
static const double OVERLAP = 3;
/* Under this, the burst's delays go without filters. Air would take 4 dB at most, at 16 kHz. */
static const double COLOURLESS_SECONDS = 0.032;

/* Noise from 1 kHz up is no longer like itself after this time. */
static const double LATENESS_MS = 2;

/* Place `index` of an even row, as a number of steps. */
static double place(int index, uint32_t seed, double jitter) {
    Random random = random_start(seed, (uint32_t)index);
    return index + jitter * random_signed(&random);
}

double staggered_share(int line, int count) {
    int rank = line < count / 2 ? count / 2 - 1 - line : line;
    return (FIRST + place(rank, 1, LINE_JITTER)) / (count * (FIRST + (count - 1) / 2.0));
}

/* Four layouts to the octave, so that a small turn of the knob needs no other. */
double staggered_size(double decay_seconds, double total_seconds) {
    double size =
        exp2(round(4 * log2(decay_seconds / 2)) / 4) * 2 * STILL_LENGTHS_A_DECAY / total_seconds;
    return at_most(size, MAX_STAGGERED_SECONDS / total_seconds);
}

static double burst_for(double longest, int lines, double rate) {
    return at_most(longest / (lines - 1 + FIRST), LONGEST_BURST_MS * rate / 1000);
}

StaggeredOnset staggered_onset(int lines, double total_seconds, double rate) {
    double burst = burst_for(total_seconds * rate * staggered_share(lines - 1, lines), lines, rate);
    return (StaggeredOnset){TICK / rate + total_seconds * staggered_share(lines / 2 - 1, lines),
                            OVERLAP * burst / SPREAD_CHANNELS / rate, lines * burst / rate};
}

void staggered_gather(const Spreader *spreader, const Block *block, const Row *mixed, Gain gain,
                      Row *out) {
    for (int c = 0; c < spreader->outs; c++) {
        Ring *late = c % 2 ? &spreader->seconds[c / 2] : NULL;
        float *to = late ? ring_head(late) : out[c].at;
        const Row *four = mixed + spreader->fed_lines - 4 * (c / 4 + 1);
        bool ramps = block->ramp && gain.now != gain.before;
        float half = ramps ? 0.5F : gain.now / 2, signs[] = {half, half, half, half};
        signs[c % 4] = -half;
        block->kernels->sum(to, (const float *[]){four[0].at, four[1].at, four[2].at, four[3].at},
                            signs, 4, block->count);
        if (ramps)
            block_scale(block, to, gain, to);
        if (!late)
            continue;
        memcpy(out[c].at, ring_window(late, spreader->lateness), sizeof *out);
        block->kernels->write(late, NULL, 1, block->count);
    }
}

static int sides_of(const Spreader *spreader) {
    return power_of_two_above(min_int(spreader->ins, SPREAD_CHANNELS));
}

/* Through a Hadamard transform, so that every tap hears every input, and alike inputs do not comb.
 */
static void write_sides(Spreader *spreader, const Block *block, const Row *in, int sides) {
    Row *rows = spreader->channels;
    for (int c = 0; c < spreader->ins; c++) {
        float *to = rows[c & (sides - 1)].at;
        block_add(block, to, c < sides ? NULL : to, spreader->gain, in[c].at);
    }
    for (int c = spreader->ins; c < sides; c++)
        rows[c] = SILENCE;
    block->kernels->hadamard(rows, sides, block->count);
    block->kernels->write(spreader->sides, rows->at, sides, block->count);
}

/* Plain gains at rest are left to the transform. */
static void mix_delays(Spreader *spreader, const Block *block) {
    const float *from[SPREAD_CHANNELS];
    float *to[SPREAD_CHANNELS];
    for (int j = 0; j < SPREAD_CHANNELS; j++) {
        from[j] = ring_window(&spreader->delays[j], spreader->lengths[j] + 1) + 1;
        to[j] = spreader->channels[j].at;
    }
    if (!spreader->filters.sections && !block->ramp) {
        block->kernels->mix_eight(to, from, bank_gain(&spreader->filters, 0),
                                  spreader->smooths ? spreader->smoothing : NULL, block->count);
        return;
    }
    for (int j = 1; spreader->smooths && j < SPREAD_CHANNELS; j++) {
        float side = spreader->smoothing[j];
        block->kernels->sum(to[j], (const float *[]){from[j] - 1, from[j], from[j] + 1},
                            (const float[]){side, 1 - 2 * side, side}, 3, block->count);
        from[j] = to[j];
    }
    bank_run(&spreader->filters, NULL, block, from, spreader->channels);
    block->kernels->mix_eight(to, (const float *const *)to, NULL, NULL, block->count);
}

void spreader_run(Spreader *spreader, const Block *block, const Row *in, const Row *rows,
                  float scale, Lines *lines) {
    const Kernels *kernels = block->kernels;
    const float *tapped[SPREAD_CHANNELS];
    float *heads[SPREAD_CHANNELS];
    int sides = sides_of(spreader);
    write_sides(spreader, block, in, sides);
    mix_delays(spreader, block);
    for (int j = 0; j < SPREAD_CHANNELS; j++) {
        tapped[j] =
            ring_window(&spreader->sides[j & (sides - 1)], spreader->taps[j] + block->count);
        heads[j] = ring_head(&spreader->delays[j]);
    }
    kernels->mix_eight(heads, tapped, NULL, NULL, block->count);
    kernels->write(spreader->delays, NULL, SPREAD_CHANNELS, block->count);
    kernels->inject_weighted(lines->rings, rows, lines->count, scale, spreader->channels,
                             SPREAD_CHANNELS, spreader->weights, block->count);
}

void spreader_init(Spreader *spreader, Arena *arena, DelayMemory *memory, int outs, double rate) {
    spreader->outs = outs;
    spreader->lateness = max_int(ms_to_samples(LATENESS_MS, rate), TICK);
    spreader->seconds = memory_spare_rings(memory, (outs + 1) / 2, spreader->lateness);
    int longest = ms_to_samples(LONGEST_BURST_MS, rate);
    spreader->sides = memory_spare_rings(memory, SPREAD_CHANNELS, longest / 4);
    spreader->delays = memory_spare_rings(memory, SPREAD_CHANNELS, longest + TICK + 1);
    spreader->channels = arena_take(arena, SPREAD_CHANNELS, sizeof(Row));
    bank_init(&spreader->filters, arena, SPREAD_CHANNELS);
}

static int rank_of(const Lines *lines, int line) {
    const float *length = lines->lengths.stretch;
    int rank = 0;
    for (int i = 0; i < lines->count; i++)
        rank += length[i] < length[line] || (length[i] == length[line] && i < line);
    return rank;
}

/* Without `feeds`, their powers have a mean of 1. Returns what a pass keeps of the feeds, over what
 * it would keep of equal ones. */
static double weigh_lines(Spreader *spreader, const Lines *lines, const Feeds *feeds, double loss) {
    Random signs = random_start(spreader->seed, 3);
    double weighed = 1e-30, plain = 1e-30;
    for (int i = 0, count = lines->count; i < count; i++) {
        int rank = rank_of(lines, i);
        double power = (2 * (count - rank) - 1.0) / count,
               kept = exp(-2 * loss * lines->lengths.whole[i]);
        if (feeds && feeds->count)
            power *= db_to_gain(2 * feeds->db[rank * feeds->count / count]);
        spreader->weights[i] = (float)copysign(sqrt(power), random_signed(&signs));
        weighed += power * kept;
        plain += kept;
    }
    return weighed / plain;
}

/* Its delays never slide, so any other lengths take a crossfade. */
static void place_delays(Spreader *spreader, const Spreader *previous, double burst,
                         Update *update) {
    double growth = at_least(update->room / at_least(update->size.value, 0.01), 1);
    bool is_empty = update->fresh || !previous->fed_lines;
    double span = at_most(OVERLAP * burst / SPREAD_CHANNELS, ring_reach(spreader->sides) - TICK);
    for (int j = 0; j < SPREAD_CHANNELS; j++) {
        spreader->taps[j] =
            j ? (int)(place(j, spreader->seed + 2000, TAP_JITTER) * span / SPREAD_CHANNELS) : 0;
        spreader->lengths[j] =
            TICK +
            (j ? (int)(place(j, spreader->seed + 1000, DELAY_JITTER) * burst / SPREAD_CHANNELS)
               : 0);
        rings_fit(&spreader->delays[j], 1,
                  (int)at_most(spreader->lengths[j] * growth + 1, ring_reach(spreader->delays)),
                  is_empty);
        update_note_tap(update, spreader->taps[j]);
        update->ramps &=
            spreader->taps[j] == previous->taps[j] && spreader->lengths[j] == previous->lengths[j];
    }
    rings_fit(spreader->seconds, spreader->outs / 2, spreader->lateness, is_empty);
    rings_fit(spreader->sides, is_empty ? SPREAD_CHANNELS : sides_of(spreader),
              (int)at_most(span * growth, ring_reach(spreader->sides)), is_empty);
}

/* What bands take from a burst is mostly treble, so the cheapest low-pass stands in for them. It
 * takes what they do at 8 kHz, as far as it can. The first delay is too short to need one. */
static void smooth_for_bands(Spreader *spreader, const Spreader *previous, const Decay *decay,
                             Update *update) {
    enum { TREBLE = OCTAVE_1K + 3 };
    double excess = NEPERS_60_DB * (1 / decay->bands[TREBLE] - 1 / decay->bands[OCTAVE_1K]);
    double reach = one_pole_reach(octave_hz(TREBLE), update->rate);
    for (int j = 1; j < SPREAD_CHANNELS; j++) {
        double lost = -expm1(-excess * spreader->lengths[j] / update->rate);
        spreader->smoothing[j] = (float)(round(32 * clamp(lost / reach, 0, 0.25)) / 32);
        update->ramps &= spreader->smoothing[j] == previous->smoothing[j];
    }
}

/* Returns the share of the power that the delays keep. */
static __attribute__((noinline)) double absorb(Spreader *spreader, const Spreader *previous,
                                               const Decay *decay, double loss, Update *update) {
    bool is_long = spreader->lengths[SPREAD_CHANNELS - 1] > COLOURLESS_SECONDS * update->rate;
    spreader->smooths = is_long && decay->has_bands && decay->fitted_sections;
    update->ramps &= spreader->smooths == previous->smooths;
    if (spreader->smooths)
        smooth_for_bands(spreader, previous, decay, update);
    bool is_coloured = is_long && !spreader->smooths;
    Loss losses[SPREAD_CHANNELS];
    AirPath paths[SPREAD_CHANNELS];
    double kept = 0;
    for (int j = 0; j < SPREAD_CHANNELS; j++) {
        losses[j] = (Loss){loss * spreader->lengths[j]};
        paths[j] = air_outside_loop(spreader->lengths[j] / update->rate);
        kept += exp(-2 * losses[j].middle) / SPREAD_CHANNELS;
    }
    bank_begin(&spreader->filters);
    absorption_append(&spreader->filters, is_coloured ? decay : &(Decay){.bass = 1, .treble = 1},
                      losses, SPREAD_CHANNELS, update->rate);
    air_append_within(&spreader->filters, is_long ? decay->humidity : 0, paths, SPREAD_CHANNELS, 2,
                      update->rate);
    bank_finish(&spreader->filters, SPREAD_CHANNELS, &previous->filters, update);
    return kept;
}

void spreader_prepare(Spreader *spreader, const Spreader *previous, const Lines *lines, int ins,
                      uint32_t seed, const Feeds *feeds, const Decay *decay, Update *update) {
    spreader->fed_lines = lines ? lines->count : 0;
    spreader->ins = ins;
    spreader->seed = seed;
    spreader->power = 1;
    update->ramps &= spreader->fed_lines == previous->fed_lines;
    if (!lines) {
        spreader->smooths = false;
        spreader->filters.lanes = 0; /* so that no later one inherits its state */
        return;
    }
    double loss = decay->kind == DECAY_FEEDBACK ? 0 : decay_loss(decay, 1, update->rate);
    place_delays(spreader, previous, burst_for(lines_longest(lines), lines->count, update->rate),
                 update);
    spreader->power =
        absorb(spreader, previous, decay, loss, update) * weigh_lines(spreader, lines, feeds, loss);
}
