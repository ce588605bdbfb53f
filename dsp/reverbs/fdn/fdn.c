#include "dsp/reverbs/fdn/fdn.h"

#include "dsp/base/numeric.h"
#include "dsp/delays/line_taps.h"
#include "dsp/delays/staggered.h"
#include "dsp/filters/first_order.h"
#include "dsp/matrices/matrix_families.h"
#include "dsp/matrices/spin.h"
#include "dsp/reverbs/fdn/auto_size.h"
#include "dsp/reverbs/fdn/bloom.h"
#include "dsp/reverbs/fdn/levels.h"
#include "dsp/reverbs/fdn/pool.h"
#include "dsp/reverbs/fdn/ports.h"

/* Each is about 1.6 times the last, so that their echoes seldom meet. Longer stages or higher gains
 * would fill more gaps, but blur an attack and ring. The gain is Schroeder's (1962). */
static const Stage DIFFUSER[] = {{1.93, 0.7}, {3.11, 0.7}, {4.99, 0.7}, {7.63, 0.7}, {11.3, 0.7}};
/* As in Schroeder (1962). */
static const Stage SCHROEDER_ALLPASSES[] = {{1.7, -0.7}, {5, -0.7}};

/* The outputs' usual signs are rows of the Hadamard matrix, so with that matrix they come for free.
 */
typedef enum { HEARD_BY_PORT, HEARD_BY_MATRIX, HEARD_IN_FOURS } Hearing;

typedef struct {
    Bloom bloom;
    Diffuser diffuser;
    Early early;
    Taps line_delay;
    Ring *waiting; /* for the lines, by input */
    Port inputs;
    Spreader spreader; /* in their place */
    Lines lines;
    Matrix matrix;
    Shimmer shimmer;
    Port outputs;
    Hearing hearing;
    int first_spun; /* line */
    Taps line_taps;
    Contour contour;
    Microphones microphones;
    Gain diffuse_gains[MAX_CHANNELS]; /* for AmbiX */
    Layout layout;
    Row *diffused, *delayed, *darkened, *scratch;
    const float *darkened_at[MAX_CHANNELS];

    Pool pool;
    FirstOrder rolloff;
    Spin spin;
    DcBlocker dc_blocker;
} Fdn;

static void gather_and_mix(Fdn *fdn, const Block *block, Row *rows, Row *out) {
    if (fdn->hearing == HEARD_BY_PORT)
        port_gather(&fdn->outputs, block, rows, out);
    matrix_run(&fdn->matrix, block, rows, fdn->scratch);
    if (fdn->hearing == HEARD_BY_MATRIX)
        walsh_pick(&fdn->outputs.walsh, block, rows, out);
    if (fdn->hearing == HEARD_IN_FOURS)
        staggered_gather(&fdn->spreader, block, rows, fdn->outputs.walsh.gain, out);
    spin_run(&fdn->spin, block, rows + fdn->first_spun);
}

static Row *delay_for_lines(Fdn *fdn, const Block *block) {
    if (!fdn->line_delay.count)
        return fdn->diffused;
    block->kernels->write(fdn->waiting, (const float *)fdn->diffused, fdn->layout.ins,
                          block->count);
    taps_read(&fdn->line_delay, block, fdn->delayed);
    return fdn->delayed;
}

static const float *const *roll_off(Fdn *fdn, const Block *block, const float *const *in) {
    if (fdn->rolloff.share == 0)
        return in;
    first_order_run(&fdn->rolloff, block, in, NULL, fdn->darkened, fdn->layout.ins);
    return fdn->darkened_at;
}

static void feed_lines(Fdn *fdn, const Block *block, const Row *in, const Row *rows) {
    if (fdn->spreader.fed_lines)
        spreader_run(&fdn->spreader, block, in, rows, fdn->matrix.scale, &fdn->lines);
    else
        port_spread(&fdn->inputs, block, in, rows, fdn->matrix.scale, fdn->lines.rings);
}

