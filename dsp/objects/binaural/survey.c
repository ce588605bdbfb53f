#include "dsp/objects/binaural/survey.h"

#include "dsp/base/numeric.h"
#include "dsp/convolution/fft.h"

#include <string.h>

/* Where nothing was measured, as under most heads, the nearest response stands in. It counts just
 * enough to keep the fit from running wild there. */
static const float HOLE_DEGREES = 12, HOLE_WEIGHT = 0.1F;

typedef struct {
    const Head *head;
    const Measurement *chosen[SURVEY_POINTS];
    double onset, delay, energy; /* their means */
    int first;                   /* sample that is transformed */
    const Fft *fft;
    float *data;
    float *angles; /* of each of the transform's values, in radians a sample */
    Split shift;   /* what each is multiplied by, for a response with this delay: */
    float shifted_delay;
} Surveyor;

static void choose(Surveyor *surveyor, FitPoint *points) {
    const Head *head = surveyor->head;
    const double share = 1.0 / (EARS * SURVEY_POINTS);
    for (int p = 0; p < SURVEY_POINTS; p++) {
        Direction to = spiral_direction(p, SURVEY_POINTS);
        const Measurement *m = surveyor->chosen[p] = head_nearest(head, to);
        bool is_hole = cosine_between(m->from, to) < cos(HOLE_DEGREES * PI / 180);
        points[p] = is_hole ? (FitPoint){to, HOLE_WEIGHT} : (FitPoint){m->from, 1};
        for (int ear = 0; ear < EARS; ear++) {
            surveyor->onset += share * response_onset(head, m->response[ear]);
            surveyor->delay += share * m->delay[ear];
            surveyor->energy += share * response_energy(head, m->response[ear]);
        }
    }
}

static void transform(const Surveyor *surveyor, int bins, const float *samples, int count) {
    memset(surveyor->data, 0, sizeof(float) * 2 * bins);
    memcpy(surveyor->data, samples, sizeof(float) * min_int(count, 2 * bins));
    for (int step = 0; step < fft_steps(surveyor->fft, bins); step++)
        fft_forward_step(surveyor->fft, surveyor->data, bins, step);
}

/* The transform keeps its own order, which the phases of a delay of one sample give away. Half of
 * its frequencies are negative. */
static void find_angles(const Surveyor *surveyor, int bins) {
    transform(surveyor, bins, (const float[]){0, 1}, 2);
    for (int i = 0; i < bins; i++)
        surveyor->angles[i] = -atan2f(surveyor->data[bins + i], surveyor->data[i]);
}

static void set_shift(Surveyor *surveyor, int bins, float delay) {
    double late = surveyor->first - surveyor->onset + delay - surveyor->delay;
    double gain = 1 / sqrt(at_least(surveyor->energy, 1e-30));
    surveyor->shifted_delay = delay;
    for (int i = 0; i < bins; i++) {
        surveyor->shift.re[i] = (float)(gain * cos(surveyor->angles[i] * late));
        surveyor->shift.im[i] = (float)(-gain * sin(surveyor->angles[i] * late));
    }
}

static void add_spectrum(Surveyor *surveyor, Survey *survey, int point, int ear) {
    const Measurement *m = surveyor->chosen[point];
    int bins = survey->bins, first = surveyor->first;
    if (point == 0 || m->delay[ear] != surveyor->shifted_delay)
        set_shift(surveyor, bins, m->delay[ear]);
    transform(surveyor, bins, m->response[ear] + first, surveyor->head->length - first);
    Split x = {surveyor->data, surveyor->data + bins}, by = surveyor->shift;
    for (int i = 0; i < bins; i++) {
        float angle = surveyor->angles[i], im = x.re[i] * by.im[i] + x.im[i] * by.re[i];
        int at = (int)(fabsf(angle) * (float)(bins / PI)) * SURVEY_POINTS + point;
        survey->spectra[ear].re[at] = x.re[i] * by.re[i] - x.im[i] * by.im[i];
        survey->spectra[ear].im[at] = angle < 0 ? -im : im;
    }
}

static Split take_split(Arena *arena, size_t count) {
    float *re = arena_take(arena, count, sizeof *re);
    return (Split){re, arena_take(arena, count, sizeof *re)};
}

Survey *survey_create(Arena *arena, const Kernels *kernels, const Head *head, int ears,
                      double lead_ms, double ms) {
    int bins = max_int(power_of_two_above(ms_to_samples(ms, head->rate)) / 2, TICK);
    Survey *survey = arena_take(arena, 1, sizeof *survey);
    Surveyor *surveyor = arena_take(arena, 1, sizeof *surveyor);
    if (arena->failed)
        return NULL;
    surveyor->head = head;
    surveyor->fft = fft_create(arena, kernels, bins);
    surveyor->data = arena_take(arena, 2 * (size_t)bins, sizeof(float));
    surveyor->angles = arena_take(arena, bins, sizeof(float));
    surveyor->shift = take_split(arena, bins);
    for (int ear = 0; ear < ears; ear++)
        survey->spectra[ear] = take_split(arena, (size_t)bins * SURVEY_POINTS);
    if (arena->failed)
        return NULL;
    survey->bins = bins;
    survey->bin_hz = head->rate / (2 * bins);
    choose(surveyor, survey->points);
    surveyor->first = max_int((int)surveyor->onset - ms_to_samples(lead_ms, head->rate), 0);
    find_angles(surveyor, bins);
    for (int ear = 0; ear < ears; ear++)
        for (int p = 0; p < SURVEY_POINTS; p++)
            add_spectrum(surveyor, survey, p, ear);
    return survey;
}
