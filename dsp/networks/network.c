#include "dsp/networks/network.h"

#include "dsp/base/numeric.h"
#include "dsp/base/random.h"

/* Multiples of the golden ratio fill an interval evenly, however many are taken. */
double spread_rate(const Settings *settings, int index) {
    double place = 0.5 + 0.6180339887 * index;
    return settings->rate_hz * (0.7 + 0.6 * (place - (int)place));
}

double spread_phase(const Settings *settings, int index) {
    Random random = random_start((uint32_t)settings->seed, (uint32_t)index);
    return 0.5 + 0.5 * random_signed(&random);
}

Decay decay_in_force(const Settings *settings) {
    Decay decay = settings->decay;
    if (settings->freeze) {
        decay.kind = DECAY_FEEDBACK;
        decay.feedback = 1;
    }
    return decay;
}

double loss_outside_loop(const Request *request) {
    const Decay *decay = &request->settings->decay;
    return decay->kind == DECAY_FEEDBACK ? 0 : decay_loss(decay, 1, request->layout->rate);
}