static void run_loop(Fdn *fdn, const Block *block, const float *const *in, Row *out) {
    in = bloom_run(&fdn->bloom, block, in);
    diffuser_run(&fdn->diffuser, block, in, fdn->diffused);
    Row *rows = lines_read(&fdn->lines, block); /* with modulation and absorption */
    gather_and_mix(fdn, block, rows, out);
    shimmer_run(&fdn->shimmer, block, rows);
    feed_lines(fdn, block, delay_for_lines(fdn, block), rows);
    taps_read(&fdn->line_taps, block, out);
    early_add(&fdn->early, block, in, fdn->diffused, out);
}

static void run(void *network, const Block *block, const float *const *in, Row *out) {
    Fdn *fdn = network;
    in = roll_off(fdn, block, in);
    if (fdn->contour.is_on)
        contour_run(&fdn->contour, block, in[0], out);
    else
        run_loop(fdn, block, in, out);
    balance_run(&fdn->microphones.balance, block, out, out, false);
    dc_blocker_run(&fdn->dc_blocker, block, out, fdn->layout.outs);
    for (int c = 1; fdn->layout.ambi && c < fdn->layout.outs; c++)
        block_scale(block, out[c].at, fdn->diffuse_gains[c], out[c].at);
}

static int tick(void *network, const Tick *tick) {
    Fdn *fdn = network;
    if (fdn->contour.is_on)
        return TICK;
    spin_tick(&fdn->spin, tick);
    return lines_tick(&fdn->lines, tick);
}

static void init(void *network, Arena *arena, DelayMemory *memory, const Layout *layout) {
    Fdn *fdn = network;
    fdn->layout = *layout;
    fdn->diffused = arena_take(arena, (size_t)layout->ins, sizeof(Row));
    fdn->darkened = arena_take(arena, (size_t)layout->ins, sizeof(Row));
    for (int c = 0; fdn->darkened && c < layout->ins; c++)
        fdn->darkened_at[c] = fdn->darkened[c].at;
    fdn->scratch = arena_take(arena, (size_t)power_of_two_above(layout->lines), sizeof(Row));
    Stage longest[FDN_ALLPASSES];
    for (int s = 0; s < FDN_ALLPASSES; s++)
        longest[s] = (Stage){FDN_LONGEST_ALLPASS_MS};
    diffuser_init(&fdn->diffuser, arena, memory, layout->ins, longest, FDN_ALLPASSES, layout->rate);
    line_taps_init(&fdn->line_taps, arena, layout->lines, layout->outs);
    early_init(&fdn->early, arena, memory, layout->ins, layout->outs, layout->rate);
    fdn->delayed = arena_take(arena, (size_t)layout->ins, sizeof(Row));
    fdn->waiting =
        memory_rings(memory, layout->ins, ms_to_samples(FDN_LINE_DELAY_MS, layout->rate));
    taps_init(&fdn->line_delay, arena, layout->ins, layout->ins);
    lines_init(&fdn->lines, arena, memory, layout->lines);
    spreader_init(&fdn->spreader, arena, memory, layout->outs, layout->rate);
    pool_init(&fdn->pool, memory, layout);
    matrix_init(&fdn->matrix, arena, layout->lines);
    bloom_init(&fdn->bloom, arena, memory, layout);
    shimmer_init(&fdn->shimmer, arena, memory, layout);
    _Static_assert((int)BLOOM_MS >= (int)ENVELOPE_MS, "an envelope borrows the bloom's delay");
    contour_init(&fdn->contour, arena, memory, fdn->bloom.rings, layout);
    balance_init(&fdn->microphones.balance, arena, layout->outs);
    port_init(&fdn->inputs, arena, fdn->scratch, layout->ins, layout->lines);
    port_init(&fdn->outputs, arena, fdn->scratch, layout->outs, layout->lines);
}

