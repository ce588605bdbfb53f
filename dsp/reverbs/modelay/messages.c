/* modelay~: its messages and its presets. */
#include "dsp/reverbs/modelay/messages.h"

#include "dsp/base/numeric.h"
#include "dsp/control/param.h"
#include "dsp/reverbs/modelay/modelay.h"

#define AT(field) offsetof(ModelaySettings, field)
#define AROUND(field) offsetof(EffectSettings, field)

enum { LONGEST_MS = 60000 };
/* A box in tempo has room to be slowed to this, or to half its own tempo. */
static const double SLOW_BPM = 30;
static const char *const MODES[] = {"delay", "allpass", NULL};
static const char *const FEEDS[] = {"all", "first", NULL};

static ModelaySettings *own(Controls *controls) { return (ModelaySettings *)controls->bytes; }

static const ModelaySettings *seen(const Controls *controls) {
    return (const ModelaySettings *)controls->bytes;
}

static void hold_to_max(Controls *controls, double ms) {
    own(controls)->delay_ms = (float)at_most(ms, longest_delay_ms(&controls->layout));
}

static void ask_for(Controls *controls, double ms) {
    own(controls)->asked_ms = (float)ms;
    if ((float)ms > (float)longest_delay_ms(&controls->layout))
        own(controls)->cut_ms = (float)ms;
}

/* Of the delays that a preset or a box's flags go through, only the last is heard. */
static void forget_earlier_cuts(Controls *controls) {
    own(controls)->cut_ms = 0;
    ask_for(controls, own(controls)->asked_ms);
}

static void by_delay(Controls *controls) {
    ModelaySettings *settings = own(controls);
    settings->beat_count = 0;
    ask_for(controls, settings->delay_ms);
    hold_to_max(controls, settings->delay_ms);
}

static bool is_by_delay(const Controls *controls) { return !seen(controls)->beat_count; }

/* Of those that have a voice. */
static double most_beats(const Controls *controls) {
    const ModelaySettings *settings = seen(controls);
    double most = 0;
    for (int c = 0; c < min_int(settings->beat_count, controls->layout.outs); c++)
        most = at_least(most, settings->beats[c]);
    return most;
}

/* `delay` keeps up with the first voice, so that a later one glides from there. */
static void time_beats(Controls *controls) {
    ModelaySettings *settings = own(controls);
    if (!settings->beat_count)
        return;
    ask_for(controls, most_beats(controls) * beat_ms_at(settings->tempo));
    hold_to_max(controls, settings->beats[0] * beat_ms_at(settings->tempo));
}

static void take_tempo(Controls *controls) {
    own(controls)->has_new_tempo = true;
    time_beats(controls);
}

void modelay_log_tempo(Controls *controls) {
    ModelaySettings *settings = own(controls);
    if (!settings->has_new_tempo)
        return;
    settings->has_new_tempo = false;
    settings->tempos.count++;
    settings->tempos.beats_ms += beat_ms_at(settings->tempo);
}

static bool set_beats(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    ModelaySettings *settings = own(controls);
    if (!words.count && settings->beat_count)
        by_delay(controls);
    return param_set_list(param, words, settings->beats, &settings->beat_count, MAX_CHANNELS);
}

static void dump_beats(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_floats(param, seen(controls)->beats, seen(controls)->beat_count, sink);
}

static bool set_tap(Controls *controls, const Param *param, Words words, Text *why) {
    (void)param;
    (void)why;
    own(controls)->is_tapped |= !words.count;
    return !words.count;
}

bool modelay_take_tap(Controls *controls) {
    bool is_tapped = own(controls)->is_tapped;
    own(controls)->is_tapped = false;
    return is_tapped;
}

static double room_needed_ms(const Controls *controls) {
    const ModelaySettings *settings = seen(controls);
    /* A tempo with no beats yet counts as one beat. */
    double beats = settings->beat_count ? most_beats(controls) : settings->has_new_tempo;
    double slowed_ms = beats * beat_ms_at(at_most(SLOW_BPM, settings->tempo / 2));
    return clamp(ceil(at_least(settings->asked_ms, slowed_ms)), USUAL_MAX_MS, LONGEST_MS);
}

void modelay_choose_max(Controls *controls) {
    if (controls->layout.max_ms == 0)
        controls->layout.max_ms = room_needed_ms(controls);
    hold_to_max(controls, own(controls)->asked_ms);
    time_beats(controls);
    forget_earlier_cuts(controls);
    own(controls)->has_new_tempo = false;
}

