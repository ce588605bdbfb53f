#include "dsp/networks/plate.h"

#include "dsp/base/numeric.h"
#include "dsp/networks/plate_tank.h"

/* With the paper's four, single echoes stand out for a third of a second at 48 kHz. */
static const int PUBLISHED_DIFFUSER[] = {142, 107, 379, 277};
static const int OWN_DIFFUSER[] = {89, 121, 143, 189, 271, 331};
enum { STAGES = COUNT_OF(OWN_DIFFUSER) };

/* At a gain of 1 an allpass would store ever more, and the taps inside it would hear that. */
static const double MOST_GAIN = 0.98;
/* The paper's one-pole filters keep their gain at this frequency at every sample rate. */
static const double MATCHED_HZ = 4000;

typedef struct {
    TankTaps taps;
    DcBlocker dc_blocker;
    float allpass_gain[2];
    float in_gain;
    int source[2]; /* the input that each half takes */
} PlatePlan;

typedef struct {
    Lines lines;
    Diffuser diffuser;
    PlatePlan plan[2];
    Bank bandwidth[2];
    Row diffused[2], leaving[PLATE_MOST_OUTS];
    Layout layout;
} Plate;

static double to_ms(int samples) { return 1000.0 * samples / PLATE_RATE; }
static bool is_allpass(int line) { return line % 2 == 0; }

static void *create(Arena *arena, const Layout *layout) {
    Plate *plate = arena_take(arena, 1, sizeof *plate);
    if (!plate)
        return NULL;
    plate->layout = *layout;
    plate->plan[0].taps.groups = plate->plan[1].taps.groups =
        arena_take(arena, (size_t)layout->outs * TAP_GROUPS, sizeof(Row));
    lines_init(&plate->lines, arena, TANK_LINES);
    diffuser_init(&plate->diffuser, arena, layout->ins, STAGES, to_ms(379), layout->rate);
    for (int i = 0; i < TANK_LINES; i++)
        make_line(&plate->lines, arena, i, to_ms(TANK_LENGTHS[i]), layout->rate);
    return arena->failed ? NULL : plate;
}

static Biquad one_pole_as_published(double pole, double rate) {
    if (pole == 0)
        return biquad_one_pole(0);
    double hz = at_most(MATCHED_HZ, rate / 2);
    return biquad_one_pole_through(one_pole_power(at_most(pole, 0.9999), hz, PLATE_RATE), hz, rate);
}

static const DiffuserPlan *plan_input(Plate *plate, const Request *request) {
    const PlateSettings *settings = (const PlateSettings *)request->settings;
    Biquad limit = one_pole_as_published(1 - settings->bandwidth, plate->layout.rate);
    banks_plan(plate->bandwidth, request->now, request->fresh,
               settings->bandwidth < 1 ? &limit : NULL, plate->layout.ins);

    bool published = settings->common.structure == PLATE_PUBLISHED;
    const int *lengths = published ? PUBLISHED_DIFFUSER : OWN_DIFFUSER;
    int count = published ? COUNT_OF(PUBLISHED_DIFFUSER) : STAGES;
    Stage stages[STAGES];
    for (int s = 0; s < count; s++)
        stages[s] = (Stage){to_ms(lengths[s]),
                            at_most(settings->input_diffusion[2 * s / count], MOST_GAIN)};
    return plan_diffuser(&plate->diffuser, request, stages, count, loss_outside_loop(request));
}

static LineDesign design_tank_line(const Request *request, int line) {
    LineDesign design = design_line(request, line, to_ms(TANK_LENGTHS[line]));
    if (request->settings->structure == PLATE_PUBLISHED) {
        design.depth = line % HALF == FIRST_ALLPASS ? design.depth : 0;
        design.hz = request->settings->rate_hz;
        design.turns = line < HALF ? 0 : 0.25;
    }
    return design;
}

/* The paper's coefficient acts after the two delays alone; a decay time acts on every line. */
static void find_losses(double *losses, const Decay *decay, const LinePlan *lines, double rate) {
    find_line_losses(losses, decay, lines, rate);
    for (int i = 0; decay->kind == DECAY_FEEDBACK && i < TANK_LINES; i++)
        losses[i] = is_allpass(i) ? 0 : losses[i];
}

static const LinePlan *plan_tank(Plate *plate, const Request *request) {
    const PlateSettings *settings = (const PlateSettings *)request->settings;
    double rate = plate->layout.rate, losses[TANK_LINES];
    LineDesign designs[TANK_LINES];
    Biquad damping[TANK_LINES];
    for (int i = 0; i < TANK_LINES; i++) {
        designs[i] = design_tank_line(request, i);
        damping[i] = one_pole_as_published(i % HALF == FIRST_DELAY ? settings->damping : 0, rate);
    }
    const LinePlan *lines = plan_lines(&plate->lines, request, designs, TANK_LINES);
    Decay decay = decay_in_force(request->settings);
    find_losses(losses, &decay, lines, rate);
    bool damped = settings->damping > 0 && !settings->common.freeze;
    for (int i = FIRST_DELAY; damped && decay.kind == DECAY_SECONDS && i < TANK_LINES; i += HALF)
        damping[i] = absorption_share(damping[i], &losses[i], rate);
    lines_absorb(&plate->lines, request->now, request->fresh, &decay, losses,
                 damped ? damping : NULL, rate);
    return lines;
}