static void prepare_onset(Fdn *fdn, const Fdn *previous, const FdnSettings *settings,
                          Update *update) {
    /* The diffuser must not ring for longer than the shortest band. */
    const Decay *decay = &settings->reverb.decay;
    double fastest = 1, diffusion = settings->reverb.diffusion;
    for (int b = 0; decay->has_bands && b < OCTAVES - 1; b++)
        fastest = at_least(fastest, decay->seconds / decay->bands[b]);
    bool is_schroeder = settings->diffuser == DIFFUSER_SCHROEDER;
    const Stage *usual = is_schroeder ? SCHROEDER_ALLPASSES : DIFFUSER;
    int count = is_schroeder ? COUNT_OF(SCHROEDER_ALLPASSES) : COUNT_OF(DIFFUSER);
    Stage given[FDN_ALLPASSES];
    for (int s = 0; s < settings->allpass_count; s++)
        given[s] = (Stage){settings->allpass_ms[s], usual->gain};
    prepare_diffusion(&fdn->diffuser, &previous->diffuser, settings->allpass_count ? given : usual,
                      settings->allpass_count ? settings->allpass_count : count, diffusion,
                      is_schroeder ? 0 : fastest * loss_outside_loop(decay, update->rate), update);
    early_prepare(&fdn->early, &previous->early, &settings->early, early_scale(settings, update),
                  diffusion > 0, decay->humidity, update);
}

static void prepare_line_delay(Fdn *fdn, const Fdn *previous, double ms, Update *update) {
    int distance = ms_to_samples(ms, update->rate);
    taps_begin(&fdn->line_delay);
    for (int c = 0; distance && c < fdn->layout.ins; c++) {
        taps_add(&fdn->line_delay, &fdn->waiting[c], distance, 1);
        taps_end_sum(&fdn->line_delay);
    }
    taps_finish(&fdn->line_delay, &previous->line_delay, update);
    rings_fit(fdn->waiting, fdn->layout.ins, distance,
              update->fresh || !previous->line_delay.count);
}

static bool moves_in_step(const FdnSettings *settings) {
    return settings->lockstep || settings->lists.counts[LIST_PHASES];
}

static LineDesign design_fdn_line(const FdnSettings *settings, int line, const Update *update) {
    LineDesign design = design_line(&settings->reverb, line, settings->delays_ms[line], update);
    if (line >= (int)settings->modulated)
        design.depth = 0;
    if (settings->size_is_auto)
        design.samples = at_least(design.samples, shortest_staggered(line) / update->size.value);
    if (moves_in_step(settings)) {
        List phases = lists_get(&settings->lists, LIST_PHASES);
        design.hz = settings->reverb.modulation.rate_hz;
        design.turns = phases.count ? phases.at[line % phases.count] / 360.0 : line / 8.0;
    }
    return design;
}

/* Not inlined, to spare the stack. */
static __attribute__((noinline)) void lay_out_lines(Fdn *fdn, const Fdn *previous,
                                                    const FdnSettings *settings, Update *update) {
    int count = settings->line_count;
    if (update->fresh)
        pool_divide(&fdn->pool, settings, fdn->lines.rings);
    LineDesign designs[MAX_CHANNELS];
    for (int i = 0; i < count; i++)
        designs[i] = design_fdn_line(settings, i, update);
    lines_prepare(&fdn->lines, &previous->lines, designs, count, &settings->reverb.modulation,
                  update);
    for (int i = 1; moves_in_step(settings) && i < count; i++)
        modulator_lead(&fdn->lines.modulator, i, designs[i].turns - designs[0].turns);
}

/* Gives each line's loss at 1 kHz. */
static void prepare_lines(Fdn *fdn, const Fdn *previous, const FdnSettings *settings,
                          double *losses, Update *update) {
    lay_out_lines(fdn, previous, settings, update);
    Decay decay = decay_in_force(&settings->reverb.decay, update);
    find_line_losses(losses, &decay, &fdn->lines, update->rate);
    if (settings->line_filter != LINE_FILTER_ONE_POLE || decay.has_bands ||
        !absorb_by_poles(&fdn->lines, &previous->lines, decay, losses, update))
        lines_absorb(&fdn->lines, &previous->lines, &decay, losses, NULL, update);
}

