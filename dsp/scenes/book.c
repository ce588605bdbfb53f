#include "dsp/scenes/book.h"

#include <stdlib.h>
#include <string.h>

void book_forget(Book *book, int scene) {
    phrase_drop(book->labels[scene]);
    book->labels[scene] = NULL;
    for (int i = 0; i < book->track_count; i++) {
        phrase_drop(book->tracks[i]->states[scene]);
        book->tracks[i]->states[scene] = NULL;
    }
}

void book_clear(Book *book) {
    for (int scene = 0; scene <= MAX_SCENES; scene++)
        book_forget(book, scene);
    for (int i = 0; i < book->track_count; i++) {
        phrase_drop(book->tracks[i]->name);
        free(book->tracks[i]);
    }
    memset(book, 0, sizeof *book);
}

bool book_copy(Book *to, const Book *from) {
    for (int scene = 0; scene <= MAX_SCENES; scene++)
        to->labels[scene] = phrase_hold(from->labels[scene]);
    for (int i = 0; i < from->track_count; i++) {
        SceneTrack *track = malloc(sizeof *track);
        if (!track)
            return false;
        *track = *from->tracks[i];
        to->tracks[to->track_count++] = track;
        phrase_hold(track->name);
        for (int scene = 0; scene <= MAX_SCENES; scene++)
            phrase_hold(track->states[scene]);
    }
    return true;
}

SceneTrack *book_find(const Book *book, const char *name) {
    for (int i = 0; i < book->track_count; i++)
        if (strcmp(track_name(book->tracks[i]), name) == 0)
            return book->tracks[i];
    return NULL;
}

SceneTrack *book_track(Book *book, const char *name, Draft *draft) {
    SceneTrack *track = book_find(book, name);
    if (track)
        return track;
    if (book->track_count == MAX_TRACKS_IN_BOOK) {
        draft->fault = "the scenes name more than 256 objects";
        return NULL;
    }
    Word word = word_name(name);
    Phrase *phrase = draft_phrase(draft, (Words){&word, 1});
    if (!phrase)
        return NULL;
    track = calloc(1, sizeof *track);
    if (!track) {
        phrase_drop(phrase);
        draft->fault = "there is not enough memory";
        return NULL;
    }
    track->name = phrase;
    return book->tracks[book->track_count++] = track;
}

Phrase *book_label(Words words, Draft *draft) {
    if (words.count <= MAX_LABEL_WORDS)
        return draft_phrase(draft, words);
    draft->fault = "a label has more than 32 words";
    return NULL;
}

int book_scene_number(Word word) {
    bool is_in_range = word_is_number(word) && word.number >= 1 && word.number <= MAX_SCENES;
    return is_in_range && word.number == (int)word.number ? (int)word.number : 0;
}

bool book_list_names(const Book *book, int *place, void (*meet)(const char *name)) {
    enum { WORDS_AT_A_TIME = 4000, ROW = 1 + MAX_SCENES };
    int end = (book->track_count + 1) * ROW;
    for (int seen = 0; *place < end && seen < WORDS_AT_A_TIME; ++*place) {
        int track = *place / ROW, scene = *place % ROW;
        Words words = phrase_words(track < book->track_count ? book->tracks[track]->states[scene]
                                                             : book->labels[scene]);
        for (int i = 0; i < words.count; i++)
            if (word_at(words, i).name)
                meet(word_at(words, i).name);
        seen += words.count;
    }
    return *place == end;
}
