/* spring~: its messages and its presets. */
#include "dsp/control/table.h"

#include "dsp/control/param.h"
#include "dsp/reverbs/spring/spring.h"

#define AT(field) offsetof(SpringSettings, field)

static bool set_springs(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    SpringSettings *settings = (SpringSettings *)controls->bytes;
    return words.count &&
           param_set_list(param, words, settings->round_trips_ms, &settings->count, MAX_SPRINGS);
}

static void dump_springs(const Controls *controls, const Param *param, const Sink *sink) {
    const SpringSettings *settings = (const SpringSettings *)controls->bytes;
    param_dump_floats(param, settings->round_trips_ms, settings->count, sink);
}

static bool set_kick(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    int count;
    if (!param_set_list(param, words, &controls->effect.knock, &count, 1))
        return false;
    if (!count)
        controls->effect.knock = (float)param->initial;
    controls->changes |= CHANGED_KNOCK;
    return true;
}

static const Param PARAMS[] = {
    {"springs", "ms", SHORTEST_SPRING_MS, LONGEST_SPRING_MS, .flags = PARAM_LIST | PARAM_JUMPS,
     .set = set_springs, .dump = dump_springs,
     .takes = "one to four round trips, from 15 to 120 ms"},
    {"transition", "Hz", 2000, 8000, 4300, AT(transition_hz)},
    {"drive", "dB", 0, 36, 0, AT(drive_db), PARAM_RAMPS},
    {"design", "", .offset = AT(design), .choices = DESIGN_NAMES},
    {"kick", "", 0, 1, 1, .flags = PARAM_PERFORMER | PARAM_OUTSIDE | PARAM_JUMPS,
     .holds = never_holds, .set = set_kick, .takes = "a level from 0 to 1, or nothing for 1"},
    {0},
};

static const Preset PRESETS[] = {
    {"default", "design own, springs 43 51, decay 3.3, bass 1.35, treble 0.18, diffusion 0.3, "
                "levelcorrect 1"},
    {"bare", "springs 43.3", true},
    {"amp",
     "springs 33 41, transition 4300, decay 3, treble 0.15, lowcut 180, highcut 5000, drive 6"},
    {"studio", "springs 37 46, transition 4800, decay 2.4, bass 1.1, treble 0.3, diffusion 0.2, "
               "lowcut 50"},
    {"dub",
     "springs 44 52, transition 3400, decay 4.5, bass 0.9, treble 0.12, lowcut 130, drive 15"},
    {0},
};

const ObjectType SPRING_OBJECT = {
    .name = "spring~",
    .network = &SPRING_NETWORK,
    .is_mono = true,
    .ins = {1, 2, 2},
    .outs = {1, SPRING_MAX_OUTS, 2},
    .first_argument = "decay",
    .shared_params = {EFFECT_PARAMS, REVERB_PARAMS, WET_PARAMS},
    .params = PARAMS,
    .presets = PRESETS,
};
