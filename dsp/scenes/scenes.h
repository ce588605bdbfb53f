/* [scenes]: asks named objects for their dumps, keeps those in a book, and sends them back as
 * `restore` and `morph`. The objects work out what differs, and how to get there. */
#pragma once

#include "dsp/scenes/book.h"

enum { MAX_MEMBERS = 128, MAX_SENT_WORDS = 2 * MAX_PHRASE_WORDS + 2 };
enum { MAX_REPORT_WORDS = MAX_LABEL_WORDS + 2 };

/* An object that the box names. */
typedef struct {
    const char *name;
    const char *key; /* the name as it was typed, since $0 is another number in each opening */
    int zero;        /* the $0 in the names of its arrays */
    bool is_missed;  /* an error has said that it is not there */
    bool is_shared, is_known_shared; /* several objects have the name; and a note has said so */
} Member;

typedef struct {
    /* False if nothing listens at that name. */
    bool (*send)(void *host, const char *name, const char *selector, Words words);
    /* Has the object's dump given to scenes_hear. */
    void (*ask)(void *host, const char *name);
    /* Starts on a file. Returns NULL, or why it cannot. */
    const char *(*start_file)(void *host, const char *name, bool is_writing);
    void (*edited)(void *host);
} ScenesHost;

/* Start from zeros, and fill in all that comes before the book. */
typedef struct {
    const ScenesHost *host;
    Sink sink;
    int member_count;
    Member members[MAX_MEMBERS];
    Book book;
    bool is_busy;     /* talking to an object, whose patch may answer */
    int depth;        /* of messages that answer reports */
    Member *speaker;  /* whose dump is being heard */
    bool is_learning; /* its $0 */
    Text local_name;
    Draft draft;
} Scenes;

/* Every selector that it sends, ending with NULL. */
extern const char *const SCENES_NAMES[];

/* Obeys one message. A bad one changes nothing, and gives one error and the report `refused`. */
bool scenes_send(Scenes *scenes, const char *selector, Words words);
void scenes_refuse(Scenes *scenes, const char *selector, Words words, const char *why);
void scenes_hear(Scenes *scenes, const char *selector, Words words);

/* Notes how the objects are, before the patch is saved. A missing one keeps its last note. */
void scenes_note_present(Scenes *scenes);
/* For an object that was just made: gives it the state that was saved, if that is still due. */
void scenes_greet(Scenes *scenes, Member *member, bool is_last_time);
/* Takes the scenes of that book in place of its own, and leaves it empty. */
void scenes_adopt(Scenes *scenes, Book *book);
