#include "dsp/effect/duck.h"

#include "dsp/base/numeric.h"

/* The hold bridges the zero crossings of a low note, and counts as part of the release. */
static const double HOLD_MS = 15;

void duck_set(Duck *duck, const EffectSettings *settings, bool fresh, double rate) {
    double ticks_a_ms = rate / (1000 * TICK);
    duck->threshold = settings->bypass ? INFINITY : (float)db_to_gain(settings->threshold_db);
    duck->depth_db = settings->duck_db;
    duck->hold = (float)(HOLD_MS * ticks_a_ms);
    duck->release = (float)at_least((settings->release_ms - HOLD_MS) * ticks_a_ms, 1);
    if (fresh) {
        duck->share = 0;
        smooth_gain_rest(&duck->gain, 1, rate);
    }
}

void duck_tick(Duck *duck, float peak) {
    if (peak >= duck->threshold && duck->depth_db > 0) {
        duck->held = duck->hold;
        duck->share = 1;
    } else if (duck->held > 0) {
        duck->held--;
    } else {
        duck->share = max_float(duck->share - 1 / duck->release, 0);
    }
    duck->gain.target = duck->share > 0 ? (float)db_to_gain(-duck->depth_db * duck->share) : 1;
}
