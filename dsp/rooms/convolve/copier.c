#include "dsp/rooms/convolve/copier.h"

#include "dsp/base/numeric.h"

#include <string.h>

enum { STEP = 2048, WINDOW = 1 << 16 }; /* samples; enough for the widest ratio of rates */
/* Beyond what any sound file holds, even at the scale of its integers. */
static const float LARGEST = 1e10F;
/* 60 dB under the peak. What comes before the first such sample is not worth a delay. */
static const float AUDIBLE = 1e-3F;

void copier_init(Copier *copier, Arena *arena, size_t capacity, int max_length, double rate) {
    copier->capacity = capacity;
    copier->max_length = max_length;
    copier->rate = rate;
    /* A filter has two floats for each sample past its first row. */
    copier->copies.samples = arena_reserve(arena, capacity / 2 + MAX_ARRAYS * TICK, sizeof(float));
    copier->window = arena_take(arena, WINDOW, sizeof(float));
    resampler_init(&copier->resampler);
}

static void begin_phase(Copier *copier, CopierPhase phase) {
    copier->phase = phase;
    copier->array = copier->at = 0;
    copier->check = 0;
}

void copier_begin(Copier *copier) {
    copier->begin = INFINITY;
    copier->end = copier->ringing_end = copier->longest = 0;
    copier->widest_ratio = 1;
    copier->skip = 0;
    copier->peak = 0;
    memset(copier->head_peaks, 0, sizeof copier->head_peaks);
    begin_phase(copier, COPIER_CHECKING);
}

static void next_array(Copier *copier) {
    copier->array++;
    copier->at = 0;
    copier->check = 0;
}

/* In the arrays' samples, to each side of one. */
static int ringing_of(double ratio) { return ratio == 1 ? 0 : resampler_reach(ratio); }
static double host_ringing_of(double ratio) { return ringing_of(ratio) / ratio; }

static void note_span(Copier *copier, int count) {
    int first = 0, end = count;
    while (end && copier->window[end - 1] == 0)
        end--;
    while (first < end && copier->window[first] == 0)
        first++;
    copier->longest = at_least(copier->longest, (copier->at + count) / copier->ratio);
    if (!end)
        return;
    end += copier->at;
    copier->begin = at_most(copier->begin, (copier->at + first) / copier->ratio);
    copier->end = at_least(copier->end, end / copier->ratio);
    copier->ringing_end =
        at_least(copier->ringing_end, (end + ringing_of(copier->ratio)) / copier->ratio);
    if (host_ringing_of(copier->ratio) > host_ringing_of(copier->widest_ratio))
        copier->widest_ratio = copier->ratio;
}

static void note_sound(Copier *copier, int count) {
    int ringing = ringing_of(copier->ratio);
    note_span(copier, count);
    for (int n = 0, at = copier->at; n < count; n++, at++) {
        float size = fabsf(copier->window[n]);
        copier->peak = max_float(copier->peak, size);
        if (ringing && at < ringing) {
            float *peak = &copier->head_peaks[at * HEAD_PARTS / ringing];
            *peak = max_float(*peak, size);
        }
    }
}

/* Cutting the ringing would change the level and the colour. So the copies start early by as much
 * of it as the arrays' own leading silence has no room for. `trim` leaves none. */
static int lead_for(const Copier *copier) {
    int silent = 0;
    while (!copier->skip && silent < HEAD_PARTS &&
           copier->head_peaks[silent] <= AUDIBLE * copier->peak)
        silent++;
    double ratio = copier->widest_ratio;
    return (int)ceil(ringing_of(ratio) * (1 - (double)silent / HEAD_PARTS) / ratio);
}

static const char *check_step(Copier *copier, const Recording *array) {
    int count = min_int(STEP, array->length - copier->at);
    bool is_first = copier->phase == COPIER_CHECKING;
    array->read(array->host, copier->at, count, copier->window);
    for (int n = 0; n < count; n++) {
        uint32_t bits;
        memcpy(&bits, &copier->window[n], sizeof bits);
        copier->check = 31 * copier->check + (bits ^ bits >> 15);
        if (!(fabsf(copier->window[n]) <= LARGEST))
            return "holds NaN, infinity or an absurd number";
    }
    if (is_first)
        note_sound(copier, count);
    copier->at += count;
    if (copier->at < array->length)
        return NULL;
    if (!is_first && copier->check != copier->checks[copier->array])
        return "changed while it was copied";
    copier->checks[copier->array] = copier->check;
    next_array(copier);
    return NULL;
}

static void trim_step(Copier *copier, const Recording *array) {
    int count = min_int(STEP, array->length - copier->at);
    array->read(array->host, copier->at, count, copier->window);
    first_sound_hear(&copier->first_sound, copier->window, copier->at, count, copier->ratio);
    copier->at += count;
    if (copier->at == array->length || copier->at / copier->ratio >= copier->first_sound.time)
        next_array(copier);
}

/* With silence before and after the array. */
static void read_padded(const Recording *array, int first, int count, float *to) {
    int from = clamp_int(first, 0, array->length),
        end = clamp_int(first + count, from, array->length);
    memset(to, 0, (size_t)count * sizeof *to);
    if (end > from)
        array->read(array->host, from, end - from, to + (from - first));
}

