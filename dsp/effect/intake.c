#include "dsp/effect/intake.h"

#include "dsp/base/numeric.h"

#include <string.h>

enum { LONG_QUIET = 1 << 30 };

void intake_init(Intake *intake, Arena *arena, const Layout *layout, int channels, bool delays) {
    intake->channels = channels;
    intake->ins = layout->ins;
    intake->steerings = layout->steerings;
    intake->heard = arena_take(arena, (size_t)channels + layout->steerings, sizeof(Row));
    intake->fed = arena_take(arena, (size_t)layout->ins, sizeof(Row));
    for (int c = 0; c < channels; c++)
        intake->quiet[c] = LONG_QUIET;
    if (delays)
        intake->predelays =
            rings_create(arena, layout->ins, ms_to_samples(MAX_PREDELAY_MS, layout->rate));
}

void intake_forget(Intake *intake) {
    if (intake->predelays)
        rings_forget(intake->predelays, intake->ins);
}

void intake_plan(Intake *intake, int now, IntakePlan plan) {
    intake->plan[now] = plan;
    if (intake->predelays && !intake->plan[!now].predelay)
        rings_forget(intake->predelays, intake->ins);
}

static float clean(Row *to, const float *from, const Kernels *kernels, int count) {
    if (count < TICK) {
        *to = SILENCE;
        from = memcpy(to->at, from, (size_t)count * sizeof *from);
    }
    return kernels->admit(to->at, from, count);
}

float intake_hear(Intake *intake, const Kernels *kernels, const float *const *in, int channels,
                  int offset, int count) {
    float loudest = 0;
    for (int c = 0; c < intake->channels; c++) {
        intake->peak[c] =
            clean(&intake->heard[c], c < channels ? in[c] + offset : SILENCE.at, kernels, count);
        loudest = max_float(loudest, intake->peak[c]);
    }
    for (int c = 0; c < intake->steerings; c++)
        intake->steers[c] = clean(&intake->heard[intake->channels + c], in[channels + c] + offset,
                                  kernels, count) > 0;
    return loudest;
}

/* What one plan sends towards one input of the network. */
static const float *gather(const Intake *intake, const IntakePlan *plan, const Run *run, int input,
                           Row *spare) {
    if (plan->channels == intake->ins && !plan->mono && plan->before == 1)
        return intake->heard[input].at;
    const float *from[MAX_CHANNELS];
    float gains[MAX_CHANNELS];
    int terms = 0;
    for (int c = plan->mono ? 0 : input; c < plan->channels; c += plan->mono ? 1 : intake->ins)
        from[terms++] = intake->heard[c].at;
    for (int i = 0; i < terms; i++)
        gains[i] = plan->before / (float)terms;
    run->kernels->sum(spare->at, from, gains, terms, run->count);
    return spare->at;
}

static const float *send(Intake *intake, const Run *run, int input) {
    Row *fed = &intake->fed[input], spare;
    const float *now = gather(intake, &intake->plan[run->now], run, input, fed);
    if (!run->fade)
        return now;
    memmove(fed, now, sizeof *fed);
    const float *leaving = gather(intake, &intake->plan[!run->now], run, input, &spare);
    run->kernels->blend(fed->at, leaving, run->fade, run->count);
    return fed->at;
}

static const float *predelay(Intake *intake, const Run *run, int input, const float *sent) {
    Ring *ring = &intake->predelays[input];
    const IntakePlan *now = &intake->plan[run->now];
    run_write_if(run, ring, sent, 1, now->predelay, intake->plan[!run->now].predelay);
    if (!run->fade && now->after == 1)
        return ring_window(ring, now->predelay + run->count);
    Row *fed = &intake->fed[input], leaving;
    for (int k = run_plans(run) - 1; k >= 0; k--) {
        const IntakePlan *plan = &intake->plan[run->now ^ k];
        const float *late = plan->predelay ? ring_window(ring, plan->predelay + run->count) : sent;
        run->kernels->sum(k ? leaving.at : fed->at, &late, &plan->after, 1, run->count);
    }
    run_blend(run, fed, &leaving, 1);
    return fed->at;
}

/* A ring that has had only silence for as far back as it is read need not be written. */
static bool is_idle(const Intake *intake, int channel, int distance) {
    return intake->peak[channel] == 0 && intake->quiet[channel] >= distance;
}

static bool input_is_idle(const Intake *intake, int input, int distance, bool mono) {
    for (int c = mono ? 0 : input; c < intake->channels; c += mono ? 1 : intake->ins)
        if (!is_idle(intake, c, distance))
            return false;
    return true;
}

void intake_run(Intake *intake, const Run *run, const float **feed) {
    const IntakePlan *now = &intake->plan[run->now];
    const IntakePlan *other = run->fade ? &intake->plan[!run->now] : now;
    int farthest = max_int(now->predelay, other->predelay);
    for (int i = 0; i < intake->ins; i++)
        if (input_is_idle(intake, i, farthest, now->mono || other->mono)) {
            feed[i] = SILENCE.at;
            if (intake->predelays)
                rings_forget(&intake->predelays[i], 1);
        } else {
            feed[i] = send(intake, run, i);
            if (intake->predelays && (farthest || run->fade || now->after != 1))
                feed[i] = predelay(intake, run, i, feed[i]);
        }
    for (int c = 0; c < intake->steerings; c++)
        feed[intake->ins + c] =
            intake->steers[c] ? intake->heard[intake->channels + c].at : SILENCE.at;
    for (int c = 0; c < intake->channels; c++)
        intake->quiet[c] =
            intake->peak[c] > 0 ? 0 : min_int(intake->quiet[c] + run->count, LONG_QUIET);
}