bool modelay_is_cut(const Controls *controls, Text *note) {
    double cut_ms = seen(controls)->cut_ms, max_ms = longest_delay_ms(&controls->layout);
    if (cut_ms == 0)
        return false;
    text_clear(note);
    text_add(note, "%s: a delay of %g ms is cut to %g ms; %s", controls->type->name, cut_ms, max_ms,
             max_ms < LONGEST_MS ? "for more, give the box a larger -max" : "no -max is larger");
    return true;
}

static void report_max(const Controls *controls, int index, const Sink *sink) {
    (void)index;
    Word ms = word_number(longest_delay_ms(&controls->layout));
    sink->message(sink->host, "max", (Words){&ms, 1});
}

static void by_feedback(Controls *controls) { own(controls)->by_decay = false; }
static void by_decay(Controls *controls) { own(controls)->by_decay = true; }

static bool is_by_decay(const Controls *controls) { return seen(controls)->by_decay; }
static bool is_by_feedback(const Controls *controls) { return !is_by_decay(controls); }

static const Param PARAMS[] = {
    MODULATION_PARAMS(AT(modulation)),
    {"delay", "ms", 0, LONGEST_MS, 0, AT(delay_ms), PARAM_RAMPS | PARAM_PREVAILS, .then = by_delay,
     .holds = is_by_delay},
    {"tempo", "bpm", 10, 1000, 120, AT(tempo), PARAM_RAMPS | PARAM_PERFORMER | PARAM_BY_FOOT,
     .then = take_tempo},
    {"beats", "", 0.01, 64, .flags = PARAM_LIST | PARAM_JUMPS, .then = time_beats, .set = set_beats,
     .dump = dump_beats,
     .takes =
         "up to 64 numbers from 0.01 to 64, one for each voice in turn; an eighth note is 0.5"},
    {"tap", "", .flags = PARAM_PERFORMER | PARAM_OUTSIDE, .holds = never_holds, .set = set_tap,
     .takes = "no arguments"},
    {"glide", "ms", 0, 60000, 250, AT(glide_ms), PARAM_OUTSIDE},
    INTERPOLATION_PARAMS(AT(modulation), INTERP_LAGRANGE3, INTERP_NAMES),
    {"spread", "", 0, 1, 1, AT(spread)},
    {"feedback", "", -1, 1, 0, AT(feedback), PARAM_RAMPS | PARAM_PREVAILS, .then = by_feedback,
     .holds = is_by_feedback},
    {"decay", "s", 0.001, 100, 1, AT(decay_seconds), PARAM_RAMPS, .then = by_decay,
     .holds = is_by_decay},
    {"damping", "Hz", 0, 20000, 0, AT(damping_hz), PARAM_RAMPS | PARAM_OFF_IS_TOP},
    {"lowdamping", "Hz", 0, 20000, 0, AT(low_damping_hz), PARAM_RAMPS},
    {"cross", "", 0, 1, 0, AT(cross), PARAM_RAMPS},
    {"mode", "", .offset = AT(mode), .choices = MODES},
    {"feed", "", .offset = AT(feed), .choices = FEEDS},
    {"threshold", "dB", -100, 0, -40, AROUND(threshold_db), PARAM_OUTSIDE},
    {"duck", "dB", 0, 60, 0, AROUND(duck_db), PARAM_OUTSIDE},
    {"release", "ms", 10, 5000, 250, AROUND(release_ms), PARAM_OUTSIDE},
    {"freeze", "", 0, 1, 0, AROUND(freeze), PARAM_PERFORMER | PARAM_BY_FOOT | PARAM_WHOLE},
    {0},
};

static const Preset PRESETS[] = {
    {"default", "delay 10, feedback 0"},
    {"bare", ""},
    {"vibrato", "delay 3, depth 0.6, rate 5.5, spread 0"},
    {"chorus", "delay 18, depth 2.5, rate 0.6"},
    {"flanger", "delay 2.6, depth 2.2, rate 0.2, feedback 0.7, spread 0.5"},
    {"echo", "delay 350, depth 0.4, rate 1.5, shape random, feedback 0.45, damping 3500"},
    {"pingpong", "delay 280, feedback 0.6, cross 1, damping 5000, lowdamping 120, feed first"},
    {0},
};

const ObjectType MODELAY_OBJECT = {
    .name = "modelay~",
    .network = &MODELAY_NETWORK,
    .has_control_input = true,
    .ins = {1, MAX_CHANNELS, 1},
    .outs = {1, MAX_CHANNELS, 1},
    .max_ms = {1, LONGEST_MS, 0},
    .first_argument = "delay",
    .shared_params = {EFFECT_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
    .most_words = MAX_CHANNELS,
    .names = (const char *const[]){"max", NULL},
    .finish = forget_earlier_cuts,
    .report_names = {"max"},
    .report = report_max,
};
