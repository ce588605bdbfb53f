/* Finds where the sound begins in several signals, in a few passes over their start. The onset, 20
 * dB under the peak, is sound for certain. Before it, so is what stands clear of the noise, such as
 * a direct sound that came round a corner. Times are in samples at one rate. */
#pragma once

#include <stdbool.h>

enum { NOISE_PARTS = 8 };

typedef struct {
    enum { FINDING_ONSET, FINDING_NOISE, FINDING_SOUND, FINDING_RISE } pass;
    double rate, from;
    double time; /* the earliest so far; a pass need not go beyond it */
    float peak, threshold, noise[NOISE_PARTS];
} FirstSound;

FirstSound first_sound_search(float peak, double end, double rate);
/* Samples from number `first` on, of a signal that has `ratio` times the rate. */
void first_sound_hear(FirstSound *search, const float *samples, int first, int count, double ratio);
/* After all the signals. False if there is no other pass, and `time` is the answer. */
bool first_sound_next_pass(FirstSound *search);
