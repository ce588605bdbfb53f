#include "dsp/networks/nestap_engine.h"

#include "dsp/base/numeric.h"

/* The most that is made up, for the chain's own losses or for its level. */
static const double MOST_GAIN = 1000;
enum { SPARE_SAMPLES = 8, SPARE_MS = 100 };

void engine_init(Engine *engine, Arena *arena, const Layout *layout) {
    lines_init(&engine->lines, arena, MAX_CHANNELS);
    engine->pool_floats =
        (size_t)ms_to_samples(MOST_SIZE * layout->max_ms + SPARE_MS, layout->rate) +
        MAX_CHANNELS * (ring_footprint(SPARE_SAMPLES) + TICK);
    engine->pool = arena_take(arena, engine->pool_floats, sizeof(float));
}

static int reach_needed(double ms, double rate) {
    return ms_to_samples(MOST_SIZE * ms, rate) + SPARE_SAMPLES;
}

/* Each line gets what it needs at the largest size, and an even share of the rest, so that it can
 * be modulated, or edited to be longer. */
static void divide_pool(Engine *engine, const Circuit *circuit, double rate) {
    size_t left = engine->pool_floats;
    for (int i = 0; i < circuit->lines; i++)
        left -= ring_footprint(reach_needed(circuit->line_ms[i], rate));
    int share = (int)(left / (size_t)circuit->lines / TICK * TICK);
    float *memory = engine->pool;
    for (int i = 0; i < circuit->lines; i++) {
        int reach = reach_needed(circuit->line_ms[i], rate) + share;
        engine->lines.rings[i] = ring_place(memory, reach);
        memory += ring_footprint(reach);
    }
}

bool engine_suits(const Engine *engine, int now, const Request *request) {
    Circuit circuit;
    circuit_build(&circuit, &((const NestapSettings *)request->settings)->chain);
    if (circuit.lines != engine->plan[now].circuit.lines)
        return false;
    for (int i = 0; i < circuit.lines; i++)
        if (reach_needed(circuit.line_ms[i], request->layout->rate) >
            ring_reach(&engine->lines.rings[i]))
            return false;
    return true;
}

/* Under a decay time the lines take all the loss, so the loop gives back what `gain` took. */
static double loop_gain(const Circuit *circuit, const Decay *decay) {
    if (decay->kind == DECAY_FEEDBACK)
        return decay->feedback;
    return 1 / at_least(fabs(circuit_gain(circuit)), 1 / MOST_GAIN);
}

static void plan_loop(Bank *loop, const Circuit *circuit, const Request *request) {
    const NestapSettings *settings = (const NestapSettings *)request->settings;
    const Decay *decay = &settings->common.decay;
    double rate = request->layout->rate;
    bank_begin(loop);
    if (settings->common.freeze || decay->kind == DECAY_SECONDS) {
        loop->gain[0] = (float)loop_gain(circuit, &(Decay){DECAY_SECONDS});
    } else if (decay->feedback == 0) {
        loop->gain[0] = 0;
    } else {
        absorption_append(loop, decay, &(Loss){gain_loss(decay->feedback), 0}, 1, rate);
        if (settings->loop_band_hz[0] > 0 && settings->loop_band_hz[1] > 0) {
            double centre = prewarp(at_least(settings->loop_band_hz[0], 20), rate);
            double width = prewarp(at_least(settings->loop_band_hz[1], 20), rate);
            bank_append(loop, 1, biquad_bandpass(centre, width));
        }
    }
}

static void correct_level(Circuit *circuit, const Decay *decay, const double *losses, double fed) {
    CircuitPower power = circuit_power(circuit, losses, square(loop_gain(circuit, decay)));
    circuit_scale(circuit, ELEMENT_IN, sqrt((1 - power.kept) / fed));
    circuit_scale(circuit, ELEMENT_TAP, 1 / at_least(sqrt(power.output), 1 / MOST_GAIN));
}

int engine_plan(Engine *engine, const Request *request, double power) {
    const Settings *settings = request->settings;
    EnginePlan *plan = &engine->plan[request->now];
    Circuit *circuit = &plan->circuit;
    double rate = request->layout->rate;
    circuit_build(circuit, &((const NestapSettings *)settings)->chain);
    if (request->fresh)
        divide_pool(engine, circuit, rate);
    engine->size = *request->size;

    LineDesign designs[MAX_CHANNELS];
    for (int i = 0; i < circuit->lines; i++)
        designs[i] = design_line(request, i, circuit->line_ms[i]);
    const LinePlan *lines = plan_lines(&engine->lines, request, designs, circuit->lines);
    double losses[MAX_CHANNELS], none[MAX_CHANNELS] = {0};
    int total = 0;
    for (int i = 0; i < circuit->lines; i++) {
        losses[i] = loss_outside_loop(request) / frozen_stretch(request) * lines->lengths.whole[i];
        total += lines->lengths.whole[i];
    }
    lines_absorb(&engine->lines, request->now, request->fresh, &settings->decay,
                 settings->freeze ? none : losses, NULL, rate);
    plan_loop(&plan->loop, circuit, request);
    bank_finish(&plan->loop, 1, request->fresh ? NULL : &engine->plan[!request->now].loop);
    if (settings->level_correct)
        correct_level(circuit, &settings->decay, losses, power);
    if (settings->freeze)
        circuit_seal(circuit);
    return total;
}

static void run_plan(Engine *engine, int which, const Run *run, const float *in, Row *out) {
    EnginePlan *plan = &engine->plan[which];
    const Circuit *circuit = &plan->circuit;
    float *targets[MAX_CHANNELS];
    Passage passage = {circuit, run, lines_read(&engine->lines, which, run), targets, in, out};
    for (int i = 0; i < circuit->lines; i++)
        targets[i] = lines_target(&engine->lines, which, run, i);
    Row signal = passage.rows[circuit->chain.at[circuit->pivot].line];
    *out = SILENCE;
    circuit_pass(&passage, circuit->pivot + 1, circuit->chain.count, &signal);
    if (plan->loop.sections || plan->loop.gain[0] != 1)
        bank_run(&plan->loop, NULL, run, (const float *[]){signal.at}, &signal, 1);
    circuit_pass(&passage, 0, circuit->pivot + 1, &signal);
}

void engine_run(Engine *engine, const Run *run, const float *in, Row *out) {
    Row leaving;
    for (int k = 0; k < run_plans(run); k++)
        run_plan(engine, run->now ^ k, run, in, k ? &leaving : out);
    lines_write(&engine->lines, run);
    run_blend(run, out, &leaving, 1);
}
