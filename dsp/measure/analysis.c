#include "dsp/measure/analysis.h"

#include "dsp/base/numeric.h"
#include "dsp/measure/screening.h"

enum { SCAN_SAMPLES = 1024, ROWS_A_STEP = 8, MAX_MIXING_MS = 1000 };
/* The early part of C50, the shortest time that any figure needs. */
enum { MIN_SOUND_MS = 50 };
/* A sound that is loud this soon after a first sample other than 0 began before the recording. */
enum { UNDERWAY_MS = 5 };
/* Noise has an echo density of 1. A window of 20 ms at 48 kHz holds about 640 samples' worth of it,
 * so the reading scatters by at most sqrt(0.68 / 0.32 / 640) = 0.06. Noise therefore soon passes
 * the first of these, and does not fall to the second. */
static const double FUSED_DENSITY = 0.9, SPARSE_DENSITY = 0.6;

void analysis_init(Analysis *analysis, Arena *arena) {
    envelope_init(&analysis->envelope, arena, kernels_choose(NULL));
    envelope_init(&analysis->further, arena, kernels_choose(NULL));
}

static void enter(Analysis *analysis, AnalysisPhase phase) {
    analysis->phase = phase;
    analysis->channel = analysis->at = 0;
}

/* Goes on to the next channel's phase `again`, or after the last to `then`. */
static void end_channel(Analysis *analysis, AnalysisPhase again, AnalysisPhase then) {
    analysis->phase = again;
    analysis->at = 0;
    if (++analysis->channel == analysis->response.channels)
        enter(analysis, then);
}

static void fail(Analysis *analysis, const char *fault) {
    analysis->fault = (ChannelFault){fault, analysis->channel};
    enter(analysis, ANALYSIS_FINISHED);
}

void analysis_begin(Analysis *analysis, const Recording *recordings, int channels) {
    analysis->response = (Response){recordings, channels, .start = recordings->length};
    analysis->fault = analysis->no_response = (ChannelFault){0};
    analysis->measures = (Measures){.is_of_pair = channels == 2};
    analysis->density = (MeanDensity){0};
    enter(analysis, ANALYSIS_SCANNING);
    if (recordings->length < 1)
        fail(analysis, "is empty");
    else if (recordings->length > MAX_RESPONSE_SECONDS * recordings->rate)
        fail(analysis, ANALYSIS_TOO_LONG);
}

/* Reads on in the channel that is in hand, up to `end`. Returns how many samples. */
static int read_on(Analysis *analysis, int end, float to[SCAN_SAMPLES]) {
    const Recording *recording = &analysis->response.recordings[analysis->channel];
    int count = min_int(SCAN_SAMPLES, end - analysis->at);
    recording->read(recording->host, analysis->at, count, to);
    analysis->at += count;
    return count;
}

static void scan(Analysis *analysis) {
    Response *response = &analysis->response;
    float samples[SCAN_SAMPLES], *peak = &response->peaks[analysis->channel];
    int first = analysis->at, count = read_on(analysis, response->recordings->length, samples);
    int end = 0;
    for (int n = 0; n < count; n++) {
        if (!isfinite(samples[n])) {
            fail(analysis, "holds NaN or infinity");
            return;
        }
        *peak = max_float(*peak, fabsf(samples[n]));
        end = samples[n] != 0 ? first + n + 1 : end;
    }
    response->end = max_int(response->end, end);
    response->peak = max_float(response->peak, *peak);
    if (analysis->at < response->recordings->length)
        return;
    if (*peak == 0)
        fail(analysis, "is silent");
    else
        end_channel(analysis, ANALYSIS_SCANNING, ANALYSIS_SEEKING);
}

static void seek(Analysis *analysis) {
    Response *response = &analysis->response;
    float samples[SCAN_SAMPLES], onset = response->peaks[analysis->channel] / PEAK_OVER_ONSET;
    int first = analysis->at, count = read_on(analysis, response->end, samples), n = 0;
    while (n < count && !(fabsf(samples[n]) >= onset))
        n++;
    if (n == count && analysis->at < response->end)
        return;
    response->starts[analysis->channel] = first + n;
    response->start = min_int(response->start, first + n);
    if (response->end - (first + n) < ms_to_samples(MIN_SOUND_MS, response->recordings->rate))
        fail(analysis, "is too short: it needs 50 ms of sound");
    else
        end_channel(analysis, ANALYSIS_SEEKING, ANALYSIS_FILTERING);
}

