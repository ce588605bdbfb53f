/* modelay~: its messages and its presets. */
#include "dsp/control/table.h"

#include "dsp/base/numeric.h"
#include "dsp/reverbs/modelay/modelay.h"

#define AT(field) offsetof(ModelaySettings, field)

enum { LONGEST_MS = 60000 };
static const char *const MODES[] = {"delay", "allpass", NULL};
static const char *const FEEDS[] = {"all", "first", NULL};

static ModelaySettings *own(Controls *controls) { return (ModelaySettings *)controls->bytes; }

static void hold_to_max(Controls *controls) {
    own(controls)->delay_ms = (float)at_most(own(controls)->delay_ms, controls->layout.max_ms);
}

static void by_feedback(Controls *controls) { own(controls)->by_decay = false; }
static void by_decay(Controls *controls) { own(controls)->by_decay = true; }

static bool is_by_decay(const Controls *controls) {
    return ((const ModelaySettings *)controls->bytes)->by_decay;
}

static bool is_by_feedback(const Controls *controls) { return !is_by_decay(controls); }

static const Param PARAMS[] = {
    MODULATION_PARAMS(AT(modulation)),
    {"delay", "ms", 0, LONGEST_MS, 0, AT(delay_ms), PARAM_RAMPS, .then = hold_to_max},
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
    .max_ms = {1, LONGEST_MS, 1000},
    .first_argument = "delay",
    .shared_params = {EFFECT_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
};
