#include "dsp/show/parts.h"
#include "dsp/text/encoding.h"
#include "dsp/text/spelling.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { SCENE_BUTTONS = 8 };

void tell(Show *show, const char *to, const char *more, const char *selector, Words words) {
    Text name;
    text_clear(&name);
    text_add(&name, "%s-%s%s%s", show->id, to, more ? "-" : "", more ? more : "");
    show->host.send(show->host.self, name.text, selector, words);
}

void report(Show *show, const char *selector, Words words) {
    tell(show, "state", NULL, selector, words);
}

/* A long word is cut short in a message, perhaps in the middle of a character. */
static void mend_characters(char *text) {
    for (size_t left = strlen(text), length; left; text += length, left -= length) {
        length = (size_t)encoding_utf8_length(text, left);
        if (!length) {
            *text = '.';
            length = 1;
        }
    }
}

/* Pd would put an argument in the place of $1, so a label gets the wide form of that sign. */
static void draw_label(Show *show, const char *to, const char *more, const char *text) {
    Text label = {0};
    for (size_t length; *text; text += length + (text[length] == '$')) {
        length = strcspn(text, "$");
        text_add(&label, "%.*s%s", (int)length, text, text[length] ? "\xEF\xBC\x84" : "");
    }
    mend_characters(label.text);
    tell(show, to, more, "label", WORDS(word_name(label.text)));
}

void say(Show *show, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(show->status.text, sizeof show->status.text, format, arguments);
    va_end(arguments);
    mend_characters(show->status.text);
    draw_label(show, "status", NULL, show->status.text);
    show->host.print(show->status.text);
}

bool status_begins(const Show *show, const char *start) {
    return strncmp(show->status.text, start, strlen(start)) == 0;
}

/* To three digits, or a whole number. */
static double rounded(double number) {
    double scale = fabs(number) < 100 ? pow(10, 2 - floor(log10(at_least(fabs(number), 0.1)))) : 1;
    return round(number * scale) / scale;
}

void draw_knob(Show *show, const Knob *knob) {
    Word value = show->values[knob - KNOBS], shown = value;
    if (!value.name)
        shown = knob->off && value.number == knob_off(knob) ? word_name("off")
                                                            : word_number(rounded(value.number));
    tell(show, "number", knob->name, "set", WORDS(shown));
    if (knob != show->dragged)
        tell(show, "ui", knob->name, "set", WORDS(word_number(knob_place(knob, value))));
}

void draw_toggle(Show *show, const char *name, bool is_on) {
    tell(show, "ui", name, "set", WORDS(word_number(is_on)));
}

void draw_choice(Show *show, const char *message, Word word, bool is_on) {
    Text name = {0};
    text_add(&name, "%s-", message);
    text_add_word(&name, word);
    draw_toggle(show, name.text, is_on);
}

static const char *scene_name(const Show *show, int scene) {
    Line line;
    return script_find(&show->book, "name", WORDS(word_name("scene"), word_number(scene)), &line)
               ? word_at(line.words, 2).name
               : NULL;
}

void draw_scene_marks(Show *show) {
    for (int scene = 1; scene <= SCENE_BUTTONS; scene++)
        draw_choice(show, "scene", word_number(scene), scene == show->scene);
    const char *name = scene_name(show, show->scene);
    tell(show, "shown-name", NULL, "set", WORDS(word_name(name ? name : "")));
}

static void draw_scene(Show *show, int scene) {
    Line first;
    bool is_stored = script_find(&show->book, "scene", WORDS(word_number(scene)), &first);
    const char *name = scene_name(show, scene);
    Text number = {0}, label = {0};
    text_add(&number, "%d", scene);
    text_add(&label, "%d ", scene);
    if (is_stored)
        text_add_word(&label, name ? word_name(name) : word_at(first.words, 2));
    else
        text_add(&label, "empty");
    draw_label(show, "face", number.text, label.text);
    tell(show, "face", number.text, "color",
         WORDS(word_name(is_stored ? "#c8f0c8" : "#f0f0f0"),
               word_name(is_stored ? "#000000" : "#707070")));
}

static void draw_mappings(Show *show) {
    Line mappings[KNOB_COUNT] = {{0}};
    for (Line line = {0}; script_next(&show->book, &line);)
        if (line_is(line, "cc") || line_is(line, "note"))
            mappings[knob_find(word_at(line.words, 2)) - KNOBS] = line;
    for (int i = 0; i < KNOB_COUNT; i++) {
        Text label = {0};
        if (mappings[i].selector)
            text_add(&label, "%s %g", mappings[i].selector, first_number(mappings[i].words));
        draw_label(show, "ui-learn", KNOBS[i].name, label.length ? label.text : "learn");
    }
}

void draw_book(Show *show) {
    for (int scene = 1; scene <= SCENE_BUTTONS; scene++)
        draw_scene(show, scene);
    draw_scene_marks(show);
    draw_mappings(show);
}

const char *name_of(Show *show, Words words) {
    Buffer text = {0};
    buffer_add_string(&text, "");
    for (int i = 0; i < words.count; i++) {
        Word word = word_at(words, i);
        Digits digits;
        spell_number((float)clamp(word.number, -1e30, 1e30), &digits);
        buffer_add_string(&text, i ? " " : "");
        buffer_add_string(&text, word.name ? word.name : digits.text);
    }
    bool is_sound = !text.has_failed && can_be_written(text.bytes);
    const char *name = is_sound ? show->host.intern(text.bytes) : NULL;
    buffer_free(&text);
    if (!name)
        say(show, "a name or a path must be text in UTF-8, of at most %d bytes", LONGEST_WORD);
    return name;
}
