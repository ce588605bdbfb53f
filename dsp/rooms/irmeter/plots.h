/* Writes a decay curve, an echo density, peak levels or a sweep into a job's plot. Each call does a
 * little from point `*at` on, and returns false once the plot is full. */
#pragma once

#include "dsp/measure/analysis.h"
#include "dsp/rooms/irmeter/job.h"

enum { PLOT_POINTS_A_STEP = 128, PLOT_FLOOR_DB = -120 };

/* Within the stretch of one point. Begin with zeros. */
typedef struct {
    int channel, read;
    float peak;
} PeakSearch;

bool plot_curve(const Job *job, const Analysis *analysis, int *at);
bool plot_density(const Job *job, const Analysis *analysis, MeanDensity *density, int *at);
bool plot_peaks(const Job *job, const Analysis *analysis, PeakSearch *search, int *at);
bool plot_sweep(const Job *job, int *at);
