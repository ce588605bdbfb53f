/* Words as text that text_lines.h reads back exactly, in any locale. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/text/buffer.h"

typedef struct {
    char text[32];
} Digits;

/* In six digits, as Pd writes numbers, or in as many more as it takes to give the same float.
 * Returns true if six did. */
bool spell_number(float number, Digits *digits);

/* Whether a name starts as a number does. */
bool spelling_starts_as_number(const char *name);

/* A name gets quotes if it needs them. */
void spell_word(Buffer *text, Word word);
void spell_quoted(Buffer *text, const char *name);

/* The byte that two hexadecimal digits stand for, or -1. */
int spelling_hex_byte(const char *digits);
