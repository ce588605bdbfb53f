#include "dsp/objects/fdn/shimmer.h"

#include "dsp/base/numeric.h"

/* Butterworth's low-pass, with its corner as a share of the rate: low enough for the cubic
 * interpolation, and after the transposition over an octave under half the rate. */
enum { SECTIONS = 4 };
static const double HIGHEST_SENT = 0.12, HIGHEST_RETURNED = 0.22;

/* The gain falls when the credit would last less than RESERVE. Old credit lapses, so that none is
 * saved up for a later swell. */
static const double RESERVE_SECONDS = 0.02, GAIN_SECONDS = 0.005, LAPSE_SECONDS = 0.5;

static int in_whole_groups(int lines) { return (lines + GROUP - 1) / GROUP * GROUP; }

void shimmer_init(Shimmer *shimmer, Arena *arena, DelayMemory *memory, const Layout *layout) {
    shimmer->capacity = layout->lines;
    shimmer->rate = layout->rate;
    shimmer->rows = arena_take(arena, (size_t)in_whole_groups(layout->lines), sizeof(Row));
    shimmer->entrances = memory_rings(memory, layout->lines, TICK);
    bank_init(&shimmer->low_pass, arena, layout->lines);
    transposer_init(&shimmer->transposer, memory, layout->lines, layout->rate);
}

static void prepare_low_pass(Shimmer *shimmer, const Shimmer *previous, double ratio,
                             Update *update) {
    double corner = prewarp(at_most(HIGHEST_SENT, HIGHEST_RETURNED / ratio), 1);
    bank_begin(&shimmer->low_pass);
    for (int s = 0; s < SECTIONS; s++) {
        double damping = 2 * cos(PI * (2 * s + 1) / (4 * SECTIONS));
        bank_append(&shimmer->low_pass, shimmer->lines,
                    biquad_bilinear(0, 0, square(corner), damping * corner, square(corner)));
    }
    Update own = *update;
    own.fresh |= !previous->lines;
    bank_finish(&shimmer->low_pass, shimmer->lines, &previous->low_pass, &own);
    update->ramps = own.ramps;
}

/* With x kept by 1 - s, and sent and returned by the root of s, a line's energy is at most 1 - s
 * of x's plus that of the transposer, however alike the two are. */
static void prepare_shares(Shimmer *shimmer, const Shimmer *previous, double share, double loss) {
    double decayed = exp(-loss * (TICK + transposer_mean_delay(&shimmer->transposer)));
    for (int i = 0; i < shimmer->lines; i++) {
        double part = clamp(share * shimmer->lines - i, 0, 1);
        shimmer->kept[i] = gain_after(previous->kept[i], 1 - part);
        shimmer->sent[i] = gain_after(previous->sent[i], sqrt(part));
        shimmer->returned[i] = gain_after(previous->returned[i], sqrt(part) * decayed);
    }
}

void shimmer_prepare(Shimmer *shimmer, const Shimmer *previous, ShimmerSettings settings, int lines,
                     double loss, Update *update) {
    /* A frozen tail would climb out of hearing. */
    shimmer->lines = settings.share > 0 && !update->frozen ? lines : 0;
    update->ramps &= shimmer->lines == previous->lines;
    if (!shimmer->lines)
        return;
    bool carries_on = previous->lines && !update->fresh;
    double ratio = exp2(settings.semitones / 12.0);
    if (!carries_on)
        rings_forget(shimmer->entrances, shimmer->capacity);
    shimmer->allowance = carries_on ? previous->allowance : (Allowance){.gain = 1};
    transposer_prepare(&shimmer->transposer, carries_on ? &previous->transposer : NULL, ratio);
    prepare_low_pass(shimmer, previous, ratio, update);
    prepare_shares(shimmer, previous, settings.share, loss);
}

/* Moves the gain on by that time, and gives its way there. */
static Curve allowance_move(Allowance *allowance, double seconds, int count) {
    double cover = (allowance->credit + 1e-30) / (RESERVE_SECONDS * allowance->power + 1e-30);
    double before = allowance->gain;
    allowance->gain += (sqrt(clamp(cover, 0, 1)) - before) * at_most(seconds / GAIN_SECONDS, 1);
    return (Curve){(float)before, (float)((allowance->gain - before) / count)};
}

/* A debt never lapses. */
static void allowance_book(Allowance *allowance, double given, double asked, double gain,
                           double seconds) {
    allowance->power += (asked - allowance->power * seconds) / RESERVE_SECONDS;
    allowance->credit +=
        given - asked * square(gain) - at_least(allowance->credit, 0) * seconds / LAPSE_SECONDS;
}

static void send(Shimmer *shimmer, const Block *block, const Row *rows) {
    for (int i = 0; i < shimmer->lines; i++)
        block_scale(block, shimmer->rows[i].at, shimmer->sent[i], rows[i].at);
    bank_run_in_place(&shimmer->low_pass, block, shimmer->rows);
    for (int i = shimmer->lines; i < shimmer->capacity; i++)
        shimmer->rows[i] = SILENCE;
    block->kernels->write(shimmer->entrances, (const float *)shimmer->rows, shimmer->capacity,
                          block->count);
}

/* From the entrances, a tick after they were written, to the first `used` of the shimmer's rows. */
static void transpose(Shimmer *shimmer, const Block *block, int used) {
    Allowance *allowance = &shimmer->allowance;
    int count = block->count;
    double seconds = count / shimmer->rate;
    Curve way = allowance_move(allowance, seconds, count);
    Row gains;
    block->kernels->trace(gains.at, way, 0, 0, 1, count);
    const float *from[MAX_CHANNELS];
    for (int i = 0; i < in_whole_groups(shimmer->capacity); i++)
        from[i] =
            i < shimmer->capacity ? ring_window(&shimmer->entrances[i], TICK + count) : SILENCE.at;
    double asked = transposer_read(&shimmer->transposer, block, gains.at, shimmer->rows, used);
    double given = transposer_write(&shimmer->transposer, block, from);
    allowance_book(allowance, given, asked, at_least(way.start, allowance->gain), seconds);
}

void shimmer_run(Shimmer *shimmer, const Block *block, Row *rows) {
    if (!shimmer->lines)
        return;
    int used = 0;
    while (used < shimmer->lines && !gain_is_silent(block, shimmer->sent[used]))
        used++;
    send(shimmer, block, rows);
    transpose(shimmer, block, used);
    for (int i = 0; i < used; i++) {
        block_scale(block, rows[i].at, shimmer->kept[i], rows[i].at);
        block_add(block, rows[i].at, rows[i].at, shimmer->returned[i], shimmer->rows[i].at);
    }
}
