#include "dsp/show/script.h"

#include <stdlib.h>
#include <string.h>

bool script_next(const Script *script, Line *line) {
    if (line->end >= script->size)
        return false;
    const Word *at = script->words + line->end;
    int count = (int)at[1].number;
    *line = (Line){at->name, {at + 2, count}, line->end + 2 + count};
    return true;
}

static bool make_room(Script *script, int more) {
    if (script->size + more <= script->capacity)
        return true;
    int capacity = 2 * (script->size + more);
    Word *words = realloc(script->words, (size_t)capacity * sizeof *words);
    if (words) {
        script->words = words;
        script->capacity = capacity;
    }
    script->has_failed |= !words;
    return words != NULL;
}

void script_extend(Script *script, int start, Words words) {
    if (script->has_failed || !make_room(script, words.count))
        return;
    for (int i = 0; i < words.count; i++)
        script->words[script->size++] = word_at(words, i);
    script->words[start + 1].number += words.count;
}

void script_add(Script *script, const char *selector, Words words) {
    int start = script->size;
    if (script->has_failed || !make_room(script, 2 + words.count))
        return;
    script->words[script->size++] = word_name(selector);
    script->words[script->size++] = word_number(0);
    script_extend(script, start, words);
}

void script_clear(Script *script) {
    script->size = 0;
    script->has_failed = false;
}

void script_free(Script *script) {
    free(script->words);
    *script = (Script){0};
}

void script_swap(Script *a, Script *b) {
    Script held = *a;
    *a = *b;
    *b = held;
}

bool word_equals(Word a, Word b) {
    return a.name ? word_is(b, a.name) : !b.name && (float)a.number == (float)b.number;
}

bool line_is(Line line, const char *selector) {
    return *line.selector == *selector && strcmp(line.selector, selector) == 0;
}

bool line_begins(Line line, const char *selector, Words start) {
    if (line.words.count < start.count)
        return false;
    for (int i = 0; i < start.count; i++)
        if (!word_equals(word_at(start, i), word_at(line.words, i)))
            return false;
    return line_is(line, selector);
}

bool script_find(const Script *script, const char *selector, Words start, Line *found) {
    for (*found = (Line){0}; script_next(script, found);)
        if (line_begins(*found, selector, start))
            return true;
    return false;
}

bool script_has(const Script *script, Line line) {
    for (Line own = {0}; script_next(script, &own);)
        if (line_is(own, line.selector) && own.words.count == line.words.count &&
            line_begins(own, line.selector, line.words))
            return true;
    return false;
}
