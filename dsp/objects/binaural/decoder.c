#include "dsp/objects/binaural/decoder.h"

#include "dsp/base/numeric.h"
#include "dsp/objects/binaural/magls.h"

#include <string.h>

/* The filters start with a tick of silence, since convolving that first tick would cost more than
 * all the rest. Sound arrives LEAD_MS after it, in the mean over all directions. */
static const double LENGTH_MS = 8, LEAD_MS = 1, FADE_IN_MS = 0.25, FADE_OUT_MS = 2, SURVEY_MS = 10;

int decoder_length(double rate) { return TICK + ms_to_samples(LENGTH_MS, rate); }

static float window_at(double ms) {
    return ease((float)at_most(at_most(ms / FADE_IN_MS, (LENGTH_MS - ms) / FADE_OUT_MS), 1));
}

/* Each channel's taps in turn. Adding up the bins as sinusoids serves any rate alike. */
static void synthesise(const Decoder *decoder, Split spectra, int bins, double bin_hz,
                       float *taps) {
    int channels = ambi_channels(decoder->order), length = decoder_length(decoder->rate);
    for (int n = TICK; n < length; n++) {
        double ms = 1000 * (n - TICK) / decoder->rate,
               step = 2 * PI * bin_hz * (ms - LEAD_MS) / 1000;
        double step_re = cos(step), step_im = sin(step), re = cos(step / 2), im = sin(step / 2);
        float sums[MAX_CHANNELS] = {0};
        for (int k = 0; k < bins; k++) {
            Split bin = split_from(spectra, k * channels);
            for (int c = 0; c < channels; c++)
                sums[c] += (float)re * bin.re[c] - (float)im * bin.im[c];
            double turned = re * step_re - im * step_im;
            im = re * step_im + im * step_re;
            re = turned;
        }
        for (int c = 0; c < channels; c++)
            taps[c * length + n] = sums[c] * window_at(ms) * (float)(2 * bin_hz / decoder->rate);
    }
}

static void read_taps(void *taps, int first, int count, float *to) {
    memcpy(to, (const float *)taps + first, sizeof *to * count);
}

static bool changes_sign_in_a_mirror(int channel) {
    int order = ambi_order_of(channel);
    return channel < order * order + order;
}

static bool add_ear(Decoder *decoder, Arena *arena, Arena *scratch, const Survey *survey, int ear) {
    int channels = ambi_channels(decoder->order), length = decoder_length(decoder->rate);
    int bins = (int)at_most(decoder->rate / 2 / survey->bin_hz + 0.5, survey->bins);
    Split spectra = magls_design(scratch, survey, ear, decoder->order, bins);
    float *taps = arena_take(scratch, (size_t)channels * length, sizeof *taps);
    float *filters = arena_take(arena, channels * filter_floats(length), sizeof *filters);
    if (scratch->failed || arena->failed)
        return false;
    synthesise(decoder, spectra, bins, survey->bin_hz, taps);
    for (int c = 0; c < channels; c++) {
        FilterBuild build = {decoder->fft, filters + c * filter_floats(length), read_taps,
                             taps + c * length, length};
        while (filter_build_step(&build)) {
        }
        int out = decoder->is_symmetric ? changes_sign_in_a_mirror(c) : ear;
        decoder->routes[decoder->route_count++] =
            (Route){c, out, build.filter, .starts_late = true};
    }
    return true;
}

Decoder *decoder_create(const Head *head, int order, double rate, const Kernels *kernels) {
    Arena arena = {0}, scratch = {0};
    bool is_symmetric = head_is_symmetric(head);
    int ears = is_symmetric ? 1 : EARS;
    Decoder *decoder = arena_take(&arena, 1, sizeof *decoder);
    const Fft *fft = fft_create(&arena, kernels, filter_largest_fft(decoder_length(rate)));
    const Survey *survey = survey_create(&scratch, kernels, head, ears, LEAD_MS, SURVEY_MS);
    bool is_made = survey && !arena.failed;
    if (is_made)
        *decoder =
            (Decoder){.order = order, .rate = rate, .is_symmetric = is_symmetric, .fft = fft};
    for (int ear = 0; is_made && ear < ears; ear++)
        is_made = add_ear(decoder, &arena, &scratch, survey, ear);
    arena_release(&scratch);
    if (!is_made) {
        arena_release(&arena);
        return NULL;
    }
    decoder->arena = arena;
    return decoder;
}

void decoder_destroy(Decoder *decoder) {
    if (decoder) {
        Arena arena = decoder->arena;
        arena_release(&arena);
    }
}
