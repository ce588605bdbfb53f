/* A book as text that a person can edit. docs/scenes.md has the format. */
#pragma once

#include "dsp/scenes/book.h"
#include "dsp/text/buffer.h"

void scene_file_spell(const Book *book, Buffer *text);
/* Into an empty book. On a fault it stays empty, and `fault` gets the line and the cause. */
bool scene_file_parse(Book *book, const char *bytes, size_t size, Text *fault);