static void prepare_matrix(Fdn *fdn, const FdnSettings *settings, Update *update) {
    int size = settings->line_count;
    uint32_t seed = (uint32_t)settings->reverb.modulation.seed;
    List numbers = lists_get(&settings->lists, LIST_MATRIX);
    if (settings->matrix < MATRIX_GIVEN)
        matrix_design(&fdn->matrix, (MatrixKind)settings->matrix, size, seed);
    else if (settings->matrix == MATRIX_PERMUTED)
        matrix_permute(&fdn->matrix, numbers.at, size);
    else if (settings->matrix == MATRIX_EIGENVALUES)
        matrix_circulate(&fdn->matrix, numbers.at, size);
    else if (settings->matrix == MATRIX_JUNCTION)
        matrix_scatter(&fdn->matrix, numbers.count ? numbers.at : NULL, size);
    else if (update->frozen && !settings->entries_lossless)
        matrix_design(&fdn->matrix, matrix_fallback(size), size, seed);
    else
        matrix_give(&fdn->matrix, numbers.at, size, 1 / settings->entries_gain);
    Spinning spinning = spinning_of(settings, update);
    fdn->first_spun = size - spinning.lines;
    spin_prepare(&fdn->spin, spinning.lines, spinning.hz, update);
}

/* The textbook feeds and hears a junction's pressures. Its waves of equal power keep the level. */
static const float *port_scales(const Fdn *fdn, const FdnSettings *settings) {
    return settings->reverb.level_correct ? NULL : junction_scales(&fdn->matrix);
}

static void prepare_inputs(Fdn *fdn, const Fdn *previous, const FdnSettings *settings, int ins,
                           double gain) {
    LineSigns signs = settings->line_taps > 0 ? SIGNS_BENT : (LineSigns)settings->in_signs;
    PortDesign design = {ins, settings->line_count, gain, lists_get(&settings->lists, LIST_INGAINS),
                         port_scales(fdn, settings)};
    port_prepare_inputs(&fdn->inputs, &previous->inputs, design, signs);
}

static void prepare_outputs(Fdn *fdn, const Fdn *previous, const FdnSettings *settings, double gain,
                            Update *update) {
    LineTapDesign taps = {
        .each = taps_in_a_line(settings),
        .seed = (uint32_t)settings->tap_seed,
        .loss = loss_outside_loop(&settings->reverb.decay, update->rate) / update->stretch,
        .power = settings->reverb.level_correct,
        .humidity = settings->reverb.decay.humidity,
    };
    line_taps_prepare(&fdn->line_taps, &previous->line_taps, &fdn->lines, fdn->layout.outs, taps,
                      update);
    PortDesign ends = {taps.each ? 0 : fdn->layout.outs, settings->line_count, gain,
                       lists_get(&settings->lists, LIST_OUTGAINS), port_scales(fdn, settings)};
    port_prepare_outputs(&fdn->outputs, &previous->outputs, ends, settings->sum_first);
    bool is_free = fdn->matrix.kind == MATRIX_HADAMARD && !fdn->outputs.has_gains;
    bool in_fours = fdn->spreader.fed_lines && !taps.each &&
                    staggered_can_gather(fdn->lines.count, fdn->layout.outs);
    fdn->hearing = !is_free ? HEARD_BY_PORT : in_fours ? HEARD_IN_FOURS : HEARD_BY_MATRIX;
}

/* A measured first order brings its own levels. */
static void prepare_microphones(Fdn *fdn, const Fdn *previous, const FdnSettings *settings,
                                Update *update) {
    microphones_prepare(&fdn->microphones, &previous->microphones, &settings->microphones,
                        settings->tone_db, &fdn->layout, update);
    double given = fdn->microphones.fitted ? ambi_diffuse_gain(1) : 1;
    for (int c = 1; fdn->layout.ambi && c < fdn->layout.outs; c++)
        fdn->diffuse_gains[c] = gain_fixed(ambi_diffuse_gain(c) / given);
}

