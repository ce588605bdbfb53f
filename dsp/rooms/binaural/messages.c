/* binaural~: its messages. */
#include "dsp/control/table.h"

#include "dsp/control/param.h"
#include "dsp/rooms/binaural/binaural.h"
#include "dsp/space/speakers.h"

#include <string.h>

#define AT(field) offsetof(BinauralSettings, field)
_Static_assert(sizeof(BinauralSettings) <= MAX_SETTINGS_BYTES, "the settings must fit in Controls");

enum { USUAL_ORDER = 3 };

static BinauralSettings *own(Controls *controls) { return (BinauralSettings *)controls->bytes; }

/* They wrap round, since a tracker may count on past a whole turn. */
static bool store_angles(float *to, int count, Words words) {
    if (!words_are_numbers(words))
        return false;
    for (int i = 0; i < count; i++)
        to[i] = i < words.count ? (float)fmod((float)fmod(word_at(words, i).number, 360), 360) : 0;
    return true;
}

static bool set_facing(Controls *controls, const Param *param, Words words, Text *why) {
    (void)why;
    return words.count >= 1 && words.count <= param->count &&
           store_angles(own(controls)->facing, param->count, words);
}

static bool takes_speakers(const Controls *controls) { return !controls->layout.ambi; }

static bool set_speakers(Controls *controls, const Param *param, Words words, Text *why) {
    (void)param;
    if (!takes_speakers(controls))
        text_add(why, "the inputs are AmbiX, and not the speakers of -in");
    else if (words.count != controls->layout.ins)
        text_add(why, "%d azimuths for -in %d", words.count, controls->layout.ins);
    return !why->length && store_angles(own(controls)->speakers, words.count, words);
}

static void dump_speakers(const Controls *controls, const Param *param, const Sink *sink) {
    param_dump_floats(param, ((const BinauralSettings *)controls->bytes)->speakers,
                      controls->layout.ins, sink);
}

static bool set_sofa(Controls *controls, const Param *param, Words words, Text *why) {
    (void)param;
    const char *name = words.count == 1 ? word_at(words, 0).name : NULL;
    if (own(controls)->has_head)
        text_add(why, "the head is read when the object is made");
    if (why->length || !name || strlen(name) >= MAX_PATH_BYTES)
        return false;
    memcpy(own(controls)->sofa, name, strlen(name) + 1);
    return true;
}

/* A dump can be sent back, and no message can set this. */
static const Param PARAMS[] = {
    {"gain", "dB", -100, 24, 0, AT(effect.gain_db), PARAM_PERFORMER | PARAM_OUTSIDE},
    {"facing", "degrees", -360, 360, 0, AT(facing), PARAM_PERFORMER | PARAM_RAMPS, 3,
     .set = set_facing, .takes = "an azimuth in degrees, and optionally an elevation and a roll"},
    {"speakers", "degrees", -360, 360, .flags = PARAM_LIST | PARAM_RAMPS, .holds = takes_speakers,
     .set = set_speakers, .dump = dump_speakers, .takes = "an azimuth in degrees for each input"},
    {"sofa", "", .flags = PARAM_PERFORMER | PARAM_JUMPS | PARAM_OUTSIDE, .holds = never_holds,
     .set = set_sofa, .takes = "the name of a SOFA file, as the flag -sofa"},
    {0},
};

static const Preset PRESETS[] = {{"default", ""}, {"bare", "", .bare = true}, {0}};

static void settle(Layout *layout) {
    if (!layout->ambi && !layout->ins)
        layout->ambi = USUAL_ORDER;
    if (layout->ambi)
        layout->ins = ambi_channels(layout->ambi);
}

static void reset(Controls *controls) {
    for (int i = 0; i < controls->layout.ins; i++)
        own(controls)->speakers[i] = ring_azimuth(i, controls->layout.ins);
}

const ObjectType BINAURAL_OBJECT = {
    .name = "binaural~",
    .network = &BINAURAL_NETWORK,
    .has_fixed_ins = true,
    .ins = {1, MAX_CHANNELS, 0},
    .outs = {.initial = EARS},
    .ambi = {1, MAX_AMBI_ORDER, 0},
    .first_argument = "sofa",
    .params = PARAMS,
    .presets = PRESETS,
    .most_words = MAX_CHANNELS,
    .settle = settle,
    .reset = reset,
};
