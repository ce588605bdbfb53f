#include "dsp/rooms/convolve/shaper.h"

enum { STEP = 512 };
/* `length` fades out over its last quarter, but for no longer than a period of 20 Hz. */
static const double LONGEST_FADE_MS = 50;

void shaper_init(Shaper *shaper, const Copies *copies, const Layout *layout, double heard_rate) {
    shaper->copies = copies;
    shaper->layout = *layout;
    pink_init(&shaper->pink, layout->rate, heard_rate);
}

static const float *copy_of(const Shaper *shaper, int array) {
    return shaper->copies->samples + (size_t)array * shaper->copies->length;
}

int shaper_sample_at(const Shaper *shaper, double ms) {
    return shaper->copies->lead + max_int(ms_to_samples(ms, shaper->layout.rate), 1);
}

void shaper_read(const Shaper *shaper, int array, int first, int count, float *to) {
    const float *copy = copy_of(shaper, array);
    const Offset *offset = shaper->shaping.normalize ? &shaper->offsets[array] : &(Offset){0};
    for (int n = 0; n < count; n++) {
        int at = shaper->shaping.reverse ? shaper->length - 1 - (first + n) : first + n;
        int left = shaper->length - at;
        float fade = left < shaper->fade ? ease((float)left / (float)shaper->fade) : 1;
        to[n] = at < 0 || left <= 0 ? 0 : shaper->gain * fade * (copy[at] - offset_at(offset, at));
    }
}

static void begin_centring(Shaper *shaper) {
    shaper->search = offset_search(copy_of(shaper, shaper->array), shaper->copies->length,
                                   shaper->copies->ringing, shaper->layout.rate);
}

static void centre_step(Shaper *shaper) {
    if (offset_step(&shaper->search))
        return;
    shaper->offsets[shaper->array++] = shaper->search.offset;
    if (shaper->array < shaper->copies->count) {
        begin_centring(shaper);
    } else {
        shaper->array = 0;
        shaper->phase = SHAPER_MEASURING;
    }
}

void shaper_begin(Shaper *shaper, const Shaping *shaping) {
    shaper->shaping = *shaping;
    int whole = shaper->copies->length;
    int wanted = shaper_sample_at(shaper, shaper->shaping.length_ms);
    bool is_cut = shaper->shaping.length_ms > 0 && wanted < whole;
    shaper->length = is_cut ? wanted : whole;
    int fade = min_int(shaper->length / 4, ms_to_samples(LONGEST_FADE_MS, shaper->layout.rate));
    shaper->fade = is_cut || shaper->copies->is_cut ? fade : 0;
    shaper->gain = 1;
    shaper->array = shaper->at = 0;
    pink_restart(&shaper->pink);
    begin_centring(shaper);
    shaper->phase = shaper->shaping.normalize ? SHAPER_CENTRING : SHAPER_DONE;
}

/* How many times an input's power the arrays should have. In AmbiX, each order has that of W. */
static int shares_of(const Shaper *shaper) {
    if (shaper->layout.ambi)
        return ambi_order_of(shaper_outs(shaper) - 1) + 1;
    return shaper_is_matrix(shaper) ? shaper_outs(shaper) : shaper->copies->count;
}

/* One gain for all keeps their balance. It gives the outputs, on average, the level of an input. */
static void measure_step(Shaper *shaper) {
    float samples[STEP];
    shaper_read(shaper, shaper->array, shaper->at, STEP, samples);
    pink_add(&shaper->pink, samples, STEP);
    shaper->at += STEP;
    if (shaper->at < shaper->length + shaper->pink.ringing)
        return;
    shaper->at = 0;
    if (++shaper->array < shaper->copies->count)
        return;
    double power = pink_power(&shaper->pink) / shares_of(shaper);
    shaper->gain = (float)(1 / sqrt(at_least(power, 1e-60)));
    shaper->phase = SHAPER_DONE;
}

bool shaper_step(Shaper *shaper) {
    if (shaper->phase == SHAPER_CENTRING)
        centre_step(shaper);
    else if (shaper->phase == SHAPER_MEASURING)
        measure_step(shaper);
    return shaper->phase != SHAPER_DONE;
}
