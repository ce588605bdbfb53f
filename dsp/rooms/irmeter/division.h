/* Divides the spectrum of a recording by that of its sweep. What comes out is the response, at each
 * lag behind the sweep.
 *
 * The division is regularised, after O. Kirkeby, P. A. Nelson, H. Hamada and F. Orduna-Bustamante,
 * "Fast deconvolution of multichannel systems using regularization", IEEE Trans. Speech and Audio
 * Processing 6(2), 1998. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/convolution/fft.h"
#include "dsp/filters/biquad.h"
#include "dsp/rooms/irmeter/job.h"

#include <float.h>

enum { MAX_RECORDING_SAMPLES = 1 << 21 }; /* samples: 43 s at 48 kHz, in two buffers of 8 MB */
enum { MIN_RESPONSE_MS = 50 };            /* that can be measured */
enum { DIVISION_SAMPLES_A_STEP = 1024 };

/* The sums of the second and fourth powers. */
typedef struct {
    double energy, fourth;
} Moments;

static inline void moments_add(Moments *moments, double sample) {
    moments->energy += square(sample);
    moments->fourth += square(square(sample));
}

/* About how many samples hold the energy. */
static inline double moments_duration(Moments moments) {
    return square(moments.energy) / at_least(moments.fourth, DBL_MIN);
}

typedef struct {
    const Recording *source;
    JobArray array;
    int channel;
    float *data;
    float peak;
    double offset, weight; /* their ratio is its constant part */
    int start, end;        /* of what is within 60 dB of the peak */
    Moments moments;
} DivisionInput;

typedef enum {
    DIVISION_SCANNING,
    DIVISION_LOADING,
    DIVISION_TRANSFORMING,
    DIVISION_DIVIDING,
    DIVISION_RETURNING,
    DIVISION_FINISHED
} DivisionPhase;

typedef struct {
    Fft *fft;
    DivisionInput sweep, recorded, *in_hand; /* the response takes the recording's place */
    DivisionPhase phase;
    int at; /* how far the phase has got */
    Fault fault;
    int size; /* of the transform, in real samples */
    Biquad highpass;
    double highpass_state[2];
} Division;

void division_init(Division *division, Arena *arena);
/* Of the first channel. The job must last for as long as the division is used. */
void division_begin(Division *division, const Job *job);
/* Of another, once a division of that job is whole. */
void division_begin_next(Division *division, const Job *job, int channel);
/* False once there is nothing left to do. */
bool division_step(Division *division);

/* What comes before 0 has wrapped round to the end, and changed sign. */
static inline float division_response(const Division *division, int lag) {
    float sample = division->recorded.data[lag & (division->size - 1)];
    return lag < 0 ? -sample : sample;
}

static inline int division_sweep_length(const Division *division) {
    return division->sweep.end - division->sweep.start;
}

/* From this lag on, the recording ends before the sweep's top has been answered. */
static inline int division_last_lag(const Division *division) {
    return division->recorded.source->length - division->sweep.end;
}

static inline int division_samples(const Division *division, double ms) {
    return ms_to_samples(ms, division->recorded.source->rate);
}

/* Where a step from `at` ends, in a phase that has `total` samples to go through. */
static inline int division_step_end(int at, int total) {
    return min_int(at + DIVISION_SAMPLES_A_STEP, total);
}
