#include "dsp/control/words.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_add(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text->text + text->length, sizeof text->text - text->length, format, arguments);
    va_end(arguments);
    text->length = strlen(text->text);
}

void text_add_word(Text *text, Word word) {
    if (word.name)
        text_add(text, "%.40s", word.name);
    else
        text_add(text, "%g", word.number);
}

static Word read_float(const void *numbers, int index) {
    return word_number(((const float *)numbers)[index]);
}

Words words_of_floats(const float *numbers, int count) {
    return (Words){numbers, count, read_float};
}

bool word_is(Word word, const char *name) { return word.name && strcmp(word.name, name) == 0; }
bool word_is_number(Word word) { return !word.name && isfinite(word.number); }

bool words_are_numbers(Words words) {
    for (int i = 0; i < words.count; i++)
        if (!word_is_number(word_at(words, i)))
            return false;
    return true;
}

int word_choice(Word word, const char *const *choices) {
    for (int i = 0; choices && choices[i]; i++)
        if (word_is(word, choices[i]))
            return i;
    return -1;
}

/* Not strtod, which expects a comma where the host has set such a locale. */
Word word_parse(const char *text) {
    const char *at = text + (*text == '-' || *text == '+');
    double value = 0;
    int digits = 0;
    long exponent = 0;
    for (bool fraction = false; (*at >= '0' && *at <= '9') || (*at == '.' && !fraction); at++) {
        fraction |= *at == '.';
        if (*at != '.') {
            value = 10 * value + (*at - '0');
            digits++;
            exponent -= fraction;
        }
    }
    double power = (double)exponent;
    if (*at == 'e' || *at == 'E') {
        char *end;
        power += (double)strtol(at + 1, &end, 10);
        at = end > at + 1 ? end : at;
    }
    value = power < 0 ? value / pow(10, -power) : value * pow(10, power);
    if (!digits || *at || !isfinite(value))
        return word_name(text);
    return word_number(*text == '-' ? -value : value);
}
