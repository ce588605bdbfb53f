/* A book as the records that are saved with a patch:
 *
 *   version 1 <current scene>
 *   scene <number> <label>          0 is the present
 *   object <name> <state>           of the last scene
 *
 * Pd would spoil some names, and keeps six digits of a number. So %2C in a name is that byte, a
 * lone % is the empty name, a word that starts with & continues the name before it, and =0.1234567
 * is a number. */
#pragma once

#include "dsp/scenes/book.h"

typedef struct {
    void *host;
    void (*start)(void *host, const char *kind);
    void (*word)(void *host, Word word);
    void (*end)(void *host);
} RecordSink;

void saved_form_write(const Book *book, const RecordSink *sink);

typedef struct {
    int scene;
    bool is_readable; /* it has begun with a version that is known */
} RecordReader;

/* Takes one record. Returns NULL, or why it was left out. */
const char *saved_form_read(RecordReader *reader, Book *book, Words record, Draft *draft);
