#include "dsp/control/table.h"

#include "dsp/effect/intake.h"

#define AT(field) offsetof(Settings, field)

const Param COMMON_PARAMS[] = {
    {"mix", "", 0, 1, 1, AT(mix), PARAM_PERFORMER | PARAM_OUTSIDE},
    {"gain", "dB", -100, 24, 0, AT(gain_db), PARAM_PERFORMER | PARAM_OUTSIDE},
    {"bypass", "", 0, 1, 0, AT(bypass), PARAM_PERFORMER | PARAM_OUTSIDE | PARAM_WHOLE},
    {"depth", "ms", 0, MOST_DEPTH_MS, 0, AT(depth_ms)},
    {"rate", "Hz", 0, 20, 1, AT(rate_hz)},
    {"seed", "", 0, 999999, 0, AT(seed), PARAM_WHOLE},
    {0},
};

const char *const SHAPE_NAMES[] = {"sine", "random", "triangle", NULL};
const char *const INTERP_NAMES[] = {"allpass",   "allpass-fast", "none",      "linear",
                                    "lagrange2", "lagrange3",    "lagrange4", NULL};

static void leave_bands(Controls *controls) { controls->settings.decay.has_bands = false; }

void use_decay_time(Controls *controls) {
    controls->settings.decay.kind = DECAY_SECONDS;
    leave_bands(controls);
}

void use_feedback(Controls *controls) {
    controls->settings.decay.kind = DECAY_FEEDBACK;
    leave_bands(controls);
}

bool feedback_holds(const Controls *controls) {
    return controls->settings.decay.kind == DECAY_FEEDBACK;
}

const Param REVERB_PARAMS[] = {
    {"decay", "s", 0.1, 100, 2, AT(decay.seconds), .then = use_decay_time},
    {"feedback", "", 0, 1, 0.5, AT(decay.feedback), .then = use_feedback, .holds = feedback_holds},
    {"bass", "x decay", 0.25, 4, 1, AT(decay.bass), .then = leave_bands},
    {"bassfreq", "Hz", 50, 400, 125, AT(decay.bass_hz)},
    {"treble", "x decay", 0.1, 2, 1, AT(decay.treble), .then = leave_bands},
    {"treblefreq", "Hz", 2500, 16000, 8000, AT(decay.treble_hz)},
    {"size", "x", 0.1, MOST_SIZE, 1, AT(size)},
    {"glide", "ms", 20, 60000, 500, AT(glide_ms), PARAM_OUTSIDE},
    {"predelay", "ms", 0, MAX_PREDELAY_MS, 0, AT(predelay_ms), PARAM_OUTSIDE},
    {"drydelay", "ms", 0, MAX_DRYDELAY_MS, 0, AT(drydelay_ms), PARAM_OUTSIDE},
    {"diffusion", "", 0, 1, 0, AT(diffusion)},
    {"lowcut", "Hz", 0, 20000, 0, AT(lowcut_hz), PARAM_OUTSIDE},
    {"highcut", "Hz", 0, 20000, 0, AT(highcut_hz), PARAM_OUTSIDE},
    {"width", "", 0, 1, 1, AT(width), PARAM_OUTSIDE},
    {"gate", "ms", 0, 10000, 0, AT(gate_ms), PARAM_OUTSIDE},
    {"threshold", "dB", -100, 0, -40, AT(threshold_db), PARAM_OUTSIDE},
    {"levelcorrect", "", 0, 1, 0, AT(level_correct), PARAM_WHOLE},
    {"freeze", "", 0, 1, 0, AT(freeze), PARAM_PERFORMER | PARAM_WHOLE},
    {0},
};
