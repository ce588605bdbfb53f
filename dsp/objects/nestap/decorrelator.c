#include "dsp/objects/nestap/decorrelator.h"

#include "dsp/base/numeric.h"

/* The delay keeps an output from the first. Many outputs need the last allpass too, to keep them
 * from each other. */
static const Stage STAGES[] = {{5.7, 0, 3.1}, {7.3, 0.6}, {11.9, 0.6}, {17.3, 0.6}};
static const double SECOND_SHARE = 0.4; /* of the amplitude; more would colour the output more */

static int stages_for(int signals) { return min_int(3 * signals, COUNT_OF(STAGES)); }

void decorrelator_init(Decorrelator *decorrelator, Arena *arena, DelayMemory *memory, int signals,
                       double rate) {
    diffuser_init(&decorrelator->once, arena, memory, signals, STAGES, stages_for(signals), rate);
    diffuser_init(&decorrelator->twice, arena, memory, signals, STAGES, stages_for(signals), rate);
    decorrelator->second = arena_take(arena, (size_t)signals, sizeof(Row));
}

void decorrelator_prepare(Decorrelator *decorrelator, const Decorrelator *previous, double loss,
                          Update *update) {
    int stages = decorrelator->once.capacity;
    diffuser_prepare(&decorrelator->once, &previous->once, STAGES, stages, loss, update);
    diffuser_prepare(&decorrelator->twice, &previous->twice, STAGES, stages, loss, update);
    /* They make up for what a short decay takes from A. */
    double power = decorrelator->once.power;
    decorrelator->once_gain =
        gain_after(previous->once_gain, sqrt((1 - square(SECOND_SHARE)) / power));
    decorrelator->twice_gain = gain_after(previous->twice_gain, SECOND_SHARE / power);
}

void decorrelator_run(Decorrelator *decorrelator, const Block *block, const Row *first,
                      Row *further) {
    int signals = decorrelator->once.signals;
    const float *from[NESTAP_MOST_CHANNELS] = {0};
    for (int i = 0; i < signals; i++)
        from[i] = first->at;
    diffuser_run(&decorrelator->once, block, from, further);
    for (int i = 0; i < signals; i++)
        from[i] = further[i].at;
    diffuser_run(&decorrelator->twice, block, from, decorrelator->second);
    for (int i = 0; i < signals; i++) {
        block_scale(block, further[i].at, decorrelator->once_gain, further[i].at);
        block_add(block, further[i].at, further[i].at, decorrelator->twice_gain,
                  decorrelator->second[i].at);
    }
}
