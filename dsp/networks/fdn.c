#include "dsp/networks/fdn.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"
#include "dsp/parts/octaves.h"
#include "dsp/parts/spin.h"
#include "dsp/parts/walsh.h"

static const Stage DIFFUSER[] = {{1.93, 0.7}, {3.11, 0.7}, {4.99, 0.7}, {7.63, 0.7}, {11.3, 0.7}};
static const Stage SCHROEDER_ALLPASSES[] = {{1.7, -0.7}, {5, -0.7}};
enum { SIGN_SEED = 1 };

typedef struct {
    Matrix matrix;
    Spin spin;
    DcBlocker dc_blocker;
    Walsh inputs, outputs;
    float tap_gains[2]; /* of the diffused input and the plain one */
} FdnPlan;

typedef struct {
    Lines lines;
    Diffuser diffuser;
    Early early;
    FdnPlan plan[2];
    Layout layout;
    float *pool;
    int slots; /* the lines that the pool is divided among */
    Row *diffused, *tapped, *leaving, *scratch;
} Fdn;

static bool is_mono(const Settings *settings) { return settings->structure >= FDN_FRENETTE; }

static int usual_reach(const Layout *layout) {
    return ms_to_samples(layout->max_ms, layout->rate) + 4;
}

static void *create(Arena *arena, const Layout *layout) {
    Fdn *fdn = arena_take(arena, 1, sizeof *fdn);
    if (!fdn)
        return NULL;
    fdn->layout = *layout;
    lines_init(&fdn->lines, arena, layout->lines);
    fdn->pool = arena_take(arena, (size_t)layout->lines,
                           ring_footprint(usual_reach(layout)) * sizeof(float));
    diffuser_init(&fdn->diffuser, arena, layout->ins, COUNT_OF(DIFFUSER),
                  DIFFUSER[COUNT_OF(DIFFUSER) - 1].ms, layout->rate);
    early_init(&fdn->early, arena, layout->ins, layout->outs, layout->rate);
    fdn->diffused = arena_take(arena, (size_t)layout->ins, sizeof(Row));
    fdn->tapped = arena_take(arena, (size_t)layout->ins, sizeof(Row));
    fdn->leaving = arena_take(arena, (size_t)layout->outs, sizeof(Row));
    fdn->scratch = arena_take(arena, (size_t)power_of_two_above(layout->lines), sizeof(Row));
    return arena->failed ? NULL : fdn;
}

/* Lines too long for their share of the pool at the largest size take that of the idle ones. */
static int slots_wanted(const Fdn *fdn, const FdnSettings *settings) {
    for (int i = 0; i < settings->line_count; i++)
        if (MOST_SIZE * settings->delays_ms[i] > fdn->layout.max_ms)
            return settings->line_count;
    return fdn->layout.lines;
}

static int slot_reach(const Fdn *fdn, int slots) {
    return (int)((double)usual_reach(&fdn->layout) * fdn->layout.lines / slots);
}

static bool fits(const void *network, const Request *request) {
    const Fdn *fdn = network;
    const FdnSettings *settings = (const FdnSettings *)request->settings;
    if (settings->line_count > fdn->slots)
        return false;
    double largest = settings->common.size * fdn->layout.rate / 1000;
    for (int i = 0; i < settings->line_count; i++)
        if (settings->delays_ms[i] * largest > slot_reach(fdn, fdn->slots))
            return slots_wanted(fdn, settings) >= fdn->slots;
    return true;
}

static void divide_pool(Fdn *fdn, int slots) {
    int reach = slot_reach(fdn, slots);
    fdn->slots = slots;
    for (int i = 0; i < slots; i++)
        fdn->lines.rings[i] = ring_place(fdn->pool + (size_t)i * ring_footprint(reach), reach);
}

static const DiffuserPlan *plan_onset(Fdn *fdn, const Request *request) {
    if (request->settings->structure == FDN_SCHROEDER)
        return plan_diffuser(&fdn->diffuser, request, SCHROEDER_ALLPASSES, 2, 0);
    /* It must not ring for longer than the shortest band. */
    const Decay *decay = &request->settings->decay;
    double fastest = 1;
    for (int b = 0; decay->has_bands && b < OCTAVES - 1; b++)
        fastest = at_least(fastest, decay->seconds / decay->bands[b]);
    return plan_diffuser(&fdn->diffuser, request, DIFFUSER, COUNT_OF(DIFFUSER),
                         fastest * loss_outside_loop(request));
}

static LineDesign design_fdn_line(const Request *request, int line) {
    const FdnSettings *settings = (const FdnSettings *)request->settings;
    LineDesign design = design_line(request, line, settings->delays_ms[line]);
    if (line >= (int)settings->modulated)
        design.depth = 0;
    if (settings->common.structure == FDN_FRENETTE) {
        design.hz = settings->common.rate_hz;
        design.turns = line / 8.0;
    }
    return design;
}

