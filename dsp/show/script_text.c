#include "dsp/show/script_text.h"

#include "dsp/text/encoding.h"
#include "dsp/text/spelling.h"

#include <string.h>

static const char ESCAPED[] = " \t\n;,$\\";

typedef struct {
    const char *at, *end;
    int line;
    const Grammar *grammar;
    Text *why;
    int length;
    char word[LONGEST_WORD + 1];
} Reading;

static bool is_among(char letter, const char *letters) { return letter && strchr(letters, letter); }
/* A no-break space, as text that was copied from a page may have. The text ends with a 0. */
static bool is_hard_space(const char *at) { return at[0] == '\xC2' && at[1] == '\xA0'; }

static bool is_at(const Reading *r, const char *letters) {
    return r->at < r->end &&
           (is_among(*r->at, letters) || (*letters == ' ' && is_hard_space(r->at)));
}

static void step(Reading *r) { r->line += *r->at++ == '\n'; }

static void skip(Reading *r, const char *letters) {
    while (is_at(r, letters)) {
        r->at += is_hard_space(r->at);
        step(r);
    }
}

static bool keep_letter(Reading *r) {
    if (r->length == LONGEST_WORD)
        text_add(r->why, "a word has over %d letters", LONGEST_WORD);
    else
        r->word[r->length++] = *r->at;
    step(r);
    return !r->why->length;
}

/* Up to one of the `ends`, less the blanks before it. Any other backslash is a Windows path's. */
static bool read_word(Reading *r, const char *ends, bool has_escapes) {
    int solid = r->length = 0;
    while (r->at < r->end && !is_at(r, ends)) {
        bool is_blank = is_at(r, " \t");
        if (has_escapes && *r->at == '\\' && r->at + 1 < r->end &&
            (is_among(r->at[1], ESCAPED) || is_hard_space(r->at + 1) ||
             (!r->length && is_among(r->at[1], "0123456789+-."))))
            r->at++;
        if (!keep_letter(r))
            return false;
        solid = is_blank ? solid : r->length;
    }
    r->word[r->length = solid] = 0;
    return true;
}

/* From which word on a message is one name or path, whatever it looks like. */
static int start_of_text(const char *selector) {
    if (strcmp(selector, "name") == 0 || strcmp(selector, "convolve~") == 0)
        return 2;
    return strcmp(selector, "file") == 0 ? 0 : -1;
}

static bool goes_on(Reading *r, const char *selector, int count) {
    skip(r, " \t");
    if (is_at(r, "\n") && count + 1 < r->grammar->usual_words) {
        size_t length = strlen(selector);
        skip(r, " \t\n");
        if ((size_t)(r->end - r->at) >= length && memcmp(r->at, selector, length) == 0)
            return false;
    }
    return r->at < r->end && !is_at(r, count == start_of_text(selector) ? ";\n" : ";\n#");
}

static bool read_message(Reading *r, Script *script) {
    static const char ENDS[] = " \t;\n";
    int start = script->size;
    if (is_at(r, ";")) {
        text_add(r->why, "a semicolon has nothing before it");
        return false;
    }
    if (!read_word(r, ENDS, true))
        return false;
    const char *selector = r->grammar->intern(r->word);
    script_add(script, selector, NO_WORDS);
    for (int count = 0; goes_on(r, selector, count); count++) {
        bool is_text = count == start_of_text(selector);
        if (count == LONGEST_LINE)
            text_add(r->why, "it has over %d words", LONGEST_LINE);
        if (r->why->length || !read_word(r, is_text ? ";\n" : ENDS, true))
            return false;
        Word word = is_text ? word_name(r->word) : word_parse(r->word);
        if (word.name)
            word.name = r->grammar->intern(r->word);
        script_extend(script, start, WORDS(word));
    }
    skip(r, ";");
    Line line = {.end = start};
    return script->has_failed ||
           (script_next(script, &line) && r->grammar->check(r->grammar->owner, line, r->why));
}

static bool read_comment(Reading *r, Script *script) {
    r->at++;
    if (!read_word(r, "\n", false))
        return false;
    script_add(script, "#", WORDS(word_name(r->grammar->intern(r->word))));
    return true;
}

static int read_lines(Script *script, const Buffer *text, const Grammar *grammar, Text *why) {
    Reading r = {text->bytes, text->bytes + text->length, 1, grammar, why};
    for (skip(&r, " \t\n"); r.at < r.end; skip(&r, " \t\n")) {
        int line = r.line, size = script->size;
        bool is_sound = is_at(&r, "#") ? read_comment(&r, script) : read_message(&r, script);
        if (is_sound && script->has_failed)
            text_add(why, "there is no memory for it");
        if (!is_sound || script->has_failed) {
            script->size = size;
            return line;
        }
    }
    return 0;
}

int script_read(Script *script, const char *bytes, size_t size, const Grammar *grammar, Text *why) {
    Buffer text = {0};
    Text fault = {0};
    int bad = 1;
    text_clear(why);
    if (encoding_decode(bytes, size, &text, &fault)) {
        bad = read_lines(script, &text, grammar, why);
    } else {
        for (size_t i = 0; i < text.length; i++)
            bad += text.bytes[i] == '\n';
        text_add(why, "%s", fault.text + strcspn(fault.text, ":") + 2);
    }
    buffer_free(&text);
    return bad;
}

bool can_be_written(const char *name) {
    for (size_t left = strlen(name), length; left; name += length, left -= length) {
        length = (size_t)encoding_utf8_length(name, left);
        if (!length || left > LONGEST_WORD ||
            ((unsigned char)*name < ' ' && !strchr("\t\n", *name)))
            return false;
    }
    return true;
}

static void write_word(Buffer *text, Word word) {
    if (!word.name) {
        Digits digits;
        spell_number((float)word.number, &digits);
        buffer_add_string(text, digits.text);
    }
    for (const char *letter = word.name; letter && *letter; letter++) {
        if (is_among(*letter, ESCAPED) || is_hard_space(letter))
            buffer_add_string(text, "\\");
        buffer_add(text, letter, 1);
    }
}

void script_write(const Script *script, Buffer *text) {
    text->has_failed |= script->has_failed;
    for (Line line = {0}; script_next(script, &line);) {
        write_word(text, word_name(line.selector));
        if (line_is(line, "#")) {
            buffer_add_string(text, word_at(line.words, 0).name);
            buffer_add_string(text, "\n");
            continue;
        }
        for (int i = 0; i < line.words.count; i++) {
            buffer_add_string(text, " ");
            write_word(text, word_at(line.words, i));
        }
        buffer_add_string(text, ";\n");
    }
}
