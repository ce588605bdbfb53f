/* A table of messages that ask for something to be done, for an object that has no sound of its
 * own, and so no presets and nothing to dump. */
#pragma once

#include "dsp/control/words.h"

typedef struct {
    Words names;   /* the sender's own strings */
    double number; /* 0 if there is none */
} Operands;

typedef struct {
    const char *name;
    /* False if it cannot be done, with the reason in `why`. */
    bool (*obey)(void *object, int variant, Operands operands, Text *why);
    int variant; /* tells apart the rows that share a function */
    int names;   /* that it takes first */
    enum { NOTHING_MORE, OPTIONAL_NUMBER, ONE_NUMBER, MORE_NAMES } then; /* after those */
    const char *takes; /* NULL if it takes nothing */
} Command;

typedef struct {
    const char *name;    /* of the object */
    const Command *rows; /* ending with an empty one */
} CommandTable;

/* Obeys one message. A bad one changes nothing and gives one error. */
bool commands_send(const CommandTable *table, void *object, const char *selector, Words words,
                   const Sink *sink);