static void copy_step(Copier *copier, const Recording *array) {
    int length = copier->copies.length, at = copier->at, reach = resampler_reach(copier->ratio);
    float *to = copier->copies.samples + (size_t)copier->array * length + at;
    int count = min_int(copier->ratio == 1 ? STEP : STEP / reach + 1, length - at);
    int start = at + copier->skip - copier->copies.lead;
    if (copier->ratio == 1) {
        read_padded(array, start, count, to);
    } else {
        int first = (int)floor(start * copier->ratio) - reach;
        read_padded(array, first, (int)(count * copier->ratio) + 2 * reach + 3, copier->window);
        for (int n = 0; n < count; n++)
            to[n] = resampler_at(&copier->resampler, copier->window,
                                 (start + n) * copier->ratio - first, copier->ratio);
    }
    copier->at += count;
    if (copier->at == length)
        next_array(copier);
}

static const char *why_silent(const Copier *copier, const Supply *supply) {
    if (!supply->files)
        return copier->end > 0 ? NULL : "is empty: it holds only zeros";
    if (copier->end == 0)
        return supply->files->is_cut ? "is silent as far as -max"
                                     : "is silent in the channels used";
    bool is_late = copier->begin - copier->skip + lead_for(copier) >= copier->max_length;
    return is_late ? "is silent as far as -max; 'trim 1' drops the silence" : NULL;
}

/* A file may also go on beyond the part that was read. */
static bool is_cut(const Copier *copier, const SoundFiles *files) {
    return files && (copier->end - copier->skip > copier->max_length + 1 ||
                     (files->is_cut && copier->end > copier->longest - STEP));
}

static void begin_copying(Copier *copier, const Supply *supply, const Source *source, Text *fault) {
    int lead = lead_for(copier), count = supply->map.count;
    int length = (int)at_most(lead + ceil(copier->ringing_end) - copier->skip, copier->max_length);
    const char *silent = why_silent(copier, supply);
    if (silent) {
        supply_name(supply, source, 0, fault);
        text_add(fault, "%s", silent);
    } else if ((double)filter_floats(length) * count > (double)copier->capacity) {
        text_add(fault, "%d %s of %.0f ms are beyond its limit on memory", count,
                 supply->files ? "channels" : "arrays", 1000.0 * length / copier->rate);
    } else {
        copier->copies = (Copies){.samples = copier->copies.samples,
                                  .length = length,
                                  .ringing = (int)host_ringing_of(copier->widest_ratio),
                                  .lead = lead,
                                  .is_cut = is_cut(copier, supply->files)};
        begin_phase(copier, COPIER_COPYING);
    }
}

static const char *array_step(Copier *copier, Supply *supply, const Source *source) {
    Recording array;
    const char *fault = supply_find(supply, source, copier->array, &array);
    if (fault)
        return fault;
    copier->ratio = array.rate / copier->rate;
    if (copier->phase == COPIER_CHECKING && copier->at == 0)
        copier->sizes[copier->array] = array.length;
    if (array.length != copier->sizes[copier->array])
        return "was resized while it was copied";
    if (copier->phase == COPIER_TRIMMING)
        trim_step(copier, &array);
    else if (copier->phase == COPIER_COPYING)
        copy_step(copier, &array);
    else
        return check_step(copier, &array);
    return NULL;
}

static void end_pass(Copier *copier, const Supply *supply, const Source *source, Text *fault) {
    if (copier->phase == COPIER_CHECKING && source->origin.trim && copier->end > 0) {
        copier->first_sound = first_sound_search(copier->peak, copier->end, copier->rate);
        begin_phase(copier, COPIER_TRIMMING);
    } else if (copier->phase == COPIER_TRIMMING && first_sound_next_pass(&copier->first_sound)) {
        begin_phase(copier, COPIER_TRIMMING);
    } else if (copier->phase < COPIER_COPYING) {
        copier->skip = copier->phase == COPIER_TRIMMING ? (int)copier->first_sound.time : 0;
        begin_copying(copier, supply, source, fault);
    } else if (copier->phase == COPIER_COPYING && !supply->files) { /* which cannot change */
        begin_phase(copier, COPIER_RECHECKING);
    } else {
        copier->phase = COPIER_DONE;
        copier->copies.count = supply->map.count;
    }
}

bool copier_step(Copier *copier, Supply *supply, const Source *source, Text *fault) {
    int array = copier->array;
    const char *wrong = array_step(copier, supply, source);
    if (wrong) {
        supply_name(supply, source, array, fault);
        text_add(fault, "%s", wrong);
    } else if (!supply->files && copier->end > copier->max_length + 1) {
        supply_name(supply, source, array, fault);
        text_add(fault, "is too long: it lasts %.0f ms, and -max is %.0f",
                 1000.0 * copier->sizes[array] / (copier->ratio * copier->rate),
                 1000.0 * copier->max_length / copier->rate);
    } else if (copier->array == supply->map.count) {
        end_pass(copier, supply, source, fault);
    }
    return !fault->length;
}
