#include "dsp/effect/duck.h"

#include "dsp/base/numeric.h"

/* The hold bridges the zero crossings of a low note, and counts as part of the release. */
static const double HOLD_MS = 15;
static const float LONG_QUIET = 1e7F;

void duck_set(Duck *duck, const EffectSettings *settings, bool fresh, double rate) {
    double ticks_a_ms = rate / (1000 * TICK);
    duck->threshold = settings->bypass ? INFINITY : (float)db_to_gain(settings->threshold_db);
    duck->depth_db = settings->duck_db;
    duck->hold = (float)(HOLD_MS * ticks_a_ms);
    duck->release = (float)at_least((settings->release_ms - HOLD_MS) * ticks_a_ms, 1);
    if (fresh) {
        duck->quiet_ticks = LONG_QUIET;
        smooth_gain_rest(&duck->gain, 1, rate);
    }
}

void duck_tick(Duck *duck, float peak) {
    duck->quiet_ticks = peak >= duck->threshold ? 0 : min_float(duck->quiet_ticks + 1, LONG_QUIET);
    float share = duck->depth_db > 0 ? 1 - (duck->quiet_ticks - duck->hold) / duck->release : 0;
    duck->gain.target = share > 0 ? (float)db_to_gain(-duck->depth_db * min_float(share, 1)) : 1;
}
