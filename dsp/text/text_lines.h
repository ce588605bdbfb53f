/* A text file as lines of words, in any encoding that encoding.h knows.
 *
 * Blanks part the words, # starts a comment, and a semicolon may end a line. What stands in
 * straight or curly quotes is one name. There "" is a quote, \x{0A} is that byte, and any other
 * backslash is itself, so that a Windows path can be typed as it is. */
#pragma once

#include "dsp/control/words.h"

enum { MAX_LINE_WORDS = 8192 };

/* Gets each line that has words, which last until it returns. To refuse the line, it adds the cause
 * to `why` and returns false. */
typedef bool (*LineTaker)(void *taker, Words words, Text *why);

/* Stops at the first fault, and adds "line N: " and the cause to `fault`. It allocates. */
bool text_lines_read(const char *bytes, size_t size, LineTaker take, void *taker, Text *fault);

/* Of a word that a LineTaker got. */
static inline bool word_was_quoted(Word word) { return word.name && word.number != 0; }
