/* Words that are kept: a name, a label, or an object's state. A state is its dump as one list, with
 * each message's selector, the count of its arguments, and those. Numbers have single precision. */
#pragma once

#include "dsp/control/words.h"

enum { MAX_PHRASE_WORDS = 8192, MAX_PHRASE_LETTERS = 32768, LONGEST_NAME = 1000 };

/* It never changes, so books can share it. Only one thread at a time may hold and drop it. */
typedef struct {
    int holders, count;
    Word words[]; /* and then their letters */
} Phrase;

/* All three take NULL, which has no words. */
Phrase *phrase_hold(Phrase *phrase);
void phrase_drop(Phrase *phrase);
Words phrase_words(const Phrase *phrase);

/* A phrase in the making. It takes no more words after a fault. */
typedef struct {
    int count;
    size_t used;
    const char *fault;
    Word words[MAX_PHRASE_WORDS];
    char letters[MAX_PHRASE_LETTERS];
} Draft;

void draft_clear(Draft *draft);
void draft_add(Draft *draft, Word word);
void draft_add_message(Draft *draft, const char *selector, Words words);
/* NULL if there is a fault, now or from before. */
Phrase *draft_finish(Draft *draft);
/* The three steps at once. */
Phrase *draft_phrase(Draft *draft, Words words);

/* The arguments of the message whose selector stands at that place of a state. */
Words state_arguments(Words state, int at);
bool state_is_whole(Words state);
