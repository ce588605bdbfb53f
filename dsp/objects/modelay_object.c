/* modelay~: its messages and its presets. */
#include "dsp/objects/objects.h"

#include "dsp/base/numeric.h"
#include "dsp/networks/modelay.h"

#define AT(field) offsetof(ModelaySettings, field)

enum { LONGEST_MS = 60000 };
static const char *const MODES[] = {"delay", "allpass", NULL};

static void hold_to_max(Controls *controls) {
    controls->settings.size = (float)at_most(controls->settings.size, controls->layout.max_ms);
}

static bool decay_holds(const Controls *controls) { return !feedback_holds(controls); }

static const Param PARAMS[] = {
    {"delay", "ms", 0, LONGEST_MS, 0, AT(common.size), .then = hold_to_max},
    {"glide", "ms", 0, 60000, 250, AT(common.glide_ms), PARAM_OUTSIDE},
    MOTION_PARAMS(INTERP_LAGRANGE3),
    {"spread", "", 0, 1, 1, AT(spread)},
    {"feedback", "", -1, 1, 0, AT(common.decay.feedback), .then = use_feedback,
     .holds = feedback_holds},
    {"decay", "s", 0.001, 100, 1, AT(common.decay.seconds), .then = use_decay_time,
     .holds = decay_holds},
    {"damping", "Hz", 0, 20000, 0, AT(damping_hz)},
    {"mode", "", .offset = AT(mode), .choices = MODES},
    {0},
};

static const Preset PRESETS[] = {
    {"default", "delay 10, feedback 0"},
    {"bare", ""},
    {"vibrato", "delay 3, depth 0.6, rate 5.5, spread 0"},
    {"chorus", "delay 18, depth 2.5, rate 0.6"},
    {"flanger", "delay 2.6, depth 2.2, rate 0.2, feedback 0.7, spread 0.5"},
    {"echo", "delay 350, depth 0.4, rate 1.5, shape random, feedback 0.45, damping 3500"},
    {0},
};

const ObjectType MODELAY_OBJECT = {
    .name = "modelay~",
    .network = &MODELAY_NETWORK,
    .is_steered = true,
    .ins = {1, MAX_CHANNELS, 1},
    .outs = {1, MAX_CHANNELS, 1},
    .max_ms = {1, LONGEST_MS, 1000},
    .first_argument = "delay",
    .params = PARAMS,
    .presets = PRESETS,
};
