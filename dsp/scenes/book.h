/* All the scenes of one [scenes]: a label for each, and a track of states for each object. */
#pragma once

#include "dsp/scenes/phrase.h"

enum { MAX_SCENES = 128, MAX_TRACKS_IN_BOOK = 256, MAX_LABEL_WORDS = 32 };
/* In place of a scene's number: how the objects were when the patch was last saved. */
enum { PRESENT = 0 };

typedef struct {
    Phrase *name;
    Phrase *states[1 + MAX_SCENES];
    bool is_pending; /* its PRESENT state has yet to reach the object */
} SceneTrack;

typedef struct {
    Phrase *labels[1 + MAX_SCENES]; /* NULL where no scene is stored */
    int current;                    /* the scene that was last stored or recalled, or 0 */
    int track_count;
    SceneTrack *tracks[MAX_TRACKS_IN_BOOK];
} Book;

/* A book starts as zeros, and is left so. */
void book_clear(Book *book);
/* Into an empty book. It shares the phrases, and so is quick. False without the memory. */
bool book_copy(Book *to, const Book *from);
void book_forget(Book *book, int scene);

SceneTrack *book_find(const Book *book, const char *name);
/* Adds the track if need be, using the draft. NULL on a fault, which is then the draft's. */
SceneTrack *book_track(Book *book, const char *name, Draft *draft);
static inline const char *track_name(const SceneTrack *track) { return track->name->words->name; }

/* NULL on a fault, which is then the draft's. */
Phrase *book_label(Words words, Draft *draft);
/* 1..MAX_SCENES, or 0 if the word is no scene's number. */
int book_scene_number(Word word);

/* Hands every name in the book to `meet`, a few thousand words at a time. Start `place` at 0, and
 * call again until it returns true. */
bool book_list_names(const Book *book, int *place, void (*meet)(const char *name));
