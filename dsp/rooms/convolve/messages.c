/* convolve~: its messages and its presets. */
#include "dsp/control/table.h"

#include "dsp/base/numeric.h"
#include "dsp/control/param.h"
#include "dsp/rooms/convolve/convolve.h"

#include <string.h>

#define AT(field) offsetof(ConvolveSettings, field)
_Static_assert(sizeof(ConvolveSettings) <= MAX_SETTINGS_BYTES, "the settings must fit in Controls");

enum { LONGEST_MS = 60000 };
static const char *const NAMES[] = {"file", "ready", NULL};

static ConvolveSettings *own(Controls *controls) { return (ConvolveSettings *)controls->bytes; }
static const ConvolveSettings *seen(const Controls *controls) {
    return (const ConvolveSettings *)controls->bytes;
}

/* With -mc the inputs are not known until the host connects them. The loader then has the last
 * word. */
static bool count_fits(const Controls *controls, int count, Text *why) {
    Layout layout = controls->layout;
    layout.ins = controls->multichannel ? controls->connected : layout.ins;
    bool may_fit = !layout.ins && (count < layout.outs || count % layout.outs == 0);
    if (count && count <= MAX_ARRAYS && (may_fit || outs_served_in(&layout, count)))
        return true;
    text_add(why, "%d arrays ", count);
    say_misfit(&layout, why);
    return false;
}

static bool are_names(Words words, Text *why) {
    size_t bytes = 0;
    for (int i = 0; i < words.count; i++) {
        if (!word_at(words, i).name)
            return false;
        bytes += strlen(word_at(words, i).name) + 1;
    }
    if (bytes > MAX_NAME_BYTES)
        text_add(why, "the names have over %d letters in all", MAX_NAME_BYTES);
    return !why->length;
}

static void take_names(Source *source, Words words, bool is_files) {
    Names *names = &source->names;
    source->is_files = is_files;
    source->origin.readings++;
    names->count = words.count;
    for (int i = 0, start = 0; i < words.count; i++) {
        size_t size = strlen(word_at(words, i).name) + 1;
        names->starts[i] = (uint16_t)start;
        memcpy(names->letters + start, word_at(words, i).name, size);
        start += (int)size;
    }
}

static bool set_arrays(Controls *controls, const Param *param, Words words, Text *why) {
    (void)param;
    if (!are_names(words, why) || !count_fits(controls, words.count, why))
        return false;
    take_names(&own(controls)->source, words, false);
    return true;
}

static bool set_files(Controls *controls, const Param *param, Words words, Text *why) {
    (void)param;
    if (!are_names(words, why) || words.count > MAX_ARRAYS)
        return false;
    take_names(&own(controls)->source, words, true);
    return true;
}

static bool set_picks(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    if (words.count > MAX_PICKS || !words_are_numbers(words))
        return false;
    for (int i = 0; i < words.count; i++) {
        double number = word_at(words, i).number;
        if (number != clamp(round(number), param->low, param->high))
            return false;
    }
    Picks *picks = &own(controls)->source.origin.picks;
    picks->count = words.count;
    for (int i = 0; i < words.count; i++)
        picks->at[i] = (uint16_t)(word_at(words, i).number - 1);
    return true;
}

/* Files may yet be refused, so until they are accepted it is what plays, if anything does. */
static const Source *dumped_source(const Controls *controls) {
    const Source *asked = &seen(controls)->source, *accepted = seen(controls)->accepted;
    bool is_in_doubt = asked->is_files && asked->names.count && accepted && accepted->names.count &&
                       accepted->origin.readings != asked->origin.readings;
    return is_in_doubt ? accepted : asked;
}

static void dump_arrays(const Controls *controls, const Param *param, const Sink *sink) {
    const Source *source = dumped_source(controls);
    if (!source->is_files && source->names.count)
        sink->message(sink->host, param->name, names_words(&source->names));
}

/* With no names too, so that the dump of an empty object empties another. */
static void dump_files(const Controls *controls, const Param *param, const Sink *sink) {
    const Source *source = dumped_source(controls);
    if (source->is_files || !source->names.count)
        sink->message(sink->host, param->name, names_words(&source->names));
}

static Word read_pick(const void *picks, int index) {
    return word_number(((const Picks *)picks)->at[index] + 1);
}

