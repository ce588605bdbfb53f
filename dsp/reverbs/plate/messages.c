/* plate~: its messages and its presets. */
#include "dsp/control/table.h"

#include "dsp/base/numeric.h"
#include "dsp/reverbs/plate/plate.h"

#define AT(field) offsetof(PlateSettings, field)

static const char *const DESIGNS[] = {"published", "own", "steel", NULL};

/* As in the paper, the second allpass of each half follows the loop coefficient. */
static void follow_feedback(Controls *controls) {
    PlateSettings *settings = (PlateSettings *)controls->bytes;
    use_feedback(controls);
    settings->tank_diffusion[1] = (float)clamp(settings->reverb.decay.feedback + 0.15, 0.25, 0.5);
}

static const Param PARAMS[] = {
    {"feedback", "", 0, 1, 0.5, AT(reverb.decay.feedback), PARAM_RAMPS, .then = follow_feedback,
     .holds = feedback_holds},
    {"bandwidth", "", 0, 1, 1, AT(bandwidth), PARAM_RAMPS},
    {"damping", "", 0, 1, 0, AT(damping), PARAM_RAMPS},
    {"inputdiffusion", "", 0, 1, 0, AT(input_diffusion), PARAM_RAMPS, .count = 2},
    {"tankdiffusion", "", 0, 1, 0, AT(tank_diffusion), PARAM_RAMPS, .count = 2},
    {"design", "", .offset = AT(design), .choices = DESIGNS},
    {"dispersion", "", 0, 2, 0, AT(dispersion)},
    {0},
};

static const Preset PRESETS[] = {
    {"default", "design own, treble 0.65, diffusion 1, levelcorrect 1, depth 0.4, "
                "inputdiffusion 0.68 0.66, tankdiffusion 0.7 0.5"},
    {"bare", "inputdiffusion 0.75 0.625, tankdiffusion 0.7 0.5", true},
    {"vocal", "decay 2.2, predelay 30, bass 0.8, treble 0.6, lowcut 150, highcut 11000"},
    {"drums", "decay 1.1, size 0.6, predelay 8, bass 0.7, treble 0.75, lowcut 90, depth 0.2"},
    {"bright", "decay 2.6, size 0.85, bass 0.7, treble 1, lowcut 200"},
    {"dark", "decay 3.2, size 1.2, predelay 15, bass 1.2, treble 0.3, highcut 4500"},
    {"steel", "design steel, dispersion 1, treble 1, depth 0, bandwidth 0.4, highcut 14000"},
    /* The depth is 8 samples at 29761 Hz. */
    {"dattorro",
     "feedback 0.5, bandwidth 0.9995, damping 0.0005, diffusion 1, depth 0.268808, rate 1", true},
    {0},
};

const ObjectType PLATE_OBJECT = {
    .name = "plate~",
    .network = &PLATE_NETWORK,
    .ins = {1, 2, 2},
    .outs = {1, PLATE_MAX_OUTS, 2},
    .first_argument = "decay",
    .shared_params = {EFFECT_PARAMS, REVERB_PARAMS, WET_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
};
