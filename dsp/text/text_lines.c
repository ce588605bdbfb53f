#include "dsp/text/text_lines.h"

#include "dsp/text/encoding.h"
#include "dsp/text/spelling.h"

#include <stdlib.h>
#include <string.h>

/* What word processors and web pages put in place of a space, a quote and a minus. */
static const char *const BLANKS[] = {" ",        "\t",       "\v",       "\f",
                                     u8"\u00A0", u8"\u2009", u8"\u200B", u8"\u202F",
                                     u8"\u3000", u8"\uFEFF", NULL};
static const char *const QUOTES[] = {"\"", u8"\u201C", u8"\u201D", u8"\u201E", NULL};
static const char *const MINUSES[] = {u8"\u2212", u8"\u2013", NULL};

typedef struct {
    const char *at; /* in a line that ends with 0 */
    char *to;       /* where the next letter of a word goes */
} Scanner;

/* The length of the one that stands there, or 0. */
static size_t match(const char *at, const char *const *choices) {
    for (; *choices; choices++)
        if (*at == **choices && strncmp(at, *choices, strlen(*choices)) == 0)
            return strlen(*choices);
    return 0;
}

static const char *after_blanks(const char *at) {
    while (match(at, BLANKS))
        at += match(at, BLANKS);
    return at;
}

static bool ends_line(const char *at) {
    if (*at == ';')
        at = after_blanks(at + 1);
    return !*at || *at == '#';
}

static bool ends_word(const char *at) { return match(at, BLANKS) || (*at != '#' && ends_line(at)); }

static bool scan_quoted(Scanner *scanner, Text *why) {
    bool is_straight = *scanner->at == '"';
    const char *at = scanner->at + match(scanner->at, QUOTES);
    while (*at) {
        if (at[0] == '"' && at[1] == '"') {
            *scanner->to++ = '"';
            at += 2;
        } else if (is_straight ? *at == '"' : match(at, QUOTES) > 0) {
            scanner->at = at + match(at, QUOTES);
            if (!ends_word(scanner->at))
                text_add(why, "a space must follow the closing quote");
            return ends_word(scanner->at);
        } else if (strncmp(at, "\\x{", 3) == 0 && spelling_hex_byte(at + 3) > 0 && at[5] == '}') {
            *scanner->to++ = (char)spelling_hex_byte(at + 3);
            at += 6;
        } else {
            *scanner->to++ = *at++;
        }
    }
    text_add(why, "a quote is not closed");
    return false;
}

static void scan_plain(Scanner *scanner) {
    size_t minus = match(scanner->at, MINUSES);
    if (minus && spelling_starts_as_number(scanner->at + minus)) {
        *scanner->to++ = '-';
        scanner->at += minus;
    }
    while (!ends_word(scanner->at))
        *scanner->to++ = *scanner->at++;
}

/* Returns how many words there are, or -1. */
static int split(Scanner scanner, Word *words, Text *why) {
    for (int count = 0;; count++) {
        scanner.at = after_blanks(scanner.at);
        if (ends_line(scanner.at))
            return count;
        if (count == MAX_LINE_WORDS) {
            text_add(why, "it has more than %d words", MAX_LINE_WORDS);
            return -1;
        }
        const char *letters = scanner.to;
        bool is_quoted = match(scanner.at, QUOTES);
        if (!is_quoted)
            scan_plain(&scanner);
        else if (!scan_quoted(&scanner, why))
            return -1;
        *scanner.to++ = 0;
        words[count] = is_quoted ? (Word){letters, 1} : word_parse(letters);
    }
}

static bool take_lines(Buffer *text, LineTaker take, void *taker, Text *fault) {
    Word *words = malloc(MAX_LINE_WORDS * sizeof *words + text->length + 1);
    if (!words) {
        text_add(fault, "line 1: there is not enough memory");
        return false;
    }
    bool is_good = true;
    char *line = text->bytes;
    for (int number = 1; line && is_good; number++) {
        char *end = strchr(line, '\n');
        if (end)
            *end++ = 0;
        Text why;
        text_clear(&why);
        int count = split((Scanner){line, (char *)(words + MAX_LINE_WORDS)}, words, &why);
        is_good = count == 0 || (count > 0 && take(taker, (Words){words, count}, &why));
        if (!is_good)
            text_add(fault, "line %d: %s", number, why.text);
        line = end;
    }
    free(words);
    return is_good;
}

bool text_lines_read(const char *bytes, size_t size, LineTaker take, void *taker, Text *fault) {
    Buffer text = {0};
    bool is_good =
        encoding_decode(bytes, size, &text, fault) && take_lines(&text, take, taker, fault);
    buffer_free(&text);
    return is_good;
}
