#include "dsp/show/knobs.h"

#include "dsp/base/numeric.h"

const Knob KNOBS[KNOB_COUNT] = {
    {"dry", KNOB_LEVEL, -60, 6, 0.5F, 0, OFF_AT_LOW, true},
    {"wet", KNOB_LEVEL, -60, 6, 0.5F, -6, OFF_AT_LOW, true},
    {"echo", KNOB_LEVEL, -60, 6, 0.5F, -60, OFF_AT_LOW, true},
    {"beats", KNOB_DELAY, 0.125F, 4, 2, 0.75F, NEVER_OFF, true},
    {"repeats", KNOB_DELAY, 0, 0.95F, 1, 0.4F, NEVER_OFF, true},
    {"tempo", KNOB_DELAY, 30, 300, 2, 120, NEVER_OFF, true},
    {"input", KNOB_LEVEL, -60, 24, 0.5F, 0, OFF_AT_LOW},
    {"volume", KNOB_LEVEL, -60, 6, 0.5F, -60, OFF_AT_LOW},
    {"fade", KNOB_FADE, 0, 60000, 3, 0, OFF_AT_LOW},
    {"decay", KNOB_REVERB, 0.1F, 60, 3, 2, NEVER_OFF, true},
    {"size", KNOB_REVERB, 0.25F, 4, 2, 1, NEVER_OFF, true},
    {"predelay", KNOB_REVERB, 0, 500, 2, 0, NEVER_OFF, true},
    {"bass", KNOB_REVERB, 0.25F, 4, 2, 1, NEVER_OFF, true},
    {"treble", KNOB_REVERB, 0.1F, 2, 1, 1, NEVER_OFF, true},
    {"width", KNOB_REVERB, 0, 1, 1, 1, NEVER_OFF, true},
    {"shimmer", KNOB_REVERB, 0, 1, 1, 0, OFF_AT_LOW, true},
    {"layer", KNOB_REVERB, 0, 1, 1, 0, OFF_AT_LOW, true},
    {"lowcut", KNOB_REVERB, 0, 1000, 2, 0, OFF_AT_LOW, true},
    {"highcut", KNOB_REVERB, 200, 20000, 2, 0, ZERO_IS_OFF_AT_HIGH, true},
    {"duck", KNOB_REVERB, 0, 60, 2, 0, OFF_AT_LOW, true},
    {"release", KNOB_REVERB, 10, 5000, 3, 250, NEVER_OFF, true},
    {"freeze", KNOB_BUTTON},
    {"panic", KNOB_BUTTON},
    {"tap", KNOB_BUTTON},
    {"next", KNOB_BUTTON},
    {"previous", KNOB_BUTTON},
    {"scene1", KNOB_BUTTON},
    {"scene2", KNOB_BUTTON},
    {"scene3", KNOB_BUTTON},
    {"scene4", KNOB_BUTTON},
    {"scene5", KNOB_BUTTON},
    {"scene6", KNOB_BUTTON},
    {"scene7", KNOB_BUTTON},
    {"scene8", KNOB_BUTTON},
};

const Knob *knob_find(Word name) {
    for (const Knob *knob = KNOBS; name.name && knob < KNOBS + KNOB_COUNT; knob++)
        if (*knob->name == *name.name && word_is(name, knob->name))
            return knob;
    return NULL;
}

/* In single precision, so that a stored controller gives the very values that it always has. */
float knob_value(const Knob *knob, float place) {
    float bent = (float)pow(clamp(place, 0, 1), knob->power);
    return knob->low + bent * (knob->high - knob->low);
}

double knob_place(const Knob *knob, Word value) {
    double number = value.name ? knob->initial : value.number;
    if (knob->off == ZERO_IS_OFF_AT_HIGH && number == 0)
        return 1;
    return pow(clamp((number - knob->low) / (knob->high - knob->low), 0, 1), 1 / knob->power);
}

float knob_off(const Knob *knob) { return knob->off == OFF_AT_LOW ? knob->low : 0; }
