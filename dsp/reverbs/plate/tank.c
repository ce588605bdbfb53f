#include "dsp/reverbs/plate/tank.h"

#include "dsp/reverbs/plate/steel.h"

const int TANK_LENGTHS[TANK_LINES] = {672, 4453, 1800, 3720, 908, 4217, 2656, 3163};

/* The paper's one-pole filters keep their gain at this frequency at every sample rate. */
static const double MATCHED_HZ = 4000;

static bool is_allpass(int line) { return line % 2 == 0; }

void tank_run(Tank *tank, const Block *block, const float *const in[2], Gain gain) {
    const Row *rows = lines_read(&tank->lines, block); /* with damping and decay */
    for (int half = 0; half < 2; half++) {
        Row signal;
        block_add(block, signal.at, rows[!half * HALF + SECOND_DELAY].at, gain, in[half]);
        /* A delay is an allpass with a gain of 0. */
        Allpass stages[HALF];
        for (int i = 0, line = half * HALF; i < HALF; i++, line++)
            stages[i] =
                (Allpass){rows[line].at, lines_entrance(&tank->lines, line),
                          is_allpass(i) ? tank->allpass_gain[i / 2] : gain_fixed(0), gain_fixed(1)};
        block->kernels->allpasses(signal.at, signal.at, stages, HALF, block->ramp, block->count);
    }
    lines_write(&tank->lines, block);
}

void tank_init(Tank *tank, Arena *arena, DelayMemory *memory, double rate) {
    lines_init(&tank->lines, arena, memory, TANK_LINES);
    for (int i = 0; i < TANK_LINES; i++)
        make_line(&tank->lines, memory, i, at_least(plate_ms(TANK_LENGTHS[i]), sheet_line_ms(i)),
                  rate);
}

Biquad plate_one_pole(double pole, double rate) {
    if (pole == 0)
        return biquad_one_pole(0);
    double hz = at_most(MATCHED_HZ, rate / 2);
    return biquad_one_pole_through(one_pole_power(at_most(pole, 0.9999), hz, PLATE_RATE), hz, rate);
}

static LineDesign design_tank_line(const PlateSettings *settings, int line, const Update *update) {
    LineDesign design = design_line(&settings->reverb, line, plate_ms(TANK_LENGTHS[line]), update);
    if (settings->design == DESIGN_PUBLISHED) {
        design.depth = line % HALF == FIRST_ALLPASS ? design.depth : 0;
        design.hz = settings->reverb.modulation.rate_hz;
        design.turns = line < HALF ? 0 : 0.25;
    }
    return design;
}

/* The paper's coefficient acts after the two delays alone; a decay time acts on every line. */
static void find_losses(double *losses, const Decay *decay, const Lines *lines, double rate) {
    find_line_losses(losses, decay, lines, rate);
    for (int i = 0; decay->kind == DECAY_FEEDBACK && i < TANK_LINES; i++)
        losses[i] = is_allpass(i) ? 0 : losses[i];
}

void tank_prepare(Tank *tank, const Tank *previous, const PlateSettings *settings, Update *update) {
    double rate = update->rate, losses[TANK_LINES];
    LineDesign designs[TANK_LINES];
    Biquad damping[TANK_LINES];
    for (int i = 0; i < TANK_LINES; i++) {
        designs[i] = design_tank_line(settings, i, update);
        damping[i] = plate_one_pole(i % HALF == FIRST_DELAY ? settings->damping : 0, rate);
    }
    lines_prepare(&tank->lines, &previous->lines, designs, TANK_LINES, &settings->reverb.modulation,
                  update);
    Decay decay = decay_in_force(&settings->reverb.decay, update);
    find_losses(losses, &decay, &tank->lines, rate);
    bool damped = settings->damping > 0 && !update->frozen;
    for (int i = FIRST_DELAY; damped && decay.kind == DECAY_SECONDS && i < TANK_LINES; i += HALF)
        damping[i] = absorption_share(damping[i], &losses[i], rate);
    lines_absorb(&tank->lines, &previous->lines, &decay, losses, damped ? damping : NULL, update);
    for (int i = 0; i < 2; i++)
        tank->allpass_gain[i] =
            gain_after(previous->allpass_gain[i],
                       (i ? 1 : -1) * at_most(settings->tank_diffusion[i], PLATE_MAX_GAIN));
}

TankPower tank_power(const Tank *tank, const Decay *decay, const Update *update) {
    double losses[TANK_LINES];
    Decay stretched = *decay;
    stretched.seconds *= (float)update->stretch;
    find_losses(losses, &stretched, &tank->lines, update->rate);
    TankPower found = {0};
    for (int half = 0; half < 2; half++) {
        double power = 1;
        for (int i = 0, line = half * HALF; i < HALF; i++, line++) {
            double gain = is_allpass(i) ? tank->allpass_gain[i / 2].now : 0;
            double kept = exp(-2 * losses[line]);
            found.stored[line] = power / (1 - square(gain) * kept);
            found.weights[line] = 1 - square(gain);
            power *= allpass_power(gain, kept);
        }
        found.kept += power / 2;
    }
    return found;
}