static const LinePlan *plan_loop(Fdn *fdn, const Request *request, double *losses) {
    const FdnSettings *settings = (const FdnSettings *)request->settings;
    const Settings *common = &settings->common;
    double rate = fdn->layout.rate;
    LineDesign designs[MAX_CHANNELS];
    for (int i = 0; i < settings->line_count; i++)
        designs[i] = design_fdn_line(request, i);
    const LinePlan *lines = plan_lines(&fdn->lines, request, designs, settings->line_count);
    Decay decay = decay_in_force(common);
    find_line_losses(losses, &decay, lines, rate);
    Biquad poles[MAX_CHANNELS];
    bool has_poles = common->structure == FDN_FRENETTE && !decay.has_bands &&
                     absorption_one_poles(poles, &decay, losses, lines->count, rate);
    if (has_poles)
        decay.treble = 1;
    lines_absorb(&fdn->lines, request->now, request->fresh, &decay, losses,
                 has_poles ? poles : NULL, rate);
    return lines;
}

static void plan_matrix(Matrix *matrix, const FdnSettings *settings) {
    int size = settings->line_count;
    uint32_t seed = (uint32_t)settings->common.seed;
    if (settings->matrix != MATRIX_GIVEN)
        matrix_design(matrix, (MatrixKind)settings->matrix, size, seed);
    else if (settings->common.freeze && !settings->entries_lossless)
        matrix_design(matrix, matrix_fallback(size), size, seed);
    else
        matrix_give(matrix, settings->entries, size, 1 / settings->entries_gain);
}

/* In a steady state the lines put out kept / (1 - kept) of the power that they are fed. Undoing the
 * denominator at the input keeps what they hold at the input's level, so that a longer decay never
 * makes a blast of what a shorter one let in. */
static void plan_gains(FdnPlan *plan, const Layout *layout, const Settings *settings, int count,
                       double kept, double diffuser_power) {
    int ins = is_mono(settings) ? 1 : layout->ins;
    double in = 1, out = 1;
    if (settings->level_correct) {
        in = sqrt((1 - kept) / (ins * diffuser_power));
        out = sqrt(1 / (kept * count));
    }
    float in_weights[MAX_CHANNELS];
    Random signs = random_start(SIGN_SEED, 0);
    for (int i = 0; i < count; i++) {
        bool flip = settings->structure == FDN_OWN && random_signed(&signs) < 0;
        in_weights[i] = (float)(flip ? -in : in);
    }
    walsh_design_spread(&plan->inputs, ins, in_weights, count);
    walsh_design_gather(&plan->outputs, layout->outs, (float)out, count);
}

/* Jot's tone correction: takes back the level that a band gains or loses by its decay time. */
static double correction(const double *losses, int count, double ratio, double kept_at_1k) {
    double kept = energy_kept(losses, count, ratio);
    return log((1 - kept) / kept * kept_at_1k / (1 - kept_at_1k)) / 2;
}

/* The decay time in an octave over that at 1 kHz; without bands, roughly. */
static double decay_ratio(const Decay *decay, int octave) {
    if (decay->has_bands)
        return decay->bands[octave] / decay->seconds;
    bool low = octave < OCTAVE_1K;
    double hz = low ? decay->bass_hz : decay->treble_hz, ratio = low ? decay->bass : decay->treble;
    double way = log(octave_hz(octave) / 1000) / log(hz / 1000);
    return pow(ratio, ease((float)at_most(way, 1)));
}

static void plan_tone(Needs *needs, const FdnSettings *settings, const double *losses, int count,
                      double kept) {
    const Decay *decay = &settings->common.decay;
    bool by_octave = decay->has_bands;
    for (int b = 0; b < OCTAVES; b++) {
        needs->octaves[b] = settings->tone_db[b] * NEPERS_PER_DB;
        by_octave |= settings->tone_db[b] != 0;
    }
    for (int b = 0; settings->tone_correct && by_octave && b < OCTAVES; b++)
        needs->octaves[b] += correction(losses, count, decay_ratio(decay, b), kept);
    if (settings->tone_correct && !by_octave) {
        needs->tone.bass = correction(losses, count, decay->bass, kept);
        needs->tone.treble = correction(losses, count, decay->treble, kept);
    }
}

