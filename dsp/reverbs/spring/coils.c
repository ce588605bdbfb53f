#include "dsp/reverbs/spring/coils.h"

#include "dsp/base/numeric.h"
#include "dsp/reverbs/spring/chirps.h"

/* Of a round trip: the line of the fast echoes. With their chirp they take half, as measured. */
static const double FAST_SHARE = 0.47;
/* Radians by which two springs turn into each other in a round trip, at `diffusion 1`. */
static const double COUPLING = 0.2;

/* Through the frame that holds them. It loses nothing. */
static void couple(const Coils *coils, const Block *block, Row *a, Row *b) {
    Row was = *a;
    block_scale(block, a->at, coils->kept, a->at);
    block_add(block, a->at, a->at, coils->passed, b->at);
    block_scale(block, b->at, coils->kept, b->at);
    block_add(block, b->at, b->at, (Gain){-coils->passed.now, -coils->passed.before}, was.at);
}

void coils_run(Coils *coils, const Block *block, const float *slow, const float *fast) {
    Lines *lines = &coils->lines;
    Row *rows = lines_read(lines, block);
    dispersion_run(&coils->slow, block, rows);
    dispersion_run(&coils->fast, block, &rows[line_fast(coils, 0)]);
    for (int s = 1; s < coils->count && !gain_is_silent(block, coils->passed); s++) {
        couple(coils, block, &rows[line_back(s - 1)], &rows[line_back(s)]);
        couple(coils, block, &rows[line_fast(coils, s - 1)], &rows[line_fast(coils, s)]);
    }
    for (int s = 0; s < coils->count; s++) {
        int own = line_fast(coils, s);
        block_add(block, lines_entrance(lines, line_there(s)), rows[line_back(s)].at,
                  coils->slow_in[s], slow);
        /* The far end turns the wave over. */
        block_scale(block, lines_entrance(lines, line_back(s)), gain_fixed(-1),
                    rows[line_there(s)].at);
        block_add(block, lines_entrance(lines, own), rows[own].at, coils->fast_in[s], fast);
    }
    lines_write(lines, block);
}

void coils_init(Coils *coils, Arena *arena, DelayMemory *memory, double rate) {
    lines_init(&coils->lines, arena, memory, 3 * MAX_SPRINGS);
    for (int i = 0; i < 3 * MAX_SPRINGS; i++)
        make_line(&coils->lines, memory, i, LONGEST_SPRING_MS / 2.0, rate);
    dispersion_init(&coils->slow, arena, memory, 2 * MAX_SPRINGS, MAX_SLOW_SECTIONS);
    dispersion_init(&coils->fast, arena, memory, MAX_SPRINGS, FAST_SECTIONS);
}

/* A longer spring has a longer chirp. That takes other filters, so it follows the size in steps,
 * and not at all in a frozen tail. */
static double chirp_size(const Update *update) {
    return exp2(round(2 * log2(at_least(update->size.value / update->stretch, 0.1))) / 2);
}

static void prepare_chirps(Coils *coils, const Coils *previous, const SpringSettings *settings,
                           Update *update) {
    Chirp slow[2 * MAX_SPRINGS], fast[MAX_SPRINGS];
    for (int s = 0; s < coils->count; s++) {
        double seconds = settings->round_trips_ms[s] / 1000 * chirp_size(update);
        for (int way = 0; way < 2; way++)
            slow[line_there(s) + way] =
                slow_chirp((Design)settings->design, seconds, settings->transition_hz, way);
        fast[s] = fast_chirp(settings->transition_hz);
    }
    dispersion_prepare(&coils->slow, &previous->slow, slow, 2 * coils->count, update);
    dispersion_prepare(&coils->fast, &previous->fast, fast, coils->count, update);
}

