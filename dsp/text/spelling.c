#include "dsp/text/spelling.h"

#include "dsp/text/encoding.h"

#include <stdio.h>
#include <string.h>

enum { PD_DIGITS = 6, FLOAT_DIGITS = 9 };

static bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/* The locale's own decimal mark may have several bytes. */
static void print_with_a_point(double number, int precision, Digits *digits) {
    Digits local;
    (void)snprintf(local.text, sizeof local.text, "%.*g", precision, number);
    char *to = digits->text;
    for (const char *from = local.text; *from; from++)
        if (is_digit(*from) || strchr("+-e", *from))
            *to++ = *from;
        else if (to == digits->text || to[-1] != '.')
            *to++ = '.';
    *to = 0;
}

bool spell_number(float number, Digits *digits) {
    for (int precision = PD_DIGITS; precision <= FLOAT_DIGITS; precision++) {
        print_with_a_point(number, precision, digits);
        if ((float)word_parse(digits->text).number == number)
            return precision == PD_DIGITS;
    }
    return false;
}

bool spelling_starts_as_number(const char *name) {
    name += *name == '-' || *name == '+';
    return is_digit(name[*name == '.' || *name == ',']);
}

static bool needs_quotes(const char *name) {
    for (const unsigned char *at = (const unsigned char *)name; *at; at++)
        if (*at <= ' ' || *at > '~' || strchr("\"#,;", *at))
            return true;
    return !*name || spelling_starts_as_number(name);
}

void spell_quoted(Buffer *text, const char *name) {
    buffer_add_string(text, "\"");
    for (size_t left = strlen(name), length; left; name += length, left -= length) {
        length = (size_t)encoding_utf8_length(name, left);
        if (!length || (unsigned char)*name < ' ' || strncmp(name, "\\x{", 3) == 0) {
            char escape[8];
            (void)snprintf(escape, sizeof escape, "\\x{%02X}", (unsigned char)*name);
            buffer_add_string(text, escape);
            length = 1;
        } else if (*name == '"') {
            buffer_add_string(text, "\"\"");
        } else {
            buffer_add(text, name, length);
        }
    }
    buffer_add_string(text, "\"");
}

void spell_word(Buffer *text, Word word) {
    if (word.name && needs_quotes(word.name)) {
        spell_quoted(text, word.name);
    } else if (word.name) {
        buffer_add_string(text, word.name);
    } else {
        Digits digits;
        spell_number((float)word.number, &digits);
        buffer_add_string(text, digits.text);
    }
}

static int hex_digit(char letter) {
    if (is_digit(letter))
        return letter - '0';
    int small = letter | ' ';
    return small >= 'a' && small <= 'f' ? small - 'a' + 10 : -1;
}

int spelling_hex_byte(const char *digits) {
    if (hex_digit(digits[0]) < 0 || hex_digit(digits[1]) < 0)
        return -1;
    return 16 * hex_digit(digits[0]) + hex_digit(digits[1]);
}