bool analysis_filter_on(Analysis *analysis, int channel, int *at, Frames *frames) {
    const Response *response = &analysis->response;
    Envelope *own = analysis_envelope_for(analysis, channel);
    int summed = own->bins;
    for (int i = 0; i < ROWS_A_STEP && response->start + *at < response->end; i++) {
        Row row;
        int count = response_read(response, channel, *at, response->peak, &row);
        *at += count;
        if (frames)
            frames_add(frames, row.at, count);
        envelope_add(own, &row, count);
    }
    for (int band = 0; channel && band < ENVELOPE_BANDS; band++)
        for (int bin = summed + 1; bin <= own->bins; bin++)
            analysis->envelope.totals[band][bin] += own->totals[band][bin];
    return response->start + *at == response->end;
}

static void filter(Analysis *analysis) {
    if (!analysis->at) {
        double rate = analysis->response.recordings->rate;
        envelope_begin(analysis_envelope_for(analysis, analysis->channel), 1, rate);
        frames_begin(&analysis->frames, rate);
    }
    if (analysis_filter_on(analysis, analysis->channel, &analysis->at, &analysis->frames))
        analysis->phase = ANALYSIS_SCREENING;
}

static void screen(Analysis *analysis) {
    int channel = analysis->channel;
    const Recording *recording = &analysis->response.recordings[channel];
    float first;
    recording->read(recording->host, 0, 1, &first);
    bool underway = first != 0 && analysis->response.starts[channel] <
                                      ms_to_samples(UNDERWAY_MS, recording->rate);
    if (!analysis->no_response.text)
        analysis->no_response = (ChannelFault){
            screening_fault(&analysis->frames, analysis_envelope_for(analysis, channel), underway),
            channel};
    end_channel(analysis, ANALYSIS_FILTERING, ANALYSIS_FITTING);
}

static void fit(Analysis *analysis) {
    int band = analysis->at++;
    DecayCurve *curve = &analysis->curves[band];
    *curve = decay_curve_fit(&analysis->envelope, band);
    if (band < OCTAVES) {
        measures_read_octave(&analysis->measures, curve);
        return;
    }
    direct_ratio_begin(&analysis->direct, &analysis->response, curve);
    enter(analysis, ANALYSIS_WEIGHING);
}

static void weigh_direct_sound(Analysis *analysis) {
    if (direct_ratio_step(&analysis->direct))
        return;
    measures_read_whole(&analysis->measures, &analysis->curves[ALL_OCTAVES], &analysis->direct);
    enter(analysis, ANALYSIS_MIXING);
}

/* The echoes have fused when they are dense, not to be sparse again while the decay stands above
 * the noise. */
static void follow_density(Analysis *analysis) {
    const Response *response = &analysis->response;
    double ms = DENSITY_WINDOW_MS / 2.0 + analysis->at;
    double last_ms =
        1000 * analysis->curves[ALL_OCTAVES].end * envelope_bin_seconds(&analysis->envelope);
    if (ms > at_most(MAX_MIXING_MS, last_ms) - DENSITY_WINDOW_MS / 2.0) {
        enter(analysis, analysis->measures.is_of_pair ? ANALYSIS_CORRELATING : ANALYSIS_FINISHED);
        return;
    }
    if (!mean_density_step(&analysis->density, response->recordings, response->channels,
                           response->start + ms_to_samples(ms, response->recordings->rate)))
        return;
    analysis->at++;
    if (analysis->density.mean < SPARSE_DENSITY)
        analysis->measures.mixing_ms = 0;
    else if (analysis->density.mean >= FUSED_DENSITY && analysis->measures.mixing_ms == 0)
        analysis->measures.mixing_ms = ms;
}

static void correlate(Analysis *analysis) {
    if (!analysis->at++)
        iacc_begin(&analysis->iacc, &analysis->response, analysis->curves, &analysis->further);
    if (iacc_step(&analysis->iacc))
        return;
    for (IaccPart part = 0; part < IACC_PARTS; part++)
        for (int octave = 0; octave < OCTAVES; octave++)
            analysis->measures.iacc[part][octave] = iacc_coefficient(&analysis->iacc, part, octave);
    enter(analysis, ANALYSIS_FINISHED);
}

double analysis_level_at(const Analysis *analysis, const DecayCurve *curve, int point, int points) {
    const Recording *recording = analysis->response.recordings;
    double sample = (double)point * recording->length / points;
    return decay_curve_level(curve, (sample - analysis->response.start) / recording->rate);
}

bool analysis_step(Analysis *analysis) {
    static void (*const STEPS[ANALYSIS_FINISHED])(Analysis *) = {
        scan, seek, filter, screen, fit, weigh_direct_sound, follow_density, correlate};
    if (analysis->phase < ANALYSIS_FINISHED)
        STEPS[analysis->phase](analysis);
    return analysis->phase < ANALYSIS_FINISHED;
}
