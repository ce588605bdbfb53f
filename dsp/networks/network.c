#include "dsp/networks/network.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

void make_line(Lines *lines, Arena *arena, int index, double ms, double rate) {
    Ring *ring = rings_create(arena, 1, ms_to_samples(MOST_SIZE * ms + MOST_DEPTH_MS, rate));
    if (ring)
        lines->rings[index] = *ring;
}

LineDesign design_line(const Request *request, int index, double ms) {
    const Settings *settings = request->settings;
    double samples_a_ms = request->layout->rate / 1000;
    Random random = random_start((uint32_t)settings->seed, (uint32_t)index);
    return (LineDesign){
        .samples = ms * samples_a_ms,
        .depth = settings->freeze ? 0 : settings->depth_ms * samples_a_ms,
        .hz = spread_rate(settings->rate_hz, index),
        .turns = 0.5 + 0.5 * random_signed(&random),
    };
}

const LinePlan *plan_lines(Lines *lines, const Request *request, const LineDesign *designs,
                           int count) {
    const Settings *settings = request->settings;
    LineSetting setting = {request->size, settings->motion, (uint32_t)settings->seed,
                           request->layout->rate};
    return lines_plan(lines, request->now, request->fresh, designs, count, &setting);
}

const DiffuserPlan *plan_diffuser(Diffuser *diffuser, const Request *request, const Stage *stages,
                                  int count, double loss) {
    double diffusion = request->settings->diffusion;
    Stage scaled[MAX_STAGES];
    for (int s = 0; s < count; s++)
        scaled[s] = (Stage){stages[s].ms, stages[s].gain * diffusion};
    return diffuser_plan(diffuser, request->now, request->fresh, scaled, diffusion > 0 ? count : 0,
                         loss, request->layout->rate);
}

Decay decay_in_force(const Settings *settings) {
    Decay decay = settings->decay;
    if (settings->freeze) {
        decay.kind = DECAY_FEEDBACK;
        decay.feedback = 1;
        decay.has_bands = false;
    }
    return decay;
}

double loss_outside_loop(const Request *request) {
    const Decay *decay = &request->settings->decay;
    return decay->kind == DECAY_FEEDBACK ? 0 : decay_loss(decay, 1, request->layout->rate);
}

double frozen_stretch(const Request *request) {
    return request->settings->freeze
               ? at_least(request->size->value, 0.05) / at_least(request->settings->size, 0.05)
               : 1;
}

void find_line_losses(double *losses, const Decay *decay, const LinePlan *lines, double rate) {
    for (int i = 0; i < lines->count; i++)
        losses[i] = decay->kind == DECAY_FEEDBACK
                        ? gain_loss(decay->feedback)
                        : decay_loss(decay, lines->lengths.whole[i], rate);
}

double energy_kept(const double *losses, int count, double ratio) {
    double total = 0;
    for (int i = 0; i < count; i++)
        total += exp(-2 * losses[i] / ratio);
    return clamp(total / count, 1e-3, 1 - 1e-4);
}