/* The chirp's own delay in the bass is a part of the round trip. */
static void lay_out(Coils *coils, const Coils *previous, const SpringSettings *settings,
                    Update *update) {
    const ChirpDelays *delays = coils->slow.delays;
    LineDesign designs[3 * MAX_SPRINGS];
    for (int s = 0; s < coils->count; s++) {
        double ms = settings->round_trips_ms[s];
        double chirp_ms = 1000 * (delays[line_there(s)].low + delays[line_back(s)].low) /
                          update->rate / chirp_size(update);
        for (int i = line_there(s); i <= line_back(s); i++)
            designs[i] =
                design_line(&settings->reverb, i, at_least(ms - chirp_ms, ms / 2) / 2, update);
        int own = line_fast(coils, s);
        designs[own] = design_line(&settings->reverb, own, FAST_SHARE * ms, update);
    }
    lines_prepare(&coils->lines, &previous->lines, designs, 3 * coils->count,
                  &settings->reverb.modulation, update);
}

/* `feedback` is the gain of a round trip. */
static double line_loss(const Coils *coils, const Decay *decay, int line, double stretch,
                        double rate) {
    bool is_slow = line < 2 * coils->count;
    if (decay->kind == DECAY_FEEDBACK)
        return gain_loss(decay->feedback) * (is_slow ? 0.5 : FAST_SHARE);
    const ChirpDelays *chirp =
        is_slow ? &coils->slow.delays[line] : &coils->fast.delays[line - 2 * coils->count];
    return decay_loss(decay, coils->lines.lengths.whole[line] / stretch + chirp->middle, rate);
}

/* Treble that goes round more slowly must lose more each time. */
static void absorb(Coils *coils, const Coils *previous, const SpringSettings *settings,
                   Update *update) {
    Decay decay = decay_in_force(&settings->reverb.decay, update);
    double losses[3 * MAX_SPRINGS], transition = settings->transition_hz;
    if (decay.kind == DECAY_SECONDS && !update->frozen && decay.treble_hz < transition)
        decay.treble *= (float)(slowness(1000, transition) / slowness(decay.treble_hz, transition));
    for (int i = 0; i < coils->lines.count; i++)
        losses[i] = line_loss(coils, &decay, i, 1, update->rate);
    if (!absorb_by_poles(&coils->lines, &previous->lines, decay, losses, update))
        lines_absorb(&coils->lines, &previous->lines, &decay, losses, NULL, update);
}

/* As in loop_gains, each loop is fed what it loses. Freezing changes no gain. */
static void set_gains(Coils *coils, const Coils *previous, const ReverbSettings *reverb,
                      double fed_power, const Update *update) {
    for (int s = 0; s < coils->count; s++) {
        double half =
            line_loss(coils, &reverb->decay, line_there(s), update->stretch, update->rate);
        double fast =
            line_loss(coils, &reverb->decay, line_fast(coils, s), update->stretch, update->rate);
        bool corrects = reverb->level_correct;
        coils->slow_in[s] =
            gain_after(previous->slow_in[s],
                       corrects ? sqrt(at_least(-expm1(-4 * half), 1e-4) / fed_power) : 1);
        coils->fast_in[s] =
            gain_after(previous->fast_in[s],
                       corrects ? sqrt(at_least(-expm1(-2 * fast), 1e-4) / fed_power) : 1);
        coils->slow_out[s] = corrects ? exp(at_most(half, NEPERS_60_DB / 2)) : 1;
    }
}

void coils_prepare(Coils *coils, const Coils *previous, const SpringSettings *settings,
                   double fed_power, Update *update) {
    double angle = COUPLING * settings->reverb.diffusion;
    coils->count = settings->count;
    prepare_chirps(coils, previous, settings, update);
    lay_out(coils, previous, settings, update);
    absorb(coils, previous, settings, update);
    set_gains(coils, previous, &settings->reverb, fed_power, update);
    coils->kept = gain_after(previous->kept, cos(angle));
    coils->passed = gain_after(previous->passed, sin(angle));
}
