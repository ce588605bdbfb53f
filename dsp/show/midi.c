/* Controllers, notes, program changes and keys. */
#include "dsp/show/parts.h"

#include <string.h>

/* A knob takes over within this much of the value's place: a step and a half. */
static const double REACH = 1.5 / 127;
/* A held key repeats as a release and a press, closer together than this. */
static const double KEY_REPEAT_MS = 40;

static void mark_learning(Show *show, bool is_on) {
    if (show->learning.knob)
        tell(show, "ui-learn", show->learning.knob->name, "set", WORDS(word_number(is_on)));
    if (!is_on)
        show->learning.knob = NULL;
}

void learn(Show *show, Words words) {
    Learning *learning = &show->learning;
    mark_learning(show, false);
    const Knob *knob = learning->knob = words.count ? knob_find(word_at(words, 0)) : NULL;
    mark_learning(show, true);
    learning->has_range = knob && knob->kind != KNOB_BUTTON && words.count == 3 &&
                          words_are_numbers(words_after(words, 1));
    for (int i = 0; learning->has_range && i < 2; i++)
        learning->range[i] = word_number(clamp(word_at(words, 1 + i).number, -1e6, 1e6));
    if (knob)
        say(show, "learn: send MIDI now or press unlearn");
    else if (status_begins(show, "learn:"))
        say(show, "nothing is learning");
}

typedef struct {
    const Knob *knob;
    Line source; /* with no selector, that is left to its other controls */
} Unlearnt;

static bool is_unlearnt(Line line, const void *which) {
    const Unlearnt *unlearnt = which;
    return (line_is(line, "cc") || line_is(line, "note")) &&
           (word_is(word_at(line.words, 2), unlearnt->knob->name) ||
            (unlearnt->source.selector && begins_so(line, &unlearnt->source)));
}

void forget(Show *show, Words words) {
    (void)words;
    if (!show->learning.knob)
        return;
    edit_book(show, is_unlearnt, &(Unlearnt){show->learning.knob});
    mark_learning(show, false);
    commit(show, "controller forgotten");
}

static void take_source(Show *show, Line source) {
    const Learning *learning = &show->learning;
    Script *book = edit_book(show, is_unlearnt,
                             &(Unlearnt){learning->knob, learning->shares ? (Line){0} : source});
    int start = book->size;
    script_add(book, source.selector, source.words);
    script_extend(book, start, WORDS(word_name(learning->knob->name)));
    script_extend(book, start, (Words){learning->range, learning->has_range ? 2 : 0});
    mark_learning(show, false);
    commit(show, "controller learnt");
}

static void press(Show *show, const char *button) {
    if (strncmp(button, "scene", 5) == 0)
        recall(show, WORDS(word_parse(button + 5)));
    else if (strcmp(button, "freeze") == 0)
        freeze(show, WORDS(word_number(!show->frozen)));
    else
        obey(show, button, NO_WORDS);
}

/* `before` is under 0 at a controller's first message. With the files of earlier releases, that
 * acts at once, as it did. */
static void turn(Show *show, const Knob *knob, Words range, float position, float before) {
    double from = range.count ? knob_place(knob, word_at(range, 0)) : 0;
    double to = range.count ? knob_place(knob, word_at(range, 1)) : 1;
    double place = from + position * (to - from);
    double last = before < 0 ? place : from + before * (to - from);
    double goal =
        clamp(knob_place(knob, show->values[knob - KNOBS]), at_most(from, to), at_least(from, to));
    bool has_reached =
        goal >= at_most(place, last) - REACH && goal <= at_least(place, last) + REACH;
    if (has_reached || !show->set_up.picks_up || (before < 0 && show->book_version < BOOK_VERSION))
        set_knob(show, knob, WORDS(word_number(knob_value(knob, (float)place))));
    else if (!status_begins(show, "pickup:") || !strstr(show->status.text, knob->name))
        say(show, "pickup: %s waits until its knob reaches it", knob->name);
}

static bool is_midi(Words words) {
    for (int i = 0; i < words.count; i++)
        if (!word_is_number(word_at(words, i)) || fabs(word_at(words, i).number) > 1e6)
            return false;
    return words.count == 3;
}

/* Value, controller and channel, as [ctlin] gives them. */
void controller(Show *show, Words words) {
    if (!is_midi(words))
        return;
    Line source = {"cc", words_after(words, 1)};
    int value = (int)clamp(first_number(words), 0, 127);
    unsigned char *known = &show->positions[(int)word_at(words, 2).number & (MIDI_CHANNELS - 1)]
                                           [(int)word_at(words, 1).number & 127];
    float position = (float)first_number(words) / 127, before = (float)(*known - 1) / 127;
    *known = (unsigned char)(value + 1);
    if (show->learning.knob) {
        take_source(show, source);
        return;
    }
    for (Line line = {0}; script_next(&show->book, &line);) {
        if (!line_is(line, "cc") || !begins_so(line, &source))
            continue;
        const Knob *knob = knob_find(word_at(line.words, 2));
        if (knob->kind != KNOB_BUTTON)
            turn(show, knob, words_after(line.words, 3), position, before);
        else if (strcmp(knob->name, "freeze") == 0)
            freeze(show, WORDS(word_number(value >= 64)));
        else if (value >= 64)
            press(show, knob->name);
    }
}

/* Pitch, velocity and channel. Only a button learns a note. */
void note(Show *show, Words words) {
    if (!is_midi(words) || word_at(words, 1).number == 0)
        return;
    Line source = {"note", WORDS(word_at(words, 0), word_at(words, 2))};
    if (show->learning.knob) {
        if (show->learning.knob->kind == KNOB_BUTTON)
            take_source(show, source);
        return;
    }
    for (Line line = {0}; script_next(&show->book, &line);)
        if (line_is(line, "note") && begins_so(line, &source))
            press(show, word_at(line.words, 2).name);
}

void program(Show *show, Words words) {
    int channel = show->set_up.channel;
    if (words.count == 2 && (!channel || word_at(words, 1).number == channel))
        recall(show, WORDS(word_at(words, 0)));
}

/* Pd also reports the keys that are typed into boxes, so none of these is a letter. */
void key(Show *show, Words words) {
    static const char *const KEYS[] = {"F1", "F2", "F3",  "F4",    "F5",   "F6", "F7",
                                       "F8", "F9", "F12", "Prior", "Next", NULL};
    static const char *const BUTTONS[] = {"freeze", "panic", "previous", "next"};
    int index = words.count == 2 ? word_choice(word_at(words, 1), KEYS) : -1;
    if (index < 0)
        return;
    double now = show->host.now_ms(show->host.self);
    bool is_down = first_number(words) != 0;
    bool is_held = show->key == KEYS[index] && now < show->key_held_until;
    if (is_down || show->key == KEYS[index])
        show->key_held_until = is_down ? HUGE_VAL : now + KEY_REPEAT_MS;
    if (!is_down || is_held)
        return;
    show->key = KEYS[index];
    if (index < 8)
        obey(show, "scene", WORDS(word_number(index + 1)));
    else
        press(show, BUTTONS[index - 8]);
}
