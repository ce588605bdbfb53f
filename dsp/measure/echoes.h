/* Single echoes in a response: how dense they are, and which stand out. */
#pragma once

#include "dsp/measure/recording.h"

#include <stdbool.h>

enum { DENSITY_WINDOW_MS = 20, ECHO_SEARCH_MS = 100, MAX_ECHOES = 8 };

/* The normalised echo density around a sample: the share of samples beyond the
 * standard deviation, over that share in Gaussian noise. 0 for one echo; near 1 once they fuse.
 *
 * It and its window are from Abel and Huang (2006). */
double echo_density(const Recording *recording, int centre);

/* The mean of that over several channels, which takes a step for each. */
typedef struct {
    int channel;
    double mean;
} MeanDensity;

/* True when `mean` is whole. The next call then begins anew. */
bool mean_density_step(MeanDensity *density, const Recording *recordings, int channels, int centre);

/* The start of a response, a millisecond at a time. */
typedef struct {
    float peak[ECHO_SEARCH_MS], peak_ms[ECHO_SEARCH_MS]; /* the largest sample, and its time */
} Onset;

void onset_add(Onset *onset, const float *samples, int first, int count, double rate);

/* Strongest first. */
typedef struct {
    int count;
    float ms[MAX_ECHOES], peak[MAX_ECHOES];
} Echoes;

Echoes echoes_find(const Onset *onset);
/* Which is the strongest in that time; -1 if there is none. */
int echoes_between(const Echoes *echoes, double from_ms, double to_ms);
