#include "dsp/reverbs/modelay/tapping.h"

#include "dsp/base/numeric.h"

#include <string.h>

/* Just beyond 300 and 20 bpm. A quicker tap is a switch that bounces, and a slower one a pause. */
static const double SHORTEST_MS = 180, LONGEST_MS = 3100;
static const double PAUSE_BEATS = 2.5;
static const double LEEWAY = 0.2; /* of a beat */

static void push(double *list, int length, double value) {
    memmove(list + 1, list, (size_t)(length - 1) * sizeof *list);
    list[0] = value;
}

static void add_beat(Tapping *tapping, double ms) {
    push(tapping->beats, TAPPED_BEATS, ms);
    tapping->beat_count = min_int(tapping->beat_count + 1, TAPPED_BEATS);
}

static double mean_beat(const Tapping *tapping) {
    double total = 0;
    for (int i = 0; i < tapping->beat_count; i++)
        total += tapping->beats[i];
    return total / max_int(tapping->beat_count, 1);
}

static bool lasts(double ms, int beats, double beat_ms) {
    return fabs(ms - beats * beat_ms) < LEEWAY * beat_ms;
}

/* How many of the last intervals agree on another tempo; 0 if too few do. It takes two, or three
 * where two could be the halves of a beat with a stray tap in it. */
static int intervals_of_new_tempo(const Tapping *tapping, double beat_ms) {
    const double *recent = tapping->recent;
    int needed = tapping->beat_count > 1 && lasts(recent[0] + recent[1], 1, beat_ms) ? 3 : 2;
    for (int i = 0; i < needed; i++)
        if (lasts(recent[i], 1, beat_ms) || !lasts(recent[i], 1, recent[0]))
            return 0;
    return needed;
}

/* False for a tap that is off the beat. */
static bool count_beats(Tapping *tapping, double since_beat) {
    double beat_ms = mean_beat(tapping);
    int agreeing = tapping->beat_count ? intervals_of_new_tempo(tapping, beat_ms) : 1;
    if (agreeing) {
        memcpy(tapping->beats, tapping->recent, sizeof tapping->recent);
        tapping->beat_count = agreeing;
    } else if (lasts(since_beat, 1, beat_ms)) {
        add_beat(tapping, since_beat);
    } else if (lasts(since_beat, 2, beat_ms)) {
        add_beat(tapping, since_beat / 2);
        add_beat(tapping, since_beat / 2);
    } else if (lasts(tapping->recent[0], 1, beat_ms)) {
        add_beat(tapping, tapping->recent[0]);
    } else {
        return false;
    }
    return true;
}

double tapping_tap(Tapping *tapping, double now_ms) {
    double interval = now_ms - tapping->last;
    double pause_ms = tapping->beat_count ? PAUSE_BEATS * mean_beat(tapping) : LONGEST_MS;
    if (!tapping->has_begun || interval > at_most(pause_ms, LONGEST_MS)) {
        *tapping = (Tapping){.has_begun = true, .last = now_ms, .last_on_beat = now_ms};
        return 0;
    }
    if (interval < SHORTEST_MS)
        return 0;
    tapping->last = now_ms;
    push(tapping->recent, RECENT_TAPS, interval);
    if (!count_beats(tapping, now_ms - tapping->last_on_beat))
        return 0;
    tapping->last_on_beat = now_ms;
    return 60000 / mean_beat(tapping);
}
