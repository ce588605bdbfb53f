#include "dsp/networks/nestap.h"

#include "dsp/base/numeric.h"
#include "dsp/networks/nestap_decorrelator.h"
#include "dsp/networks/nestap_engine.h"

static const Stage DIFFUSER[] = {{1.58, 0.68}, {2.58, 0.68}, {4.06, 0.68}, {6.48, 0.68}};
enum { LONGEST_STAGE_MS = 7, RETIRING_MS = 300 };

typedef struct {
    Engine engine[2];
    Diffuser diffuser;
    Decorrelator decorrelator;
    Bank input_cut[2];
    DcBlocker dc_blocker[2];
    Layout layout;

    int active, active_plan;
    bool switching;     /* during the fade in which the input passes from one engine to the other */
    int retired_plan;   /* of the other engine */
    int retiring_ticks; /* until that is silent */
    int ticks_left;
    bool frozen;
} Nestap;

static void *create(Arena *arena, const Layout *layout) {
    Nestap *nestap = arena_take(arena, 1, sizeof *nestap);
    if (!nestap)
        return NULL;
    nestap->layout = *layout;
    nestap->retiring_ticks = max_int(2, ms_to_samples(RETIRING_MS, layout->rate) / TICK);
    for (int i = 0; i < 2; i++)
        engine_init(&nestap->engine[i], arena, layout);
    diffuser_init(&nestap->diffuser, arena, 1, COUNT_OF(DIFFUSER), LONGEST_STAGE_MS, layout->rate);
    decorrelator_init(&nestap->decorrelator, arena, layout->outs - 1, layout->rate);
    return arena->failed ? NULL : nestap;
}

static bool keeps_engine(const Nestap *nestap, const Request *request) {
    return engine_suits(&nestap->engine[nestap->active], nestap->active_plan, request);
}

static bool fits(const void *network, const Request *request) {
    const Nestap *nestap = network;
    return !nestap->ticks_left || keeps_engine(nestap, request);
}

static void plan_input_cut(Nestap *nestap, const Request *request) {
    double hz = ((const NestapSettings *)request->settings)->input_cut_hz,
           rate = nestap->layout.rate;
    Biquad cut = biquad_lowpass(prewarp(at_least(hz, 20), rate));
    banks_plan(nestap->input_cut, request->now, request->fresh,
               hz > 0 && hz < rate / 2 ? &cut : NULL, 1);
}

static Needs plan(void *network, const Request *request) {
    Nestap *nestap = network;
    double loss = loss_outside_loop(request);
    plan_input_cut(nestap, request);
    const DiffuserPlan *diffuser =
        plan_diffuser(&nestap->diffuser, request, DIFFUSER, COUNT_OF(DIFFUSER), loss);
    int decorrelating = decorrelator_plan(&nestap->decorrelator, request);
    dc_blocker_plan(&nestap->dc_blocker[request->now],
                    request->fresh ? NULL : &nestap->dc_blocker[!request->now],
                    request->settings->structure == NESTAP_OWN, nestap->layout.rate);

    nestap->frozen = request->settings->freeze;
    nestap->switching = !request->fresh && !keeps_engine(nestap, request);
    if (request->fresh)
        nestap->ticks_left = 0;
    if (nestap->switching) {
        nestap->active ^= 1;
        nestap->retired_plan = nestap->active_plan;
        nestap->ticks_left = nestap->retiring_ticks + 1;
    }
    nestap->active_plan = request->now;
    if (request->at_once)
        nestap->ticks_left = 0;
    Request own = *request;
    own.fresh |= nestap->switching;
    int way_round = engine_plan(&nestap->engine[nestap->active], &own, diffuser->power);
    return (Needs){.memory = diffuser->total + way_round + decorrelating};
}

static Run only_plan(const Run *run, int which) {
    return (Run){run->kernels, run->count, run->first, which, NULL};
}

static Run active_run(const Nestap *nestap, const Run *run) {
    return nestap->switching ? only_plan(run, run->now) : *run;
}

static int tick(void *network, const Run *run, const Path size[2]) {
    Nestap *nestap = network;
    Engine *active = &nestap->engine[nestap->active], *retired = &nestap->engine[!nestap->active];
    nestap->switching &= run->fade != NULL;
    Run own = active_run(nestap, run);
    glide_tick(&active->size);
    int longest = min_int(lines_tick(&active->lines, &own, size),
                          min_int(diffuser_longest_run(&nestap->diffuser, run),
                                  diffuser_longest_run(&nestap->decorrelator.once, run)));
    if (nestap->ticks_left && !nestap->frozen)
        nestap->ticks_left--;
    if (!nestap->ticks_left)
        return longest;
    Path path = glide_tick(&retired->size);
    Run old = only_plan(run, nestap->retired_plan);
    return min_int(longest, lines_tick(&retired->lines, &old, (Path[]){path, path}));
}

/* Leaves in `feed` what is the active engine's share of it. */
static void run_retired(Nestap *nestap, const Run *run, Row *feed, Row *out) {
    Row share = SILENCE, weights;
    if (nestap->switching) {
        run_blend(run, &share, feed, 1);
        run_blend(run, feed, &SILENCE, 1);
    }
    Run old = only_plan(run, nestap->retired_plan);
    engine_run(&nestap->engine[!nestap->active], &old, share.at, out);
    float sample = 1.0F / (float)(TICK * nestap->retiring_ticks),
          step = nestap->frozen ? 0 : -sample;
    float left = min_float(sample * (float)(TICK * nestap->ticks_left), 1);
    run->kernels->fade(weights.at, left + step * (float)run->first, step, run->count);
    run->kernels->blend(out->at, SILENCE.at, weights.at, run->count);
}

static void block_dc(Nestap *nestap, const Run *run, Row *out) {
    Row leaving = *out;
    for (int k = 0; k < run_plans(run); k++)
        dc_blocker_run(&nestap->dc_blocker[run->now ^ k], run, k ? &leaving : out, 1);
    run_blend(run, out, &leaving, 1);
}

static void run_network(void *network, const Run *run, const float *const *in, Row *out) {
    Nestap *nestap = network;
    Row cut[2], feed, old_tail;
    const float *source = banks_run(nestap->input_cut, run, in, cut, 1) ? cut[0].at : in[0];
    diffuser_run(&nestap->diffuser, run, &source, &feed);
    if (nestap->ticks_left)
        run_retired(nestap, run, &feed, &old_tail);
    Run own = active_run(nestap, run);
    engine_run(&nestap->engine[nestap->active], &own, feed.at, out);
    if (nestap->ticks_left)
        run->kernels->add(out->at, (const float *[]){old_tail.at}, (const float[]){1}, 1,
                          run->count);
    block_dc(nestap, run, out);
    decorrelator_run(&nestap->decorrelator, run, out, out + 1);
}

const Network NESTAP_NETWORK = {create, fits, plan, tick, run_network, sizeof(NestapSettings)};