static void dump_picks(const Controls *controls, const Param *param, const Sink *sink) {
    const Picks *picks = &dumped_source(controls)->origin.picks;
    sink->message(sink->host, param->name, (Words){picks, picks->count, read_pick});
}

static void dump_trim(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_floats(param, &dumped_source(controls)->origin.trim, 1, sink);
}

static void hold_rate(Controls *controls) {
    float *rate = &own(controls)->source.origin.array_rate;
    *rate = *rate > 0 ? max_float(*rate, MIN_RECORDING_RATE) : 0;
}

static void hold_decay(Controls *controls) {
    float *decay = &own(controls)->tail.decay;
    *decay = *decay > 0 ? max_float(*decay, 0.1F) : 0;
}

static void freeze_if_it_can(Controls *controls) {
    ConvolveSettings *settings = own(controls);
    settings->freeze_is_unchecked = true;
    convolve_play(settings, settings->response);
}

static void settle(Layout *layout) {
    if (layout->ambi)
        layout->outs = ambi_channels(layout->ambi);
}

/* The loader sees to those that are outside, and tells the effect when it is done. */
static const Param PARAMS[] = {
    {"freeze", "", 0, 1, 0, AT(freeze), PARAM_PERFORMER | PARAM_BY_FOOT | PARAM_WHOLE,
     .then = freeze_if_it_can},
    {"normalize", "", 0, 1, 0, AT(shaping.normalize), PARAM_OUTSIDE | PARAM_WHOLE},
    {"length", "ms", 0, LONGEST_MS, 0, AT(shaping.length_ms), PARAM_OUTSIDE | PARAM_JUMPS},
    {"reverse", "", 0, 1, 0, AT(shaping.reverse), PARAM_OUTSIDE | PARAM_WHOLE},
    {"tail", "ms", 0, LATEST_TRANSITION_MS, 0, AT(shaping.tail_ms), PARAM_OUTSIDE | PARAM_JUMPS},
    {"decay", "s", 0, 100, 0, AT(tail.decay), PARAM_RAMPS | PARAM_OFF_IS_APART, .then = hold_decay},
    {"bass", "x decay", 0.25, 4, 1, AT(tail.bass), PARAM_RAMPS},
    {"treble", "x decay", 0.1, 2, 1, AT(tail.treble), PARAM_RAMPS},
    {"samplerate", "Hz", 0, MAX_RECORDING_RATE, 0, AT(source.origin.array_rate),
     PARAM_OUTSIDE | PARAM_JUMPS | PARAM_PERFORMER, .then = hold_rate},
    {"trim", "", 0, 1, 0, AT(source.origin.trim), PARAM_OUTSIDE | PARAM_PERFORMER | PARAM_WHOLE,
     .dump = dump_trim},
    {"channels", "", 1, MAX_ARRAYS, .flags = PARAM_OUTSIDE | PARAM_PERFORMER | PARAM_LIST,
     .set = set_picks, .dump = dump_picks,
     .takes = "up to 256 numbers of channels, counted from 1, or none for all"},
    {"open", "", .flags = PARAM_OUTSIDE | PARAM_PERFORMER | PARAM_LIST, .set = set_files,
     .dump = dump_files, .takes = "the names of up to 1024 sound files, or none to unload"},
    {"set", "", .flags = PARAM_OUTSIDE | PARAM_PERFORMER | PARAM_LIST, .set = set_arrays,
     .dump = dump_arrays,
     .takes =
         "the names of one array, of one for each output, or of inputs times outputs, up to 1024"},
    {0},
};

static const Preset PRESETS[] = {{"default", "normalize 1"}, {"bare", "", .bare = true}, {0}};

const ObjectType CONVOLVE_OBJECT = {
    .name = "convolve~",
    .network = &CONVOLVE_NETWORK,
    .ins = {1, MAX_CHANNELS, 2},
    .outs = {1, MAX_CHANNELS, 2},
    .ambi = {1, MAX_AMBI_ORDER, 0},
    .max_ms = {1, LONGEST_MS, 10000},
    .first_argument = "set",
    .shared_params = {EFFECT_PARAMS, WET_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
    .most_words = MAX_ARRAYS,
    .names = NAMES,
    .settle = settle,
};
