/* What the files of the show ask of each other. */
#pragma once

#include "dsp/base/numeric.h"
#include "dsp/show/show.h"

/* Every switch and level takes at least this long, so as not to click. */
enum { SWITCH_MS = 80 };

/* The first number, or 0. */
static inline double first_number(Words words) {
    return words.count && word_is_number(word_at(words, 0)) ? word_at(words, 0).number : 0;
}

/* face.c: what the patch shows, and what its state outlet tells. */
void tell(Show *show, const char *to, const char *more, const char *selector, Words words);
void report(Show *show, const char *selector, Words words);
void say(Show *show, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool status_begins(const Show *show, const char *start);
void draw_knob(Show *show, const Knob *knob);
void draw_toggle(Show *show, const char *name, bool is_on);
void draw_choice(Show *show, const char *message, Word word, bool is_on);
void draw_scene_marks(Show *show);
void draw_book(Show *show);
/* The words as one name, or NULL after saying why not. */
const char *name_of(Show *show, Words words);

/* levels.c: the controls that are not the reverb's. */
void set_level(Show *show, const Knob *knob, double value, double ms);
void set_knob(Show *show, const Knob *knob, Words words);
void send_wet(Show *show, double ms);
void tap(Show *show, Words words);
void count_clock(Show *show, Words words);
bool clock_runs(Show *show);

/* voices.c */
void add_voice(Show *show, Words words);
Voice *find_voice(Show *show, const char *reverb, Word label);
/* Asks the named object for its dump. */
void collect(Show *show, const char *name, Script *lines);
void read_voice(Show *show, Voice *voice, Script *settings);
void report_voice(Show *show);
bool is_chosen(const Show *show, Line choice);
/* Turns to another voice, unless it `stays`. The voice gets the preset, and then the scene's
 * settings, if that is not 0. */
bool choose(Show *show, Line choice, int scene, bool stays, double ms);
void to_reverb(Show *show, const char *selector, Words words);
void freeze(Show *show, Words words);
void panic(Show *show, Words words);

/* room.c */
void load_room(Show *show, Words words);
void load_room_of_book(Show *show);
void hear_room(Show *show, Words words);

/* scenes.c */
void store(Show *show, Words words);
void recall(Show *show, Words words);
void step_scene(Show *show, int direction, Words words);
void name_scene(Show *show, Words words);

/* midi.c */
void learn(Show *show, Words words);
void forget(Show *show, Words words);
void controller(Show *show, Words words);
void note(Show *show, Words words);
void program(Show *show, Words words);
void key(Show *show, Words words);

/* storage.c */
/* An edit is a copy of the book less some lines, to which the caller adds. */
Script *edit_book(Show *show, bool (*goes)(Line line, const void *which), const void *which);
/* `which` is a Line: those that begin so. */
bool begins_so(Line line, const void *which);
/* The edit becomes the book, and is written. */
void commit(Show *show, const char *done);
void open_book(Show *show, Words words);
void save_book_as(Show *show, Words words);
void save_set_up(Show *show, bool at_once);
void start(Show *show, Words words);

/* show.c */
void obey(Show *show, const char *selector, Words words);