/* Roughly how many samples the response takes to be at its loudest. Taps hear the lines at once,
 * and their ends when the shorter ones have answered. */
static double onset_of(const Fdn *fdn, const FdnSettings *settings) {
    double rates = 0;
    for (int i = 0; i < fdn->lines.count; i++)
        rates += 1.0 / fdn->lines.lengths.whole[i];
    double lines = taps_in_a_line(settings) ? 0 : fdn->lines.count / rates / 2;
    return fdn->diffuser.total / 2.0 + fdn->line_delay.farthest + lines;
}

static Summary prepare(void *network, const void *before, const void *wanted, Update *update) {
    Fdn *fdn = network;
    const Fdn *previous = before;
    const FdnSettings *settings = wanted;
    const Layout *layout = &fdn->layout;
    int count = settings->line_count, ins = settings->mono ? 1 : layout->ins;
    double losses[MAX_CHANNELS];
    first_order_prepare(&fdn->rolloff, settings->rolloff_hz, update->rate);
    prepare_onset(fdn, previous, settings, update);
    prepare_line_delay(fdn, previous, settings->line_delay_ms, update);
    prepare_lines(fdn, previous, settings, losses, update);
    prepare_matrix(fdn, settings, update);
    shimmer_prepare(&fdn->shimmer, &previous->shimmer, settings->shimmer, count,
                    loss_outside_loop(&settings->reverb.decay, update->rate), update);
    if (!settings->envelope.count)
        bloom_prepare(&fdn->bloom, &previous->bloom, settings->bloom_ms, onset_of(fdn, settings),
                      update);
    contour_prepare(&fdn->contour, &previous->contour, &settings->envelope,
                    (uint32_t)settings->tap_seed, update);
    /* With no loop, no offset piles up, and the filter would only outlast the envelope. */
    dc_blocker_prepare(&fdn->dc_blocker, settings->blocks_dc && !fdn->contour.is_on, update);

    bool spreads = settings->diffuser == DIFFUSER_SPREAD && !settings->lists.counts[LIST_INGAINS];
    spreader_prepare(&fdn->spreader, &previous->spreader, spreads ? &fdn->lines : NULL, ins,
                     (uint32_t)settings->tap_seed, &settings->feeds, &settings->reverb.decay,
                     update);
    LoopGains gains = loop_gains(&settings->reverb, &fdn->lines,
                                 ins * fdn->diffuser.power * fdn->spreader.power, update);
    gains = ease_next_step(gains, count, update);
    spreader_scale(&fdn->spreader, &previous->spreader, gains.in);
    for (int i = 0; update->frozen && i < count; i++)
        losses[i] = 0; /* a leak is not to colour it */
    prepare_inputs(fdn, previous, settings, ins, gains.in);
    prepare_outputs(fdn, previous, settings, gains.out, update);
    prepare_microphones(fdn, previous, settings, update);
    return (Summary){
        .held = shimmer_memory(&fdn->shimmer),
        .mono = settings->mono || fdn->contour.is_on,
        .tone = fdn_tone(settings, !fdn->microphones.fitted, losses, update->rate),
    };
}

static bool fits(const void *network, const void *wanted) {
    const Fdn *fdn = network;
    const FdnSettings *settings = wanted;
    return pool_fits(&fdn->pool, settings) && fdn->contour.is_on == (settings->envelope.count > 0);
}

static void follow(void *held, const void *settings) {
    FdnSettings *to = held;
    const FdnSettings *from = settings;
    to->spin_hz = from->spin_hz;
    for (int b = 0; b < OCTAVES; b++)
        to->tone_db[b] = from->tone_db[b];
}

const Network FDN_NETWORK = {
    .settings_bytes = sizeof(FdnSettings),
    .instances = STATE_FROM(Fdn, pool),
    .init = init,
    .prepare = prepare,
    .run = run,
    .tick = tick,
    .size = fdn_size,
    .fits = fits,
    .follow = follow,
};
