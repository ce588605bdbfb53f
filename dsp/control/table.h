/* An object as tables. They drive its messages, its flags, `dump`, `print` and its errors. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/effect/effect.h"
#include "dsp/effect/reverb.h"

typedef struct Controls Controls;
typedef struct Param Param;

enum {
    PARAM_WHOLE = 1,     /* rounded to a whole number */
    PARAM_PERFORMER = 2, /* left alone by presets */
    PARAM_OUTSIDE = 4,   /* not the network's concern */
    PARAM_LIST = 8,      /* takes any number of words */
    PARAM_RAMPS = 16,    /* the network can ramp to it, where others take a crossfade */
    PARAM_TAIL = 32,     /* likewise, and it is heard only as the tail goes on */
    PARAM_PREVAILS = 64, /* of rows that override each other, a preset starts with this one */
    PARAM_YIELDS = 128,  /* an object's own row of this name keeps its own place in `dump` */
    /* How it moves, if it is given a time. */
    PARAM_JUMPS = 256,         /* it cannot */
    PARAM_LEVEL = 512,         /* evenly in dB */
    PARAM_OFF_IS_TOP = 1024,   /* 0 is as the highest value, as for a low-pass */
    PARAM_OFF_IS_APART = 2048, /* 0 is not like any other value, so it jumps to and from there */
    PARAM_BY_FOOT = 4096, /* a morph leaves it to the player, unless its two scenes differ in it */
};

struct Param {
    const char *name, *unit;
    double low, high, initial;
    size_t offset; /* in the settings: of `count` floats, or of an int for a choice */
    unsigned flags;
    int count;                  /* numbers that it takes; 0 stands for 1 */
    const char *const *choices; /* the names that it takes instead, ending with NULL */

    /* The rest is optional. */
    void (*then)(Controls *controls);        /* after it is set */
    bool (*holds)(const Controls *controls); /* false while something else overrides it */
    /* In place of the usual parsing. On bad words it changes nothing and returns false, with the
     * reason in `why` if `takes` does not give it. */
    bool (*set)(Controls *controls, const Param *param, Words words, Text *why);
    void (*dump)(const Controls *controls, const Param *param, const Sink *sink);
    const char *takes;
    int group; /* if not 0, each so many of its numbers begin with one that says what they are for
                */
};

typedef struct {
    const char *name;
    const char *messages; /* as in a Pd message box, with commas between them */
    bool bare;            /* starts from `bare`, and not from `default` */
} Preset;

enum { MAX_SHARED_TABLES = 3 };

typedef struct {
    int least, most, initial;
} Span;

typedef struct {
    const char *name;
    const Network *network;
    bool is_mono;           /* its network has one input, for the mean of them all */
    bool has_control_input; /* it has one more signal inlet, for a control signal */
    bool has_fixed_ins;     /* with -mc too it has those of its flags, and hears no more */
    Span ins, outs, lines, ambi, max_ms; /* of the flags; all 0 for one that it does not have */
    const char *first_argument;          /* the message that it stands for */
    /* The tables that it shares with others, and its own; each ends with an empty one. A row
     * of its own replaces the shared one of that name. */
    const Param *shared_params[MAX_SHARED_TABLES], *params;
    const Preset *presets;          /* `default`, `bare`, the others, and an empty row */
    int most_words;                 /* optional: in its longest message but a matrix */
    const char *const *names;       /* optional: any other names that it sends, ending with NULL */
    void (*settle)(Layout *layout); /* optional: fills in what the flags left at 0 */
    void (*reset)(Controls *controls);  /* optional: the defaults that depend on the layout */
    void (*finish)(Controls *controls); /* optional: those that depend on the rest of a preset */
    /* Optional: messages of its own that, like `dump`, only answer. `index` says which. */
    const char *report_names[2];
    void (*report)(const Controls *controls, int index, const Sink *sink);
} ObjectType;

enum { MAX_PARAMS = 96, MAX_SETTINGS_BYTES = 23000 };

/* The state of one object that its user can see. */
struct Controls {
    const ObjectType *type;
    Layout layout;
    bool multichannel, has_key;
    const char *name; /* that the host is to know it by; or NULL */
    int connected;    /* the channels that arrive; 0 until the host knows */
    const Preset *preset;
    unsigned changes; /* for effect_notify */
    const Param *params[MAX_PARAMS + 1];
    union {
        EffectSettings effect;
        ReverbSettings reverb;
        max_align_t alignment;
        char bytes[MAX_SETTINGS_BYTES]; /* the object's own settings, which begin with those */
    };
};

/* The rows of a wet sound that is mixed with a dry one; of what lies around a room, whether it is
 * measured or a network; and of every such network. */
extern const Param EFFECT_PARAMS[], WET_PARAMS[], REVERB_PARAMS[];

/* For a `design` row, in the order of Design. */
extern const char *const DESIGN_NAMES[];

/* Rows for a Modulation that lies `at` that offset: how far and fast delays move, and in what way.
 */
extern const char *const SHAPE_NAMES[], *const INTERP_NAMES[], *const LINE_INTERP_NAMES[];
/* clang-format off */
#define MODULATION_PARAMS(at) \
    {"depth", "ms", 0, MAX_DEPTH_MS, 0, (at) + offsetof(Modulation, depth_ms), PARAM_RAMPS}, \
    {"rate", "Hz", 0, 20, 1, (at) + offsetof(Modulation, rate_hz), PARAM_RAMPS}, \
    {"seed", "", 0, 999999, 0, (at) + offsetof(Modulation, seed), PARAM_WHOLE}
#define INTERP_PARAM(at, first_interp, names, its_flags) \
    {"interp", "", .initial = (first_interp), .offset = (at) + offsetof(Modulation, interp), \
     .flags = (its_flags), .choices = (names)}
#define INTERPOLATION_PARAMS(at, first_interp, names) \
    {"shape", "", .offset = (at) + offsetof(Modulation, shape), .choices = SHAPE_NAMES}, \
    INTERP_PARAM(at, first_interp, names, 0), \
    {"update", "samples", 1, 10000, 1, (at) + offsetof(Modulation, update), PARAM_WHOLE}
/* clang-format on */

/* For a reverb's rows that replace `decay` or `feedback`: the later of the two holds. */
void use_decay_time(Controls *controls);
void use_feedback(Controls *controls);
bool feedback_holds(const Controls *controls);
/* For a row that acts, and has nothing to dump. */
bool never_holds(const Controls *controls);
