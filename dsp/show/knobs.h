/* The controls of halls-perform: what has a slider or a button, and can learn MIDI. */
#pragma once

#include "dsp/control/words.h"

typedef enum {
    KNOB_REVERB, /* a message of the reverb in use */
    KNOB_LEVEL,
    KNOB_DELAY,
    KNOB_FADE,
    KNOB_BUTTON,
} KnobKind;

typedef struct {
    const char *name;
    KnobKind kind;
    float low, high;
    float power;   /* bends the slider's travel */
    float initial; /* for a reverb's, where `auto` stands on the slider */
    enum { NEVER_OFF, OFF_AT_LOW, ZERO_IS_OFF_AT_HIGH } off;
    bool is_in_scenes;
} Knob;

/* The first rows, which the code names. */
enum { DRY, WET, ECHO, BEATS, REPEATS, TEMPO, INPUT, VOLUME, FADE, KNOB_COUNT = 34 };
extern const Knob KNOBS[KNOB_COUNT];

/* NULL if there is none. */
const Knob *knob_find(Word name);
/* A place is 0..1 along the slider. */
float knob_value(const Knob *knob, float place);
double knob_place(const Knob *knob, Word value);
float knob_off(const Knob *knob);
