/* A script as text, in the way that Pd writes messages: a semicolon ends each, and a backslash
 * stands before a space or a sign that belongs to a word. As people edit such files, the end of a
 * line does as well as the semicolon, and # starts a comment, which is kept as the message "#". */
#pragma once

#include "dsp/show/script.h"
#include "dsp/text/buffer.h"

enum { LONGEST_WORD = 4096, LONGEST_LINE = MAX_WORDS + 8 };

typedef struct {
    void *owner;
    /* A copy that lasts. */
    const char *(*intern)(const char *name);
    /* False for a line that makes no sense, with the cause in `why`. */
    bool (*check)(void *owner, Line line, Text *why);
    int usual_words; /* a message with fewer may go on in the next line */
} Grammar;

/* In any encoding. Returns 0, or the number of the first bad line. The script then holds the lines
 * before it. */
int script_read(Script *script, const char *bytes, size_t size, const Grammar *grammar, Text *why);
void script_write(const Script *script, Buffer *text);
/* Whether a name or a path would come back as it is. */
bool can_be_written(const char *name);
