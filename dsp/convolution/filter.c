#include "dsp/convolution/filter.h"

#include "dsp/convolution/partitions.h"

#include <string.h>

enum { SAMPLES_A_STEP = 512, FFT_STEPS_A_STEP = 4 };

/* The level that holds that sample, or else the last. */
static Partitions level_at(int length, int sample) {
    Partitions levels[MAX_LEVELS], found = {.size = TICK, .first = TICK};
    int count = partition(length, levels);
    for (int i = 0; i < count && levels[i].first <= sample; i++)
        found = levels[i];
    return found;
}

size_t filter_floats(int length) {
    Partitions last = level_at(length, length);
    return spectrum_place(last.first + last.count * last.size);
}

int filter_largest_fft(int length) { return level_at(length, length).size; }

/* With silence past the response's end. */
static void fetch(const FilterBuild *build, int first, int count, float *to) {
    int there = clamp_int(build->length - first, 0, count);
    if (there > 0)
        build->read(build->host, first, there, to);
    memset(to + there, 0, (count - there) * sizeof *to);
}

/* A partition is followed by as much silence, and takes on the inverse transform's scale. */
static void fill(const FilterBuild *build, float *spectrum, int size, int first, int count) {
    float *to = spectrum + first, scale = 1.0F / (float)size;
    fetch(build, build->done + first, count, to);
    for (int n = 0; n < count; n++)
        to[n] *= scale;
    memset(to + size, 0, count * sizeof *to);
}

static void build_partition(FilterBuild *build) {
    float *spectrum = build->filter + spectrum_place(build->done);
    int size = level_at(build->length, build->done).size;
    int piece = min_int(size, SAMPLES_A_STEP), fills = size / piece;
    int steps = fills + fft_steps(build->fft, size);
    if (build->step < fills)
        fill(build, spectrum, size, piece * build->step++, piece);
    else
        for (int i = 0; i < FFT_STEPS_A_STEP && build->step < steps; i++)
            fft_forward_step(build->fft, spectrum, size, build->step++ - fills);
    if (build->step == steps) {
        build->done += size;
        build->step = 0;
    }
}

bool filter_build_step(FilterBuild *build) {
    if (build->done == 0) {
        fetch(build, 0, TICK, build->filter);
        build->done = TICK;
    } else if (build->done < build->length) {
        build_partition(build);
    }
    return build->done < build->length;
}
