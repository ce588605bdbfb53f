#include "dsp/show/book.h"

#include "dsp/show/knobs.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    const Script *offers;
    int version;
} Checking;

bool is_scene_number(Word word) {
    return !word.name && word.number >= 1 && word.number <= MAX_SCENES &&
           word.number == floor(word.number);
}

bool is_setting(const char *selector) {
    static const char *const OTHERS[] = {"freeze", "open",  "set",   "channels", "trim", "dump",
                                         "print",  "clear", "morph", "restore",  NULL};
    return word_choice(word_name(selector), OTHERS) < 0;
}

Line line_rest(Words words) { return (Line){word_at(words, 0).name, words_after(words, 1)}; }

bool book_scene_line(Line line, int scene, Line *rest) {
    if (line.words.count < 2 || word_at(line.words, 0).number != scene || !line_is(line, "scene"))
        return false;
    *rest = line_rest(words_after(line.words, 1));
    return true;
}

static bool refuse(Text *why, Word word, const char *cause) {
    text_add(why, "'");
    text_add_word(why, word);
    text_add(why, "' %s", cause);
    return false;
}

static bool is_shaped(bool fits, const char *shape, Text *why) {
    if (!fits)
        text_add(why, "it should read '%s'", shape);
    return fits;
}

static bool check_number(Word word, Text *why) {
    if (word.name)
        return refuse(why, word,
                      strchr(word.name, ',') ? "is no number: write a point, and no comma"
                                             : "is no number");
    return fabs(word.number) <= FLT_MAX || refuse(why, word, "is too large");
}

static bool check_scene_number(Word word, Text *why) {
    return is_scene_number(word) || refuse(why, word, "is no scene from 1 to 128");
}

static bool check_scene(const Script *offers, Words words, Text *why) {
    bool is_message = words.count >= 3 && word_is(word_at(words, 1), "reverb");
    if (!is_shaped(words.count == 3 || is_message, "scene <n> <control> <value>", why) ||
        !check_scene_number(word_at(words, 0), why))
        return false;
    Word name = word_at(words, 1), value = word_at(words, 2);
    if (is_message)
        return (value.name && is_setting(value.name)) ||
               refuse(why, value, "is no setting of a reverb");
    Line offer;
    if (name.name && script_find(offers, name.name, NO_WORDS, &offer))
        return script_find(offers, name.name, WORDS(value), &offer) ||
               refuse(why, value, "is no preset that this patch has for that reverb");
    const Knob *knob = knob_find(name);
    if (!knob || !knob->is_in_scenes)
        return refuse(why, name, "is no reverb, and no control that a scene keeps");
    return (word_is(value, "auto") && (word_is(name, "decay") || word_is(name, "size"))) ||
           check_number(value, why);
}

static bool check_mapping(Line line, Text *why) {
    bool is_note = line_is(line, "note");
    int count = line.words.count;
    if (!is_shaped(count == 3 || (count == 5 && !is_note),
                   is_note ? "note <pitch> <channel> <control>"
                           : "cc <controller> <channel> <control> [<from> <to>]",
                   why))
        return false;
    for (int i = 0; i < count; i++)
        if (i != 2 && !check_number(word_at(line.words, i), why))
            return false;
    Word name = word_at(line.words, 2);
    const Knob *knob = knob_find(name);
    if (!knob)
        return refuse(why, name, "is no control");
    if (knob->kind == KNOB_BUTTON)
        return count == 3 || refuse(why, name, "is a button, and takes no range");
    return !is_note || refuse(why, name, "is no button, so a note cannot play it");
}

static bool check_heading(Checking *checking, Line line, Text *why) {
    Words start = WORDS(word_name("scenes"), word_name("version"));
    if (!is_shaped(line.words.count == 3 && line_begins(line, line.selector, start),
                   "halls-perform scenes version 3", why))
        return false;
    Word version = word_at(line.words, 2);
    if (!is_scene_number(version) || version.number > BOOK_VERSION)
        return refuse(why, version, "is no version that this release knows: it reads 1 to 3");
    checking->version = (int)version.number;
    return true;
}

static bool names_a_room(Line line) {
    return line_begins(line, "convolve~", WORDS(word_name("room"), word_name("file"))) ||
           line_begins(line, "convolve~", WORDS(word_name("room"), word_name("trimmed")));
}

static bool check_line(void *owner, Line line, Text *why) {
    Checking *checking = owner;
    bool has_three = line.words.count == 3;
    if (line_is(line, "scene"))
        return check_scene(checking->offers, line.words, why);
    if (line_is(line, "cc") || line_is(line, "note"))
        return check_mapping(line, why);
    if (line_is(line, "halls-perform"))
        return check_heading(checking, line, why);
    if (line_is(line, "name"))
        return is_shaped(has_three && word_is(word_at(line.words, 0), "scene"),
                         "name scene <n> <name>", why) &&
               check_scene_number(word_at(line.words, 1), why);
    if (line_is(line, "convolve~"))
        return is_shaped(has_three && names_a_room(line), "convolve~ room trimmed <path>", why);
    return refuse(why, word_name(line.selector),
                  "starts no line; those are scene, name, cc, note, convolve~ and #");
}

int book_read(Script *book, const char *text, size_t length, const Script *offers,
              const char *(*intern)(const char *), int *version, Text *why) {
    Checking checking = {offers, 1};
    int bad = script_read(book, text, length, &(Grammar){&checking, intern, check_line, 4}, why);
    int size = 0, start = 0;
    for (Line line = {0}; script_next(book, &line);) {
        if (!line_is(line, "halls-perform")) {
            memmove(book->words + size, book->words + start, (line.end - start) * sizeof(Word));
            size += line.end - start;
        }
        start = line.end;
    }
    book->size = size;
    *version = checking.version;
    return bad;
}

void book_write(const Script *book, Buffer *text) {
    buffer_add_string(text, "halls-perform scenes version 3;\n");
    script_write(book, text);
}
