#include "dsp/scenes/scene_file.h"

#include "dsp/text/spelling.h"
#include "dsp/text/text_lines.h"

#include <stdlib.h>
#include <string.h>

#define FIRST_LINE "halls scenes version 1"

/* Whatever its case, unless it is in quotes. */
static bool is_keyword(Word word, const char *keyword) {
    if (!word.name || word_was_quoted(word) || strlen(word.name) != strlen(keyword))
        return false;
    for (int i = 0; keyword[i]; i++)
        if ((word.name[i] | ' ') != keyword[i])
            return false;
    return true;
}

static bool is_plain_selector(Word word) {
    static const char LETTERS[] = "abcdefghijklmnopqrstuvwxyz0123456789-_";
    return word.name && !word.name[strspn(word.name, LETTERS)] && !is_keyword(word, "scene") &&
           !is_keyword(word, "object");
}

static void spell_rest_of_line(Buffer *text, Words words) {
    for (int i = 0; i < words.count; i++) {
        buffer_add_string(text, " ");
        spell_word(text, word_at(words, i));
    }
    buffer_add_string(text, "\n");
}

static void spell_object(Buffer *text, const Phrase *name, Words state) {
    buffer_add_string(text, "  object");
    spell_rest_of_line(text, phrase_words(name));
    for (int at = 0; at < state.count; at += 2 + state_arguments(state, at).count) {
        buffer_add_string(text, "    ");
        if (is_plain_selector(word_at(state, at)))
            spell_word(text, word_at(state, at));
        else
            spell_quoted(text, word_at(state, at).name);
        spell_rest_of_line(text, state_arguments(state, at));
    }
}

void scene_file_spell(const Book *book, Buffer *text) {
    buffer_add_string(text, FIRST_LINE "\n");
    for (int scene = 1; scene <= MAX_SCENES; scene++) {
        if (!book->labels[scene])
            continue;
        buffer_add_string(text, "\nscene ");
        spell_word(text, word_number(scene));
        spell_rest_of_line(text, phrase_words(book->labels[scene]));
        for (int i = 0; i < book->track_count; i++)
            if (book->tracks[i]->states[scene])
                spell_object(text, book->tracks[i]->name,
                             phrase_words(book->tracks[i]->states[scene]));
    }
}

typedef struct {
    Book *book;
    bool has_version;
    int scene;
    SceneTrack *track; /* whose settings the draft is gathering */
    Draft draft;
} Parser;

static bool refuse(Text *why, const char *cause) {
    text_add(why, "%s", cause);
    return false;
}

static bool refuse_word(Text *why, Word word, const char *cause) {
    text_add(why, "'");
    text_add_word(why, word);
    text_add(why, "' %s", cause);
    return false;
}

static bool take_version(Parser *parser, Words words, Text *why) {
    if (words.count != 4 || !is_keyword(word_at(words, 0), "halls") ||
        !is_keyword(word_at(words, 1), "scenes") || !is_keyword(word_at(words, 2), "version") ||
        !word_is_number(word_at(words, 3)))
        return refuse(why, "a file of scenes starts with '" FIRST_LINE "'");
    if (word_at(words, 3).number != 1) {
        text_add(why, "it is of version %g, and this release of halls reads version 1",
                 word_at(words, 3).number);
        return false;
    }
    parser->has_version = true;
    return true;
}

static bool end_object(Parser *parser, Text *why) {
    SceneTrack *track = parser->track;
    parser->track = NULL;
    if (!track || !parser->draft.count)
        return true;
    track->states[parser->scene] = draft_finish(&parser->draft);
    return track->states[parser->scene] || refuse(why, parser->draft.fault);
}

static bool take_scene(Parser *parser, Words words, Text *why) {
    parser->scene = words.count ? book_scene_number(word_at(words, 0)) : 0;
    if (!parser->scene)
        return refuse(why, "'scene' takes a whole number from 1 to 128, and then any label");
    Phrase **label = &parser->book->labels[parser->scene];
    if (*label) {
        text_add(why, "scene %d comes for the second time", parser->scene);
        return false;
    }
    *label = book_label(words_after(words, 1), &parser->draft);
    return *label || refuse(why, parser->draft.fault);
}

static bool take_object(Parser *parser, Words words, Text *why) {
    if (!parser->scene)
        return refuse(why, "an object comes before the first line 'scene <number>'");
    if (words.count != 1)
        return refuse(why, "'object' takes one name, in quotes if it has spaces");
    Word name = word_at(words, 0);
    Text number = {0};
    text_add_word(&number, name);
    parser->track = book_track(parser->book, name.name ? name.name : number.text, &parser->draft);
    if (!parser->track)
        return refuse(why, parser->draft.fault);
    draft_clear(&parser->draft);
    return !parser->track->states[parser->scene] ||
           refuse_word(why, name, "comes for the second time in this scene");
}

static bool take_setting(Parser *parser, Words words, Text *why) {
    Word selector = word_at(words, 0);
    if (!parser->track)
        return refuse_word(why, selector, "stands where 'scene' or 'object' is expected");
    if (!is_plain_selector(selector) && !word_was_quoted(selector))
        return refuse_word(why, selector, "is no message; write a setting as in 'decay 2.5'");
    for (int i = 1; i < words.count; i++) {
        Word word = word_at(words, i);
        if (word.name && !word_was_quoted(word) && spelling_starts_as_number(word.name))
            return refuse_word(why, word,
                               "is no number; write one as in 2.5, with no comma or unit, "
                               "and put a name in quotes");
    }
    draft_add_message(&parser->draft, selector.name, words_after(words, 1));
    return !parser->draft.fault || refuse(why, parser->draft.fault);
}

static bool take_line(void *self, Words words, Text *why) {
    Parser *parser = self;
    if (!parser->has_version)
        return take_version(parser, words, why);
    if (is_keyword(word_at(words, 0), "scene"))
        return end_object(parser, why) && take_scene(parser, words_after(words, 1), why);
    if (is_keyword(word_at(words, 0), "object"))
        return end_object(parser, why) && take_object(parser, words_after(words, 1), why);
    if (is_keyword(word_at(words, 0), "halls"))
        return refuse(why, "the line with the version comes for the second time");
    return take_setting(parser, words, why);
}

bool scene_file_parse(Book *book, const char *bytes, size_t size, Text *fault) {
    Parser *parser = calloc(1, sizeof *parser);
    if (!parser)
        return refuse(fault, "line 1: there is not enough memory");
    parser->book = book;
    bool is_good = text_lines_read(bytes, size, take_line, parser, fault) &&
                   end_object(parser, fault) &&
                   (parser->has_version || refuse(fault, "line 1: '" FIRST_LINE "' is missing"));
    free(parser);
    if (!is_good)
        book_clear(book);
    return is_good;
}
