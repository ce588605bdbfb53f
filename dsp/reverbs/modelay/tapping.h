/* Finds a tempo from taps, some of which may be missing or doubled. */
#pragma once

#include <stdbool.h>

enum { TAPPED_BEATS = 4, RECENT_TAPS = 3 };

/* All zeros before the first tap. Times are in ms, and each list has its newest first. */
typedef struct {
    double beats[TAPPED_BEATS]; /* the intervals that the tempo is the mean of */
    double recent[RECENT_TAPS]; /* the intervals between all taps, on the beat or not */
    int beat_count;
    bool has_begun;
    double last, last_on_beat;
} Tapping;

/* Returns the tempo in bpm, or 0 if this tap says nothing about it. */
double tapping_tap(Tapping *tapping, double now_ms);
