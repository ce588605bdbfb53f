#include "dsp/parts/diffuser.h"

#include "dsp/base/numeric.h"

void diffuser_init(Diffuser *diffuser, Arena *arena, int signals, int capacity, double longest_ms,
                   double rate) {
    diffuser->signals = signals;
    diffuser->capacity = capacity;
    diffuser->rings = rings_create(arena, signals * capacity, ms_to_samples(longest_ms, rate));
}

/* It passes g^2 at once, then (1 - g^2)^2 times what the loop keeps, and g^2 of that each time. */
double allpass_power(double gain, double kept) {
    return square(gain) + square(1 - square(gain)) * kept / at_least(1 - square(gain) * kept, 1e-9);
}

const DiffuserPlan *diffuser_plan(Diffuser *diffuser, int now, bool fresh, const Stage *stages,
                                  int count, double loss, double rate) {
    DiffuserPlan *plan = &diffuser->plan[now];
    int in_use = fresh ? 0 : diffuser->plan[!now].stages;
    plan->stages = count;
    plan->shortest = TICK;
    plan->total = 0;
    plan->power = 1;
    for (int i = 0; i < diffuser->signals; i++) {
        Ring *rings = &diffuser->rings[i * diffuser->capacity];
        for (int s = 0; s < count; s++) {
            double scale = i ? 0.77 + 0.2 * scatter(0.41 * s, i * (s + 1)) : 1;
            double ms = stages[s].stagger_ms > 0 ? stages[s].ms + i * stages[s].stagger_ms
                                                 : stages[s].ms * scale;
            plan->length[i][s] = clamp_int(ms_to_samples(ms, rate), 1, ring_reach(&rings[s]));
            rings_fit(&rings[s], 1, plan->length[i][s], s >= in_use);
            plan->shortest = min_int(plan->shortest, plan->length[i][s]);
        }
    }
    for (int s = 0; s < count; s++) {
        plan->gain[s] = (float)stages[s].gain;
        plan->loss[s] = (float)exp(-loss * plan->length[0][s]);
        plan->total +=
            max_int(plan->length[0][s], plan->length[max_int(diffuser->signals - 1, 0)][s]);
        plan->power *= allpass_power(plan->gain[s], square(plan->loss[s]));
    }
    return plan;
}

int diffuser_longest_run(const Diffuser *diffuser, const Run *run) {
    int longest = diffuser->plan[run->now].shortest;
    return run->fade ? min_int(longest, diffuser->plan[!run->now].shortest) : longest;
}

static void run_fading(Diffuser *diffuser, const Run *run, const float *const *from, Row *to) {
    const int used[2] = {diffuser->plan[0].stages, diffuser->plan[1].stages};
    Row stored[2][MAX_STAGES], leaving;
    for (int i = 0; i < diffuser->signals; i++) {
        Ring *rings = &diffuser->rings[i * diffuser->capacity];
        for (int k = 1; k >= 0; k--) {
            int which = run->now ^ k;
            const DiffuserPlan *plan = &diffuser->plan[which];
            Allpass stages[MAX_STAGES];
            for (int s = 0; s < plan->stages; s++)
                stages[s] = (Allpass){ring_window(&rings[s], plan->length[i][s]),
                                      stored[which][s].at, plan->gain[s], plan->loss[s]};
            run->kernels->allpasses(k ? leaving.at : to[i].at, from[i], stages, plan->stages,
                                    run->count);
        }
        run_blend(run, &to[i], &leaving, 1);
        run_write(run, rings, (Row *const[]){stored[0], stored[1]}, used);
    }
}

void diffuser_run(Diffuser *diffuser, const Run *run, const float *const *from, Row *to) {
    const DiffuserPlan *plan = &diffuser->plan[run->now];
    if (run->fade) {
        run_fading(diffuser, run, from, to);
        return;
    }
    for (int i = 0; i < diffuser->signals; i++)
        run->kernels->diffuse(to[i].at, from[i], &diffuser->rings[i * diffuser->capacity],
                              plan->length[i], plan->gain, plan->loss, plan->stages, run->count);
}
