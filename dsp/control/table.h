/* An object as tables. They drive its messages, its flags, `dump`, `print` and its errors. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/effect/effect.h"

typedef struct Controls Controls;
typedef struct Param Param;

enum {
    PARAM_WHOLE = 1,     /* rounded to a whole number */
    PARAM_PERFORMER = 2, /* left alone by presets */
    PARAM_OUTSIDE = 4,   /* not the network's concern */
    PARAM_LIST = 8,      /* takes any number of words */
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
};

typedef struct {
    const char *name;
    const char *messages; /* as in a Pd message box, with commas between them */
    int structure;
    bool bare; /* starts from `bare`, and not from `default` */
} Preset;

typedef struct {
    int least, most, initial;
} Span;

typedef struct {
    const char *name;
    const Network *network;
    bool is_reverb;
    bool is_mono;                  /* its network has one input, for the mean of them all */
    bool is_steered;               /* it has one more signal inlet, for a control signal */
    Span ins, outs, lines, max_ms; /* of the flags; all 0 for one that it does not have */
    const char *first_argument;    /* the message that it stands for */
    /* Ends with an empty row. A row here replaces the common one of its name. */
    const Param *params;
    const Preset *presets;          /* `default`, `bare`, the others, and an empty row */
    int most_words;                 /* optional: in its longest message but a matrix */
    const char *const *names;       /* optional: any other names that it sends, ending with NULL */
    void (*settle)(Layout *layout); /* optional: fills in what the flags left at 0 */
    void (*reset)(Controls *controls);  /* optional: the defaults that depend on the layout */
    void (*finish)(Controls *controls); /* optional: those that depend on the rest of a preset */
    /* Optional: a message of its own that, like `dump`, only answers. */
    const char *report_name;
    void (*report)(const Controls *controls, const Sink *sink);
} ObjectType;

enum { MAX_PARAMS = 48, MAX_SETTINGS_BYTES = 20000 };

/* The state of one object that its user can see. */
struct Controls {
    const ObjectType *type;
    Layout layout;
    bool multichannel;
    int connected; /* the channels that arrive; 0 until the host knows */
    const Preset *preset;
    unsigned changes; /* for effect_notify */
    const Param *params[MAX_PARAMS + 1];
    union {
        Settings settings;
        max_align_t alignment;
        char bytes[MAX_SETTINGS_BYTES]; /* the network's own settings, which begin with those */
    };
};

/* The rows that every object has, and those that every reverb has. */
extern const Param COMMON_PARAMS[], REVERB_PARAMS[];

/* The rows of an object that lets its user choose how delays move. */
extern const char *const SHAPE_NAMES[], *const INTERP_NAMES[];
#define MOTION_PARAMS(first_interp)                                                                \
    {"shape", "", .offset = offsetof(Settings, motion.shape), .choices = SHAPE_NAMES},             \
        {"interp", "", .initial = (first_interp), .offset = offsetof(Settings, motion.interp),     \
         .choices = INTERP_NAMES},                                                                 \
    {                                                                                              \
        "update", "samples", 1, 10000, 1, offsetof(Settings, motion.update), PARAM_WHOLE           \
    }

/* For rows that replace `decay` or `feedback`: the later of the two holds. */
void use_decay_time(Controls *controls);
void use_feedback(Controls *controls);
bool feedback_holds(const Controls *controls);
