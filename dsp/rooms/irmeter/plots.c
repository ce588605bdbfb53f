#include "dsp/rooms/irmeter/plots.h"

#include "dsp/base/numeric.h"
#include "dsp/filters/octaves.h"
#include "dsp/measure/sweep.h"

bool plot_curve(const Job *job, const Analysis *analysis, int *at) {
    const Plot *to = job->plots;
    int band = job->hz > 0 ? clamp_int((int)lround(log2(job->hz / octave_hz(0))), 0, OCTAVES - 1)
                           : ALL_OCTAVES;
    for (int end = min_int(*at + PLOT_POINTS_A_STEP, to->points); *at < end; ++*at) {
        double db = analysis_level_at(analysis, &analysis->curves[band], *at, to->points);
        to->write(to->host, *at, (float)at_least(db, PLOT_FLOOR_DB));
    }
    return *at < to->points;
}

/* One channel of one point reads a whole window, which is enough for a step. */
bool plot_density(const Job *job, const Analysis *analysis, MeanDensity *density, int *at) {
    const Plot *to = job->plots;
    if (*at < to->points) {
        double sample = (double)*at * job->recordings->length / to->points;
        if (sample < analysis->response.start)
            to->write(to->host, (*at)++, 0);
        else if (mean_density_step(density, job->recordings, job->channels, (int)sample))
            to->write(to->host, (*at)++, (float)density->mean);
    }
    return *at < to->points;
}

bool plot_peaks(const Job *job, const Analysis *analysis, PeakSearch *search, int *at) {
    const Plot *to = job->plots;
    if (*at >= to->points)
        return false;
    const Recording *recording = &job->recordings[search->channel];
    float samples[512];
    int first = (int)((double)*at * recording->length / to->points);
    int length = max_int((int)((*at + 1.0) * recording->length / to->points) - first, 1);
    int count = min_int(length - search->read, COUNT_OF(samples));
    recording->read(recording->host, first + search->read, count, samples);
    for (int n = 0; n < count; n++)
        search->peak = max_float(fabsf(samples[n]), search->peak);
    search->read = (search->read + count) % length;
    if (!search->read && ++search->channel == job->channels) {
        double db = 20 * log10((double)search->peak / analysis->response.peak);
        to->write(to->host, (*at)++, (float)clamp(db, PLOT_FLOOR_DB, 0));
        *search = (PeakSearch){0};
    }
    return *at < to->points;
}

bool plot_sweep(const Job *job, int *at) {
    const Plot *to = job->plots;
    for (int end = min_int(*at + PLOT_POINTS_A_STEP, to->points); *at < end; ++*at)
        to->write(to->host, *at, sweep_sample(*at, to->points, job->recordings->rate));
    return *at < to->points;
}
