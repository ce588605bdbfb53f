#include "dsp/networks/nestap_decorrelator.h"

#include "dsp/base/numeric.h"

/* The delay keeps an output from the first. Many outputs need the last allpass too, to keep them
 * from each other. */
static const Stage STAGES[] = {{5.7, 0, 3.1}, {7.3, 0.6}, {11.9, 0.6}, {17.3, 0.6}};
static const double SECOND_SHARE = 0.4; /* of the amplitude; more would colour the output more */

void decorrelator_init(Decorrelator *decorrelator, Arena *arena, int signals, double rate) {
    double longest_ms = at_least(STAGES[0].ms + signals * STAGES[0].stagger_ms, STAGES[3].ms);
    diffuser_init(&decorrelator->once, arena, signals, COUNT_OF(STAGES), longest_ms, rate);
    diffuser_init(&decorrelator->twice, arena, signals, COUNT_OF(STAGES), longest_ms, rate);
    decorrelator->second = arena_take(arena, (size_t)signals, sizeof(Row));
}

int decorrelator_plan(Decorrelator *decorrelator, const Request *request) {
    int stages = min_int(3 * decorrelator->once.signals, COUNT_OF(STAGES));
    double loss = loss_outside_loop(request), rate = request->layout->rate;
    diffuser_plan(&decorrelator->twice, request->now, request->fresh, STAGES, stages, loss, rate);
    const DiffuserPlan *plan = diffuser_plan(&decorrelator->once, request->now, request->fresh,
                                             STAGES, stages, loss, rate);
    /* They make up for what a short decay takes from A. */
    decorrelator->gains[request->now][0] = (float)sqrt((1 - square(SECOND_SHARE)) / plan->power);
    decorrelator->gains[request->now][1] = (float)(SECOND_SHARE / plan->power);
    return 2 * plan->total;
}

void decorrelator_run(Decorrelator *decorrelator, const Run *run, const Row *first, Row *further) {
    int signals = decorrelator->once.signals;
    const float *from[NESTAP_MOST_CHANNELS] = {0};
    for (int i = 0; i < signals; i++)
        from[i] = first->at;
    diffuser_run(&decorrelator->once, run, from, further);
    for (int i = 0; i < signals; i++)
        from[i] = further[i].at;
    diffuser_run(&decorrelator->twice, run, from, decorrelator->second);
    for (int i = 0; i < signals; i++) {
        Row leaving;
        for (int k = run_plans(run) - 1; k >= 0; k--)
            run->kernels->sum(k ? leaving.at : further[i].at,
                              (const float *[]){further[i].at, decorrelator->second[i].at},
                              decorrelator->gains[run->now ^ k], 2, run->count);
        run_blend(run, &further[i], &leaving, 1);
    }
}