static Needs plan(void *network, const Request *request) {
    Fdn *fdn = network;
    FdnPlan *next = &fdn->plan[request->now];
    const FdnSettings *settings = (const FdnSettings *)request->settings;
    const Settings *common = &settings->common;
    if (request->fresh)
        divide_pool(fdn, slots_wanted(fdn, settings));

    double losses[MAX_CHANNELS];
    const DiffuserPlan *diffuser = plan_onset(fdn, request);
    const LinePlan *lines = plan_loop(fdn, request, losses);
    const EarlyPlan *early =
        early_plan(&fdn->early, request->now, request->fresh, settings->taps, settings->tap_count,
                   settings->early, request->size->value, fdn->layout.rate);
    plan_matrix(&next->matrix, settings);
    spin_plan(&next->spin, request->fresh ? NULL : &fdn->plan[!request->now].spin, lines->count,
              settings->spin_hz, fdn->layout.rate);
    dc_blocker_plan(&next->dc_blocker, request->fresh ? NULL : &fdn->plan[!request->now].dc_blocker,
                    common->structure == FDN_OWN, fdn->layout.rate);
    double kept = energy_kept(losses, lines->count, 1);
    plan_gains(next, &fdn->layout, common, lines->count, kept, diffuser->power);

    Needs needs = {.memory = diffuser->total + max_int(lines_longest(lines), early->farthest),
                   .mono = is_mono(common)};
    float smeared = diffuser->stages ? settings->tap_diffusion : 1;
    next->tap_gains[0] = sqrtf(smeared);
    next->tap_gains[1] = sqrtf(1 - smeared);
    plan_tone(&needs, settings, losses, lines->count, kept);
    return needs;
}

static int tick(void *network, const Run *run, const Path size[2]) {
    Fdn *fdn = network;
    for (int k = 0; k < run_plans(run); k++)
        spin_tick(&fdn->plan[run->now ^ k].spin, run->kernels);
    return min_int(diffuser_longest_run(&fdn->diffuser, run), lines_tick(&fdn->lines, run, size));
}

static void feed_taps(Fdn *fdn, const Run *run, const float *const *in) {
    bool plain = fdn->plan[run->now].tap_gains[1] != 0 ||
                 (run->fade && fdn->plan[!run->now].tap_gains[1] != 0);
    for (int c = 0; plain && c < fdn->early.ins; c++) {
        Row leaving;
        for (int k = 0; k < run_plans(run); k++)
            run->kernels->sum(k ? leaving.at : fdn->tapped[c].at,
                              (const float *[]){fdn->diffused[c].at, in[c]},
                              fdn->plan[run->now ^ k].tap_gains, 2, run->count);
        run_blend(run, &fdn->tapped[c], &leaving, 1);
    }
    early_write(&fdn->early, run, plain ? fdn->tapped : fdn->diffused);
}

static void run_network(void *network, const Run *run, const float *const *in, Row *out) {
    Fdn *fdn = network;
    const float *feed[MAX_CHANNELS];
    for (int c = 0; c < fdn->layout.ins; c++)
        feed[c] = fdn->diffused[c].at;

    diffuser_run(&fdn->diffuser, run, in, fdn->diffused);
    feed_taps(fdn, run, in);
    for (int k = 0; k < run_plans(run); k++) {
        int which = run->now ^ k;
        FdnPlan *plan = &fdn->plan[which];
        Row *wet = k ? fdn->leaving : out;
        Row *rows = lines_read(&fdn->lines, which, run);
        if (plan->matrix.kind == MATRIX_HADAMARD) {
            matrix_run(&plan->matrix, run, rows, fdn->scratch);
            walsh_pick(&plan->outputs, run, rows, wet);
        } else {
            walsh_gather(&plan->outputs, run, rows, wet, fdn->scratch);
            matrix_run(&plan->matrix, run, rows, fdn->scratch);
        }
        spin_run(&plan->spin, run, rows);
        early_add(&fdn->early, which, run, wet);
        dc_blocker_run(&plan->dc_blocker, run, wet, fdn->layout.outs);
        float *targets[MAX_CHANNELS];
        for (int i = 0; i < plan->matrix.size; i++)
            targets[i] = lines_target(&fdn->lines, which, run, i);
        walsh_spread(&plan->inputs, run, feed, rows, plan->matrix.scale, targets, fdn->scratch);
    }
    lines_write(&fdn->lines, run);
    run_blend(run, out, fdn->leaving, fdn->layout.outs);
}

static void follow(Settings *held, const Settings *settings) {
    FdnSettings *to = (FdnSettings *)held;
    const FdnSettings *from = (const FdnSettings *)settings;
    to->spin_hz = from->spin_hz;
    for (int b = 0; b < OCTAVES; b++)
        to->tone_db[b] = from->tone_db[b];
}

const Network FDN_NETWORK = {create, fits, plan, tick, run_network, sizeof(FdnSettings), follow};
