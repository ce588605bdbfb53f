/* The book is the scene file in memory, line for line. docs/performing.md has its lines. */
#pragma once

#include "dsp/show/script_text.h"

enum { BOOK_VERSION = 3, MAX_SCENES = 128 };

/* `offers` has a line for each reverb and preset that may be chosen. Returns as script_read does.
 * The heading is left out of the book. */
int book_read(Script *book, const char *text, size_t length, const Script *offers,
              const char *(*intern)(const char *), int *version, Text *why);
void book_write(const Script *book, Buffer *text);

/* A line of a scene, less `scene <n>`. False if it is of no scene, or of another. */
bool book_scene_line(Line line, int scene, Line *rest);
/* The first word as the selector. */
Line line_rest(Words words);
bool is_scene_number(Word word);
/* Whether a scene keeps a reverb's message of that name. */
bool is_setting(const char *selector);
