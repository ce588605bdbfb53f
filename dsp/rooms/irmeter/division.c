#include "dsp/rooms/irmeter/division.h"

#include "dsp/measure/direct_form.h"

enum { FFT_STEPS_A_STEP = 16, MIN_SWEEP_MS = 200 };
static const float AUDIBLE = 0.001F; /* 60 dB under the peak */
/* Of the sweep's mean power: frequencies that are weaker than this are outside its band. The power
 * of an exponential sweep falls as 1 / f, so over ten octaves its top has 1 / ln(1024) = 0.14 of
 * the mean, and loses (0.003 / 0.14)^2, or 0.004 dB. */
static const double BAND_EDGE = 0.003;
/* The sweep has little under this, so the division would raise the recording's drift and rumble.
 * Two octaves under the sweep's start, a second-order high-pass takes 0.02 dB from that. */
static const double LOWEST_HZ = 5;

void division_init(Division *division, Arena *arena) {
    division->fft = fft_create(arena, kernels_choose(NULL), MAX_RECORDING_SAMPLES / 2);
    division->sweep.data = arena_reserve(arena, MAX_RECORDING_SAMPLES, sizeof(float));
    division->recorded.data = arena_reserve(arena, MAX_RECORDING_SAMPLES, sizeof(float));
}

static void enter(Division *division, DivisionPhase phase) {
    division->phase = phase;
    division->at = 0;
}

static void fail(Division *division, JobArray array, const char *text) {
    division->fault = (Fault){array, text, array == JOB_SWEEP ? 0 : division->recorded.channel};
    enter(division, DIVISION_FINISHED);
}

static void begin(Division *division, const Job *job, int channel) {
    const Recording *recording = &job->recordings[channel];
    *division = (Division){division->fft,
                           {&job->sweep, JOB_SWEEP, .data = division->sweep.data},
                           {recording, JOB_RECORDING, channel, division->recorded.data},
                           &division->sweep};
    division->highpass = biquad_highpass(prewarp(LOWEST_HZ, recording->rate));
    int longer = max_int(job->sweep.length, recording->length);
    if (longer > MAX_RECORDING_SAMPLES)
        fail(division, job->sweep.length == longer ? JOB_SWEEP : JOB_RECORDING,
             "is too long: the most is 2097152 samples");
    else if (job->plots[channel].points < division_samples(division, MIN_RESPONSE_MS))
        fail(division, JOB_PLOT, "is too short for a response: it needs 50 ms");
    else
        division->size = power_of_two_above(
            clamp_int(job->sweep.length + recording->length, 2 * TICK, MAX_RECORDING_SAMPLES));
}

void division_begin(Division *division, const Job *job) { begin(division, job, 0); }

/* The sweep's spectrum serves again if the transform has the same size. */
void division_begin_next(Division *division, const Job *job, int channel) {
    DivisionInput sweep = division->sweep;
    int size = division->size;
    begin(division, job, channel);
    if (division->size == size) {
        division->sweep = sweep;
        division->in_hand = &division->recorded;
    }
}

/* The constant part is read through a window, or the sweep's first cycles would count. */
static void scan(Division *division) {
    DivisionInput *signal = division->in_hand;
    int length = signal->source->length, end = division_step_end(division->at, length);
    signal->source->read(signal->source->host, division->at, end - division->at,
                         signal->data + division->at);
    for (int n = division->at; n < end; n++) {
        double weight = square((n + 1.0) * (length - n));
        signal->offset += weight * signal->data[n];
        signal->weight += weight;
        signal->peak = max_float(signal->peak, fabsf(signal->data[n]));
    }
    division->at = end;
    if (!isfinite(signal->offset))
        fail(division, signal->array, "holds NaN or infinity");
    else if (end == length && signal->peak == 0)
        fail(division, signal->array, "is silent");
    else if (end == length)
        enter(division, DIVISION_LOADING);
}

static double without_drift(Division *division, double sample) {
    return direct_form_run(&division->highpass, division->highpass_state,
                           sample - division->recorded.offset / division->recorded.weight);
}

static void load(Division *division) {
    DivisionInput *signal = division->in_hand;
    double scale = 1.0 / signal->peak;
    for (int end = division_step_end(division->at, division->size); division->at < end;
         division->at++) {
        float *sample = signal->data + division->at;
        if (division->at >= signal->source->length)
            *sample = 0;
        else
            *sample =
                (float)(scale *
                        (signal == &division->sweep ? *sample : without_drift(division, *sample)));
        moments_add(&signal->moments, *sample);
        if (fabsf(*sample) > AUDIBLE) {
            signal->start = signal->end ? signal->start : division->at;
            signal->end = division->at + 1;
        }
    }
    if (division->at < division->size)
        return;
    if (division_sweep_length(division) < division_samples(division, MIN_SWEEP_MS))
        fail(division, JOB_SWEEP, "is too short for a sweep: it needs 0.2 s of sound");
    else if (division_last_lag(division) < division_samples(division, MIN_RESPONSE_MS))
        fail(division, JOB_RECORDING, "is too short: it must go on for 50 ms after the sweep");
    else
        enter(division, DIVISION_TRANSFORMING);
}

/* True when the transform is whole. */
static bool transform_on(Division *division, void (*step)(const Fft *, float *, int, int)) {
    int n = division->size / 2, steps = fft_steps(division->fft, n);
    for (int end = min_int(division->at + FFT_STEPS_A_STEP, steps); division->at < end;
         division->at++)
        step(division->fft, division->in_hand->data, n, division->at);
    return division->at == steps;
}

static void transform(Division *division) {
    if (!transform_on(division, fft_forward_step))
        return;
    enter(division, division->in_hand == &division->sweep ? DIVISION_SCANNING : DIVISION_DIVIDING);
    division->in_hand = &division->recorded;
}

/* Y / X within the band, and towards 0 outside it, where there is only noise to be found. */
static void divide(Division *division) {
    int n = division->size / 2;
    const float *x = division->sweep.data;
    float *y = division->recorded.data;
    double edge = square(BAND_EDGE * division->sweep.moments.energy);
    for (int end = division_step_end(division->at, n); division->at < end; division->at++) {
        int re = division->at, im = re + n;
        double power = square(x[re]) + square(x[im]), scale = power / (n * (square(power) + edge));
        float real = y[re] * x[re] + y[im] * x[im], imaginary = y[im] * x[re] - y[re] * x[im];
        y[re] = (float)(scale * real);
        y[im] = (float)(scale * imaginary);
    }
    if (division->at == n)
        enter(division, DIVISION_RETURNING);
}

static void transform_back(Division *division) {
    if (transform_on(division, fft_inverse_step))
        enter(division, DIVISION_FINISHED);
}

bool division_step(Division *division) {
    static void (*const STEPS[DIVISION_FINISHED])(Division *) = {scan, load, transform, divide,
                                                                 transform_back};
    if (division->phase < DIVISION_FINISHED)
        STEPS[division->phase](division);
    return division->phase < DIVISION_FINISHED;
}
