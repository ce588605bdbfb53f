/* A head's spectra at evenly spread directions, however its own measurements are spread. */
#pragma once

#include "dsp/kernels/kernels.h"
#include "dsp/objects/binaural/head.h"

enum { SURVEY_POINTS = 1024 };

/* The delay that all directions share is taken out, and the mean energy of a response is 1. */
typedef struct {
    FitPoint points[SURVEY_POINTS];
    int bins;
    double bin_hz;       /* bin k lies at k + 0.5 times this */
    Split spectra[EARS]; /* all points of the first bin, then those of the next */
} Survey;

/* Of the first `ears`, over at least `ms` from `lead_ms` before the sound arrives. NULL if the
 * arena fails. */
Survey *survey_create(Arena *arena, const Kernels *kernels, const Head *head, int ears,
                      double lead_ms, double ms);
