/* A list of messages that can grow. It lies as `restore` takes it: for each message its selector,
 * the count of its words, and those. The names are not copied, so they must outlive it. */
#pragma once

#include "dsp/control/words.h"

typedef struct {
    Word *words;
    int size, capacity;
    bool has_failed; /* a line was left out for want of memory */
} Script;

typedef struct {
    const char *selector;
    Words words;
    int end; /* where the next line starts */
} Line;

/* Start with a line of zeros. Adding to the script spoils the line. */
bool script_next(const Script *script, Line *line);
void script_add(Script *script, const char *selector, Words words);
/* Lengthens the line that starts at `start`, which must be the last. */
void script_extend(Script *script, int start, Words words);
void script_clear(Script *script);
void script_free(Script *script);
void script_swap(Script *a, Script *b);

/* The first line that has the selector and begins with those words. */
bool script_find(const Script *script, const char *selector, Words start, Line *found);
bool script_has(const Script *script, Line line);

bool line_is(Line line, const char *selector);
bool line_begins(Line line, const char *selector, Words start);
/* Numbers count as equal if they are so in single precision. */
bool word_equals(Word a, Word b);

#define NO_WORDS ((Words){0})
#define WORDS(...) ((Words){(Word[]){__VA_ARGS__}, sizeof((Word[]){__VA_ARGS__}) / sizeof(Word)})
