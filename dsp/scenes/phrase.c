#include "dsp/scenes/phrase.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

Phrase *phrase_hold(Phrase *phrase) {
    if (phrase)
        phrase->holders++;
    return phrase;
}

void phrase_drop(Phrase *phrase) {
    if (phrase && --phrase->holders == 0)
        free(phrase);
}

Words phrase_words(const Phrase *phrase) {
    return phrase ? (Words){phrase->words, phrase->count} : (Words){0};
}

void draft_clear(Draft *draft) {
    draft->count = 0;
    draft->used = 0;
    draft->fault = NULL;
}

void draft_add(Draft *draft, Word word) {
    size_t size = word.name ? strlen(word.name) + 1 : 0;
    if (draft->fault)
        return;
    if (draft->count == MAX_PHRASE_WORDS || size > MAX_PHRASE_LETTERS - draft->used)
        draft->fault = "an object's settings have more than 8192 words or 32 KB of names";
    else if (size > LONGEST_NAME)
        draft->fault = "a name has more than 999 bytes";
    else if (word.name)
        draft->words[draft->count++] =
            word_name(memcpy(draft->letters + draft->used, word.name, size));
    else if (fabs(word.number) <= FLT_MAX)
        draft->words[draft->count++] = word_number((float)word.number);
    else
        draft->fault = "a number is too large";
    draft->used += size;
}

static void add_all(Draft *draft, Words words) {
    for (int i = 0; i < words.count; i++)
        draft_add(draft, word_at(words, i));
}

void draft_add_message(Draft *draft, const char *selector, Words words) {
    draft_add(draft, word_name(selector));
    draft_add(draft, word_number(words.count));
    add_all(draft, words);
}

Phrase *draft_finish(Draft *draft) {
    if (draft->fault)
        return NULL;
    Phrase *phrase = malloc(sizeof *phrase + (size_t)draft->count * sizeof(Word) + draft->used);
    if (!phrase) {
        draft->fault = "there is not enough memory";
        return NULL;
    }
    phrase->holders = 1;
    phrase->count = draft->count;
    const char *letters = memcpy(phrase->words + draft->count, draft->letters, draft->used);
    for (int i = 0; i < draft->count; i++) {
        Word word = draft->words[i];
        phrase->words[i] = word.name ? word_name(letters + (word.name - draft->letters)) : word;
    }
    return phrase;
}

Phrase *draft_phrase(Draft *draft, Words words) {
    draft_clear(draft);
    add_all(draft, words);
    return draft_finish(draft);
}

Words state_arguments(Words state, int at) {
    Words arguments = words_after(state, at + 2);
    arguments.count = (int)word_at(state, at + 1).number;
    return arguments;
}

bool state_is_whole(Words state) {
    for (int at = 0; at < state.count; at += 2 + state_arguments(state, at).count) {
        if (at + 1 == state.count || !word_at(state, at).name)
            return false;
        Word count = word_at(state, at + 1);
        if (count.name || count.number != floor(count.number) || count.number < 0 ||
            count.number > state.count - at - 2)
            return false;
    }
    return true;
}