/* Follows noise of unit power through one half. Returns what leaves its end. */
static double follow_power(const PlatePlan *plan, const double *losses, double *stored) {
    double power = 1;
    for (int i = 0; i < HALF; i++) {
        double gain = is_allpass(i) ? plan->allpass_gain[i / 2] : 0, kept = exp(-2 * losses[i]);
        stored[i] = power / (1 - square(gain) * kept);
        power *= allpass_power(gain, kept);
    }
    return power;
}

/* The input is scaled so that the tank holds the input's level whatever the decay, and the taps so
 * that they give it back. Freezing changes neither. */
static void correct_level(PlatePlan *plan, const Request *request, const LinePlan *lines,
                          double diffuser_power) {
    double losses[TANK_LINES], stored[TANK_LINES];
    Decay decay = request->settings->decay;
    decay.seconds *= (float)frozen_stretch(request);
    find_losses(losses, &decay, lines, request->layout->rate);
    double kept =
        (follow_power(plan, losses, stored) + follow_power(plan, losses + HALF, stored + HALF)) / 2;
    plan->in_gain = (float)sqrt(at_least(1 - kept, 1e-4) / diffuser_power);
    for (int out = 0; out < request->layout->outs; out++) {
        float *gains = plan->taps.gain[out];
        double power = 1e-4;
        for (int i = 0; i < TAPS_AN_OUTPUT; i++)
            power += square(gains[i]) * stored[plan->taps.tap[out][i].line];
        for (int i = 0; i < TAPS_AN_OUTPUT; i++)
            gains[i] /= (float)sqrt(power);
    }
}

static Needs plan(void *network, const Request *request) {
    Plate *plate = network;
    PlatePlan *next = &plate->plan[request->now];
    const PlateSettings *settings = (const PlateSettings *)request->settings;
    bool mono = settings->common.structure == PLATE_PUBLISHED;
    const DiffuserPlan *diffuser = plan_input(plate, request);
    const LinePlan *lines = plan_tank(plate, request);

    next->allpass_gain[0] = (float)-at_most(settings->tank_diffusion[0], MOST_GAIN);
    next->allpass_gain[1] = (float)at_most(settings->tank_diffusion[1], MOST_GAIN);
    /* The left output hears half B first. */
    next->source[0] = mono ? 0 : plate->layout.ins - 1;
    next->source[1] = 0;
    next->in_gain = 1;
    tank_taps_place(&next->taps, plate->layout.outs, lines,
                    loss_outside_loop(request) / frozen_stretch(request));
    tank_taps_colour(&next->taps, request->fresh ? NULL : &plate->plan[!request->now].taps,
                     request);
    dc_blocker_plan(&next->dc_blocker,
                    request->fresh ? NULL : &plate->plan[!request->now].dc_blocker, !mono,
                    plate->layout.rate);
    if (settings->common.level_correct)
        correct_level(next, request, lines, diffuser->power);
    return (Needs){.memory = diffuser->total + 2 * lines_longest(lines), .mono = mono};
}

static int tick(void *network, const Run *run, const Path size[2]) {
    Plate *plate = network;
    return min_int(diffuser_longest_run(&plate->diffuser, run),
                   lines_tick(&plate->lines, run, size));
}

static void run_input(Plate *plate, const Run *run, const float *const *in) {
    Row rows[4];
    const float *limited[] = {rows[0].at, rows[1].at};
    bool filtered = banks_run(plate->bandwidth, run, in, rows, plate->layout.ins);
    diffuser_run(&plate->diffuser, run, filtered ? limited : in, plate->diffused);
}

static void run_tank(Plate *plate, int which, const Run *run) {
    const PlatePlan *plan = &plate->plan[which];
    const Row *rows = lines_read(&plate->lines, which, run);
    Row entering[2];
    for (int half = 0; half < 2; half++) {
        const float *terms[] = {plate->diffused[plan->source[half]].at,
                                rows[!half * HALF + SECOND_DELAY].at};
        run->kernels->sum(entering[half].at, terms, (const float[]){plan->in_gain, 1}, 2,
                          run->count);
    }
    for (int half = 0; half < 2; half++) {
        /* A delay is an allpass with a gain of 0. */
        Allpass stages[HALF];
        for (int i = 0, line = half * HALF; i < HALF; i++, line++)
            stages[i] = (Allpass){rows[line].at, lines_target(&plate->lines, which, run, line),
                                  is_allpass(i) ? plan->allpass_gain[i / 2] : 0, 1};
        run->kernels->allpasses(entering[half].at, entering[half].at, stages, HALF, run->count);
    }
}

static void run_network(void *network, const Run *run, const float *const *in, Row *out) {
    Plate *plate = network;
    run_input(plate, run, in);
    for (int k = 0; k < run_plans(run); k++)
        run_tank(plate, run->now ^ k, run);
    lines_write(&plate->lines, run);
    for (int k = 0; k < run_plans(run); k++) {
        PlatePlan *plan = &plate->plan[run->now ^ k];
        Row *wet = k ? plate->leaving : out;
        tank_taps_run(&plan->taps, plate->lines.rings, run, wet, plate->layout.outs);
        dc_blocker_run(&plan->dc_blocker, run, wet, plate->layout.outs);
    }
    run_blend(run, out, plate->leaving, plate->layout.outs);
}

const Network PLATE_NETWORK = {create, NULL, plan, tick, run_network, sizeof(PlateSettings)};
