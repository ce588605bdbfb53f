/* Text as editors save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or
 * Windows-1252; with the line ends of any system. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/text/buffer.h"

/* Adds the text to `utf8`, with \n for each line end. If it is no text, returns false and adds the
 * line and the cause to `fault`. */
bool encoding_decode(const char *bytes, size_t size, Buffer *utf8, Text *fault);

/* The bytes of the UTF-8 character that starts there, or 0 if none does. */
int encoding_utf8_length(const char *bytes, size_t size);
