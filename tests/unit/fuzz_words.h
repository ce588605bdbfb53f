/* Random messages and creation arguments for any object, from its tables. */
#pragma once

#include "tests/unit/support.h"

typedef struct {
    const char *selector;
    int count;
    Word words[MAX_WORDS + 1];
} Message;

static inline bool one_in(Random *random, int odds) { return random_int(random, 1, odds) == 1; }
#define ANY_OF(random, array) ((array)[random_int(random, 0, COUNT_OF(array) - 1)])

/* Most are ones that the object obeys. */
void invent_message(Message *message, const Controls *controls, Random *random);

/* One number that the object keeps, on its way by small steps. */
typedef struct {
    const Param *param;
    double step; /* a share of the value */
} Slider;

/* Most are on a parameter that ramps. */
Slider invent_slider(const Controls *controls, Random *random);
/* Gives the message for its next step. */
void slider_move(Slider *slider, Message *message, const Controls *controls, Random *random);

/* As in an object box. */
Text invent_arguments(const ObjectType *type, Random *random);
