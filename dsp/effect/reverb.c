#include "dsp/effect/reverb.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

/* Its longer delays at size 1; and how long its allpasses ring, even with the loop open. */
static const double LINE_SECONDS = 0.25, MIN_LIFETIME = 1;
static const double SHORT_LINE_SECONDS = 0.05;
static const double MAX_KEPT = 1 - 1e-4; /* so that a lossless loop still has an input */

Size reverb_size(const void *settings) {
    const ReverbSettings *reverb = settings;
    const Decay *decay = &reverb->decay;
    double slowest = at_least(decay->bass, 1);
    Size size = {reverb->size, reverb->glide_ms, LINE_SECONDS, .loops = true,
                 .lifetime = MIN_LIFETIME};
    if (decay->kind == DECAY_FEEDBACK)
        size.lifetime_by_value = slowest * LINE_SECONDS * passes_to_60_db(decay->feedback);
    else
        size.lifetime = at_least(slowest * decay->seconds, MIN_LIFETIME);
    /* Uncorrected, each of the many short ways round brings the input's whole level. */
    double round_seconds = SHORT_LINE_SECONDS * reverb->size;
    size.fill_seconds = !reverb->level_correct ? round_seconds
                        : decay->kind == DECAY_FEEDBACK
                            ? round_seconds * at_least(passes_to_60_db(decay->feedback), 1)
                            : decay->seconds;
    return size;
}

void make_line(Lines *lines, DelayMemory *memory, int index, double ms, double rate) {
    memory_place(memory, lines->rings, index, ms_to_samples(MAX_SIZE * ms + MAX_DEPTH_MS, rate));
}

LineDesign design_line(const ReverbSettings *settings, int index, double ms, const Update *update) {
    const Modulation *modulation = &settings->modulation;
    double samples_a_ms = update->rate / 1000;
    Random random = random_start((uint32_t)modulation->seed, (uint32_t)index);
    return (LineDesign){
        .samples = ms * samples_a_ms,
        .depth = update->frozen ? 0 : modulation->depth_ms * samples_a_ms,
        .hz = spread_rate(modulation->rate_hz, index),
        .turns = 0.5 + 0.5 * random_signed(&random),
    };
}

/* Not inlined, to spare the stack. */
static __attribute__((noinline)) void lay_out_plain_lines(Lines *lines, const Lines *previous,
                                                          const double *ms,
                                                          const ReverbSettings *settings,
                                                          Update *update) {
    LineDesign designs[MAX_CHANNELS];
    for (int i = 0; i < lines->capacity; i++)
        designs[i] = design_line(settings, i, ms[i], update);
    lines_prepare(lines, previous, designs, lines->capacity, &settings->modulation, update);
}

void prepare_plain_lines(Lines *lines, const Lines *previous, const double *ms,
                         const ReverbSettings *settings, Update *update) {
    double losses[MAX_CHANNELS];
    lay_out_plain_lines(lines, previous, ms, settings, update);
    Decay decay = decay_in_force(&settings->decay, update);
    find_line_losses(losses, &decay, lines, update->rate);
    lines_absorb(lines, previous, &decay, losses, NULL, update);
}

bool absorb_by_poles(Lines *lines, const Lines *previous, Decay decay, const double *losses,
                     Update *update) {
    Biquad poles[MAX_CHANNELS];
    if (!absorption_one_poles(poles, &decay, losses, lines->count, update->rate))
        return false;
    decay.treble = 1;
    lines_absorb(lines, previous, &decay, losses, poles, update);
    return true;
}

void prepare_diffusion(Diffuser *diffuser, const Diffuser *previous, const Stage *stages, int count,
                       double diffusion, double loss, Update *update) {
    Stage scaled[MAX_STAGES];
    for (int s = 0; s < count; s++)
        scaled[s] = (Stage){stages[s].ms, stages[s].gain * diffusion};
    diffuser_prepare(diffuser, previous, scaled, diffusion > 0 ? count : 0, loss, update);
}

Decay decay_in_force(const Decay *decay, const Update *update) {
    Decay in_force = *decay;
    if (update->frozen) {
        in_force.kind = DECAY_FEEDBACK;
        in_force.feedback = 1;
        in_force.has_bands = false;
    }
    if (update->frozen && update->leak > 0) {
        in_force.kind = DECAY_SECONDS;
        in_force.seconds = (float)(NEPERS_60_DB / update->leak);
        in_force.bass = in_force.treble = 1;
    }
    return in_force;
}

double loss_outside_loop(const Decay *decay, double rate) {
    return decay->kind == DECAY_FEEDBACK ? 0 : decay_loss(decay, 1, rate);
}

void find_line_losses(double *losses, const Decay *decay, const Lines *lines, double rate) {
    for (int i = 0; i < lines->count; i++)
        losses[i] = decay->kind == DECAY_FEEDBACK
                        ? gain_loss(decay->feedback)
                        : decay_loss(decay, lines->lengths.whole[i], rate);
}

double energy_kept(const double *losses, int count, double ratio) {
    double total = 0;
    for (int i = 0; i < count; i++)
        total += exp(-2 * losses[i] / ratio);
    return clamp(total / count, 1e-3, MAX_KEPT);
}

static double kept_by_lines(const Decay *decay, const Lines *lines, double rate) {
    double losses[MAX_CHANNELS];
    find_line_losses(losses, decay, lines, rate);
    return energy_kept(losses, lines->count, 1);
}

/* If a pass keeps the share k of the power, the lines put out k + k^2 + ... = k / (1 - k) of what
 * they are fed. Undoing the denominator at the input keeps what they hold at the input's level, so
 * that a longer decay never makes a blast of what a shorter one let in. A frozen tail is heard as
 * lossless, whether it leaks or not, and layers enter it as they would the tail that decays. */
LoopGains loop_gains(const ReverbSettings *settings, const Lines *lines, double fed_power,
                     const Update *update) {
    if (!settings->level_correct)
        return (LoopGains){1, 1};
    Decay decay = update->layers ? settings->decay : decay_in_force(&settings->decay, update);
    double kept = kept_by_lines(&decay, lines, update->rate);
    double heard = update->frozen ? MAX_KEPT : kept;
    return (LoopGains){sqrt((1 - kept) / fed_power), sqrt(1 / (heard * lines->count))};
}
