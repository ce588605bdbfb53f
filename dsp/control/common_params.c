#include "dsp/control/table.h"

#define AT(field) offsetof(ReverbSettings, field)
#define AROUND(field) offsetof(EffectSettings, field)

enum { MAX_PREDELAY_MS = 1000, MAX_DRYDELAY_MS = 500 };

static const char *const MIX_LAWS[] = {"linear", "power", "send", NULL};

const Param EFFECT_PARAMS[] = {
    {"mix", "", 0, 1, 1, AROUND(mix), PARAM_PERFORMER | PARAM_OUTSIDE},
    {"mixlaw", "", .offset = AROUND(mix_law), .flags = PARAM_PERFORMER | PARAM_OUTSIDE,
     .choices = MIX_LAWS},
    {"dryouts", "", 0, MAX_CHANNELS, 0, AROUND(dry_outs),
     PARAM_PERFORMER | PARAM_OUTSIDE | PARAM_WHOLE},
    {"gain", "dB", -100, 24, 0, AROUND(gain_db), PARAM_PERFORMER | PARAM_OUTSIDE},
    {"bypass", "", 0, 1, 0, AROUND(bypass),
     PARAM_PERFORMER | PARAM_BY_FOOT | PARAM_OUTSIDE | PARAM_WHOLE},
    {0},
};

const Param WET_PARAMS[] = {
    {"predelay", "ms", 0, MAX_PREDELAY_MS, 0, AROUND(predelay_ms), PARAM_OUTSIDE},
    {"drydelay", "ms", 0, MAX_DRYDELAY_MS, 0, AROUND(drydelay_ms), PARAM_OUTSIDE},
    {"lowcut", "Hz", 0, 20000, 0, AROUND(lowcut_hz), PARAM_OUTSIDE},
    {"highcut", "Hz", 0, 20000, 0, AROUND(highcut_hz), PARAM_OUTSIDE | PARAM_OFF_IS_TOP},
    {"width", "", 0, 1, 1, AROUND(width), PARAM_OUTSIDE},
    {"gate", "ms", 0, 10000, 0, AROUND(gate_ms), PARAM_OUTSIDE | PARAM_OFF_IS_APART},
    {"threshold", "dB", -100, 0, -40, AROUND(threshold_db), PARAM_OUTSIDE},
    {"duck", "dB", 0, 60, 0, AROUND(duck_db), PARAM_OUTSIDE},
    {"release", "ms", 10, 5000, 250, AROUND(release_ms), PARAM_OUTSIDE},
    {"layer", "", 0, 1, 0, AROUND(layer), PARAM_RAMPS},
    {"freeze", "", 0, 1, 0, AROUND(freeze), PARAM_PERFORMER | PARAM_BY_FOOT | PARAM_WHOLE},
    {0},
};

const char *const DESIGN_NAMES[] = {"published", "own", NULL};
const char *const SHAPE_NAMES[] = {"sine", "random", "triangle", NULL};
#define SHORT_INTERPS                                                                              \
    "allpass", "allpass-fast", "none", "linear", "lagrange2", "lagrange3", "lagrange4"
const char *const INTERP_NAMES[] = {SHORT_INTERPS, NULL};
const char *const LINE_INTERP_NAMES[] = {SHORT_INTERPS, "lagrange7", NULL};

static void leave_bands(Controls *controls) { controls->reverb.decay.has_bands = false; }

void use_decay_time(Controls *controls) {
    controls->reverb.decay.kind = DECAY_SECONDS;
    leave_bands(controls);
}

void use_feedback(Controls *controls) {
    controls->reverb.decay.kind = DECAY_FEEDBACK;
    leave_bands(controls);
}

bool feedback_holds(const Controls *controls) {
    return controls->reverb.decay.kind == DECAY_FEEDBACK;
}

bool never_holds(const Controls *controls) {
    (void)controls;
    return false;
}

const Param REVERB_PARAMS[] = {
    MODULATION_PARAMS(AT(modulation)),
    INTERP_PARAM(AT(modulation), INTERP_ALLPASS, LINE_INTERP_NAMES, PARAM_YIELDS),
    {"decay", "s", 0.1, 100, 2, AT(decay.seconds), PARAM_TAIL | PARAM_PREVAILS,
     .then = use_decay_time},
    {"feedback", "", 0, 1, 0.5, AT(decay.feedback), PARAM_TAIL, .then = use_feedback,
     .holds = feedback_holds},
    {"bass", "x decay", 0.25, 4, 1, AT(decay.bass), PARAM_TAIL, .then = leave_bands},
    {"bassfreq", "Hz", 50, 400, 125, AT(decay.bass_hz), PARAM_TAIL},
    {"treble", "x decay", 0.1, 2, 1, AT(decay.treble), PARAM_TAIL, .then = leave_bands},
    {"treblefreq", "Hz", 2500, 16000, 8000, AT(decay.treble_hz), PARAM_TAIL},
    {"air", "%", 0, 100, 0, AT(decay.humidity), PARAM_TAIL | PARAM_OFF_IS_APART},
    {"bassmono", "Hz", 0, 1000, 0, AROUND(bass_mono_hz), PARAM_OUTSIDE},
    {"size", "x", 0.1, MAX_SIZE, 1, AT(size), PARAM_TAIL},
    {"glide", "ms", 20, 60000, 500, AT(glide_ms), PARAM_OUTSIDE},
    {"diffusion", "", 0, 1, 0, AT(diffusion), PARAM_RAMPS},
    {"levelcorrect", "", 0, 1, 0, AT(level_correct), PARAM_WHOLE | PARAM_RAMPS},
    {0},
};
