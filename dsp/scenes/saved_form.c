#include "dsp/scenes/saved_form.h"

#include "dsp/text/spelling.h"

#include <stdio.h>
#include <string.h>

enum { VERSION = 1, PIECE_LETTERS = 240 };
static const char DAMAGED[] = "a line of the saved scenes is damaged, and is left out";

static bool is_safe(char letter, bool is_first) {
    if ((letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') || letter == '/')
        return true;
    return !is_first && strchr("0123456789_-.~:", letter);
}

static void write_name(const char *name, const RecordSink *sink) {
    char piece[PIECE_LETTERS + 4] = "%";
    int length = 0;
    for (const char *at = name; *at; at++) {
        if (length >= PIECE_LETTERS) {
            sink->word(sink->host, word_name(piece));
            piece[0] = '&';
            length = 1;
        }
        if (is_safe(*at, at == name)) {
            piece[length++] = *at;
            piece[length] = 0;
        } else {
            length += snprintf(piece + length, 4, "%%%02X", (unsigned char)*at);
        }
    }
    sink->word(sink->host, word_name(piece));
}

static void write_words(Words words, const RecordSink *sink) {
    for (int i = 0; i < words.count; i++) {
        Word word = word_at(words, i);
        Digits digits;
        char marked[sizeof digits + 1];
        if (word.name) {
            write_name(word.name, sink);
        } else if ((word.number >= 0 && word.number < 1e6 && word.number == (int)word.number) ||
                   spell_number((float)word.number, &digits)) {
            sink->word(sink->host, word);
        } else {
            (void)snprintf(marked, sizeof marked, "=%s", digits.text);
            sink->word(sink->host, word_name(marked));
        }
    }
}

static void write_record(const char *kind, Word first, Words rest, const RecordSink *sink) {
    sink->start(sink->host, kind);
    write_words((Words){&first, 1}, sink);
    write_words(rest, sink);
    sink->end(sink->host);
}

void saved_form_write(const Book *book, const RecordSink *sink) {
    Word current = word_number(book->current);
    write_record("version", word_number(VERSION), (Words){&current, 1}, sink);
    for (int scene = PRESENT; scene <= MAX_SCENES; scene++) {
        if (scene == PRESENT || book->labels[scene])
            write_record("scene", word_number(scene), phrase_words(book->labels[scene]), sink);
        for (int i = 0; i < book->track_count; i++)
            if (book->tracks[i]->states[scene])
                write_record("object", word_name(track_name(book->tracks[i])),
                             phrase_words(book->tracks[i]->states[scene]), sink);
    }
}

/* A name that is too long stops one letter over the limit, for the draft to refuse. */
static int read_piece(const char *piece, char *name, int length) {
    for (; *piece && length < LONGEST_NAME; piece++) {
        if (*piece != '%') {
            name[length++] = *piece;
        } else if (spelling_hex_byte(piece + 1) > 0) {
            name[length++] = (char)spelling_hex_byte(piece + 1);
            piece += 2;
        }
    }
    name[length] = 0;
    return length;
}

static bool is_marked(Word word, char mark) { return word.name && *word.name == mark; }

/* Returns the place after the word, whose letters go to `name`. */
static int read_word(Words words, int at, char *name, Word *word) {
    *word = word_at(words, at++);
    if (is_marked(*word, '=')) {
        *word = word_parse(word->name + 1);
    } else if (word->name) {
        int length = read_piece(word->name, name, 0);
        for (; at < words.count && is_marked(word_at(words, at), '&'); at++)
            length = read_piece(word_at(words, at).name + 1, name, length);
        *word = word_name(name);
    }
    return at;
}

static Phrase *read_phrase(Words words, int at, char *name, Draft *draft) {
    draft_clear(draft);
    while (at < words.count) {
        Word word;
        at = read_word(words, at, name, &word);
        draft_add(draft, word);
    }
    return draft_finish(draft);
}

static const char *read_scene(RecordReader *reader, Book *book, Words record, Draft *draft) {
    char name[LONGEST_NAME + 1];
    Word number = word_at(record, 1);
    int scene = book_scene_number(number);
    reader->scene = word_is_number(number) && number.number == PRESENT ? PRESENT : -1;
    if (!scene || book->labels[scene])
        return reader->scene == PRESENT ? NULL : DAMAGED;
    book->labels[scene] = read_phrase(record, 2, name, draft);
    if (book->labels[scene])
        reader->scene = scene;
    return draft->fault;
}

static const char *read_object(int scene, Book *book, Words record, Draft *draft) {
    char name[LONGEST_NAME + 1];
    Word word;
    int at = read_word(record, 1, name, &word);
    if (scene < 0 || !word.name)
        return DAMAGED;
    SceneTrack *track = book_track(book, word.name, draft);
    Phrase *state = track ? read_phrase(record, at, name, draft) : NULL;
    if (!state)
        return draft->fault;
    if (track->states[scene] || !state_is_whole(phrase_words(state))) {
        phrase_drop(state);
        return DAMAGED;
    }
    track->states[scene] = state;
    track->is_pending |= scene == PRESENT;
    return NULL;
}

const char *saved_form_read(RecordReader *reader, Book *book, Words record, Draft *draft) {
    if (record.count < 2)
        return DAMAGED;
    if (word_is(word_at(record, 0), "version")) {
        book_clear(book);
        *reader = (RecordReader){-1, word_at(record, 1).number == VERSION};
        book->current = record.count > 2 ? book_scene_number(word_at(record, 2)) : 0;
        return reader->is_readable ? NULL
                                   : "a later release of halls saved these scenes; "
                                     "saving the patch with this one would lose them";
    }
    if (!reader->is_readable)
        return NULL;
    if (word_is(word_at(record, 0), "scene"))
        return read_scene(reader, book, record, draft);
    return word_is(word_at(record, 0), "object") ? read_object(reader->scene, book, record, draft)
                                                 : DAMAGED;
}
