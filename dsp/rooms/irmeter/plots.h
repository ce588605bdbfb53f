/* Writes a decay curve, an echo density or a sweep into a job's plot. Each call does a few points
 * from `*at` on, and returns false once the plot is full. */
#pragma once

#include "dsp/measure/analysis.h"
#include "dsp/rooms/irmeter/job.h"

enum { PLOT_POINTS_A_STEP = 128, PLOT_FLOOR_DB = -120 };

bool plot_curve(const Job *job, const Analysis *analysis, int *at);
bool plot_density(const Job *job, const Analysis *analysis, MeanDensity *density, int *at);
bool plot_sweep(const Job *job, int *at);
