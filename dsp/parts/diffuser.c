#include "dsp/parts/diffuser.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

void diffuser_init(Diffuser *diffuser, Arena *arena, int signals, const double *longest_ms,
                   int capacity, double rate) {
    diffuser->signals = signals;
    diffuser->capacity = capacity;
    diffuser->rings = arena_take(arena, (size_t)signals * (size_t)capacity, sizeof(Ring));
    for (int stage = 0; stage < capacity; stage++) {
        Ring *rings = rings_create(arena, signals, ms_to_samples(longest_ms[stage], rate));
        for (int i = 0; rings && i < signals; i++)
            diffuser->rings[i * capacity + stage] = rings[i];
    }
}

/* An allpass with loss a passes g^2 at once, then (1 - g^2)^2 a^2, and (g a)^2 of that each time.
 */
static double stage_power(double gain, double loss) {
    return square(gain) +
           square((1 - square(gain)) * loss) / at_least(1 - square(gain * loss), 1e-9);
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
        Random random = random_start(0, (uint32_t)i);
        rings_forget(rings + in_use, diffuser->capacity - in_use);
        for (int s = 0; s < count; s++) {
            double scale = i ? 0.86 + 0.11 * random_signed(&random) : 1;
            plan->length[i][s] =
                clamp_int(ms_to_samples(stages[s].ms * scale, rate), 1, ring_reach(&rings[s]));
            plan->shortest = min_int(plan->shortest, plan->length[i][s]);
        }
    }
    for (int s = 0; s < count; s++) {
        plan->gain[s] = (float)stages[s].gain;
        plan->loss[s] = (float)exp(-loss * plan->length[0][s]);
        plan->total += plan->length[0][s];
        plan->power *= stage_power(plan->gain[s], plan->loss[s]);
    }
    return plan;
}

int diffuser_longest_run(const Diffuser *diffuser, const Run *run) {
    int longest = diffuser->plan[run->now].shortest;
    return run->fade ? min_int(longest, diffuser->plan[!run->now].shortest) : longest;
}

void diffuser_run(Diffuser *diffuser, const Run *run, const float *const *from, Row *to) {
    const int used[2] = {diffuser->plan[0].stages, diffuser->plan[1].stages};
    Row stored[2][MAX_STAGES], leaving;
    for (int i = 0; i < diffuser->signals; i++) {
        Ring *rings = &diffuser->rings[i * diffuser->capacity];
        for (int k = run_plans(run) - 1; k >= 0; k--) {
            int which = run->now ^ k;
            const DiffuserPlan *plan = &diffuser->plan[which];
            Allpass stages[MAX_STAGES];
            for (int s = 0; s < plan->stages; s++)
                stages[s] = (Allpass){ring_window(&rings[s], plan->length[i][s]),
                                      run_target(run, &rings[s], &stored[which][s]), plan->gain[s],
                                      plan->loss[s]};
            run->kernels->allpasses(k ? leaving.at : to[i].at, from[i], stages, plan->stages,
                                    run->count);
        }
        run_blend(run, &to[i], &leaving, 1);
        run_write(run, rings, (Row *const[]){stored[0], stored[1]}, used);
    }
}
