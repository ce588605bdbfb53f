/* The reverbs of the patch. One voice is in use: it gets the input and the messages, while the
 * others ring out. */
#include "dsp/show/parts.h"

#include <string.h>

void add_voice(Show *show, Words words) {
    if (words.count != 2 || !word_at(words, 0).name || show->voice_count == MAX_VOICES)
        return;
    Line line = line_rest(words);
    Text name = {0};
    text_add(&name, "%s-", line.selector);
    text_add_word(&name, word_at(words, 1));
    show->voices[show->voice_count++] = (Voice){line.selector, show->host.intern(name.text),
                                                word_at(words, 1), line_is(line, "convolve~")};
}

Voice *find_voice(Show *show, const char *reverb, Word label) {
    for (Voice *voice = show->voices; voice < show->voices + show->voice_count; voice++)
        if (strcmp(voice->reverb, reverb) == 0 && word_equals(voice->label, label))
            return voice;
    return NULL;
}

void collect(Show *show, const char *name, Script *lines) {
    Text inlet = {0};
    text_add(&inlet, "%s-do", show->id);
    script_clear(lines);
    show->collecting = lines;
    tell(show, name, NULL, "dump", WORDS(word_name(inlet.text)));
    show->collecting = NULL;
}

/* A room's file belongs to the book, and the room as it was measured has no tail to shape. */
static bool is_hidden(const Voice *voice, Line line) {
    static const char *const OF_A_TAIL[] = {"decay", "bass", "treble", "layer", NULL};
    return voice->is_room && ((!is_setting(line.selector) && !line_is(line, "freeze")) ||
                              (word_is(voice->label, "measured") &&
                               word_choice(word_name(line.selector), OF_A_TAIL) >= 0));
}

/* The patch calls convolve~'s `decay 0`, the room's own, `decay auto`. */
static const Word AUTO = {"auto"}, ZERO = {NULL, 0};
static Line translated(const Voice *voice, Line line, const Word *from, const Word *to) {
    if (voice->is_room && line_begins(line, "decay", (Words){from, 1}))
        line.words = (Words){to, 1};
    return line;
}

void read_voice(Show *show, Voice *voice, Script *settings) {
    collect(show, voice->name, &show->draft);
    script_clear(settings);
    for (Line line = {0}; script_next(&show->draft, &line);) {
        if (settings->size && line_is(line, "preset"))
            break; /* a second object of that name */
        if (!is_hidden(voice, line))
            script_add(settings, line.selector, translated(voice, line, &ZERO, &AUTO).words);
    }
}

/* Both dumps mostly have one order, so the search starts at the line after the last one found. */
static bool was_reported(const Script *before, Line *place, Line line) {
    Line next = *place;
    if (script_next(before, &next) && line_is(next, line.selector)) {
        *place = next;
        if (next.words.count == line.words.count && line_begins(next, line.selector, line.words))
            return true;
    }
    return script_has(before, line);
}

void report_voice(Show *show) {
    Script before = show->reported;
    show->reported = (Script){0};
    read_voice(show, show->voice, &show->reported);
    for (Line line = {0}, place = {0}; script_next(&show->reported, &line);)
        if (!was_reported(&before, &place, line))
            report(show, line.selector, line.words);
    script_free(&before);
    for (int i = 0; i < KNOB_COUNT; i++) {
        Line line;
        if (KNOBS[i].kind != KNOB_REVERB)
            continue;
        bool has = script_find(&show->reported, KNOBS[i].name, NO_WORDS, &line) && line.words.count;
        Word value = has ? word_at(line.words, 0) : word_name("-");
        if (!word_equals(show->values[i], value)) {
            show->values[i] = value;
            draw_knob(show, &KNOBS[i]);
        }
    }
}

static bool lacks(const Voice *voice, const char *selector) {
    Line line;
    const Knob *knob = knob_find(word_name(selector));
    return knob && knob->kind == KNOB_REVERB &&
           !script_find(&voice->baseline, selector, NO_WORDS, &line);
}

/* What a choice starts from. A preset leaves the mix alone, and the dry path supplies quadverb~'s
 * direct sound. A preset would make a room's response anew. */
static void add_opening(const Voice *voice, const char *preset, Script *state) {
    if (voice->is_room) {
        for (Line line = {0}; script_next(&voice->baseline, &line);)
            if (is_setting(line.selector) && !line_is(line, "preset"))
                script_add(state, line.selector, translated(voice, line, &AUTO, &ZERO).words);
        return;
    }
    script_add(state, "preset", WORDS(word_name(preset)));
    script_add(state, "mix", WORDS(word_number(1)));
    script_add(state, "mixlaw", WORDS(word_name("linear")));
    for (const char *const *name = (const char *[]){"dryouts", "gain", "bypass", NULL}; *name;
         name++)
        script_add(state, *name, WORDS(ZERO));
    if (strcmp(voice->reverb, "quadverb~") == 0)
        script_add(state, "direct", WORDS(ZERO));
}

static void add_scene(const Show *show, int scene, Script *state) {
    for (Line line = {0}, rest; script_next(&show->book, &line);) {
        if (!book_scene_line(line, scene, &rest))
            continue;
        const Knob *knob = knob_find(word_name(rest.selector));
        if (line_is(rest, "reverb"))
            rest = line_rest(rest.words);
        else if (!knob || knob->kind != KNOB_REVERB || lacks(show->voice, rest.selector))
            continue;
        script_add(state, rest.selector, translated(show->voice, rest, &AUTO, &ZERO).words);
    }
}

static Word read_timed_state(const void *source, int index) {
    const Word *const *parts = source;
    return index ? parts[1][index - 1] : *parts[0];
}

/* The object then changes only what differs, so its tail lives on. */
static void restore(Show *show, const char *preset, int scene, double ms) {
    Script *state = &show->draft;
    script_clear(state);
    if (preset)
        add_opening(show->voice, preset, state);
    if (scene)
        add_scene(show, scene, state);
    Word time = word_number(ms);
    tell(show, show->voice->name, NULL, "restore",
         (Words){(const Word *[]){&time, state->words}, 1 + state->size, read_timed_state});
}

/* The one that has rested longest, but never one that holds a frozen tail. */
static Voice *free_voice(Show *show, Line choice) {
    Voice *best = find_voice(show, choice.selector, word_at(choice.words, 0));
    if (best)
        return best;
    for (Voice *voice = show->voices; voice < show->voices + show->voice_count; voice++)
        if (line_is(choice, voice->reverb) && voice != show->frozen &&
            (!best || voice->chosen_at < best->chosen_at))
            best = voice;
    return best;
}

static void move_door(Show *show, bool is_open, double ms) {
    tell(show, show->voice->name, "door", "list",
         WORDS(word_number(is_open), word_number(at_least(ms, SWITCH_MS))));
    draw_choice(show, show->voice->reverb, word_name(show->preset), is_open);
}

bool is_chosen(const Show *show, Line choice) {
    return show->voice && line_begins(choice, show->voice->reverb, WORDS(word_name(show->preset)));
}

static void turn_to(Show *show, Voice *voice, Line choice, double ms) {
    bool is_news = !is_chosen(show, choice);
    if (show->voice)
        move_door(show, false, ms);
    show->voice = voice;
    show->preset = word_at(choice.words, 0).name;
    voice->chosen_at = ++show->choices;
    move_door(show, true, ms);
    send_wet(show, 0);
    if (!voice->is_room)
        restore(show, show->preset, 0, 0);
    if (!voice->is_room || !voice->baseline.size)
        read_voice(show, voice, &voice->baseline);
    if (is_news)
        report(show, choice.selector, choice.words);
}

bool choose(Show *show, Line choice, int scene, bool stays, double ms) {
    if (choice.selector && !stays) {
        Voice *voice = script_has(&show->offers, choice) ? free_voice(show, choice) : NULL;
        if (!voice) {
            say(show, "no such preset in this patch");
            return false;
        }
        turn_to(show, voice, choice, ms);
    }
    restore(show, choice.selector ? show->preset : NULL, scene, stays ? ms : 0);
    report_voice(show);
    return true;
}

/* fdn~ then runs no loop. */
static bool follows_envelope(const Show *show) {
    Line line;
    return script_find(&show->reported, "envelope", NO_WORDS, &line) && line.words.count;
}

static bool needs_loop(const char *selector) {
    static const char *const OF_A_LOOP[] = {"decay",   "size",  "bass", "treble",
                                            "shimmer", "layer", NULL};
    return word_choice(word_name(selector), OF_A_LOOP) >= 0;
}

void to_reverb(Show *show, const char *selector, Words words) {
    Line line = translated(show->voice, (Line){selector, words}, &AUTO, &ZERO);
    if (lacks(show->voice, selector)) {
        say(show, line_is(line, "shimmer") ? "shimmer: only fdn~ has it"
                                           : "this reverb has no such control");
        return;
    }
    if (needs_loop(selector) && follows_envelope(show))
        say(show, "%s: does nothing while the reverb follows an envelope", selector);
    if (line_is(line, "dump") && !words.count)
        script_clear(&show->reported);
    else
        tell(show, show->voice->name, NULL, selector, line.words);
    report_voice(show);
}

/* As released, the state outlet tells `freeze` only with the reverb's next dump. */
void freeze(Show *show, Words words) {
    bool is_on = first_number(words) != 0;
    if (is_on && word_is(show->voice->label, "measured")) {
        say(show, "this reverb has no such control");
    } else if (is_on && !show->frozen && follows_envelope(show)) {
        say(show, "freeze: this reverb follows an envelope, and has no tail to hold");
    } else if (is_on != (show->frozen != NULL)) {
        tell(show, (is_on ? show->voice : show->frozen)->name, NULL, "freeze",
             WORDS(word_number(is_on)));
        show->frozen = is_on ? show->voice : NULL;
        report(show, "frozen", WORDS(word_number(is_on)));
    }
    draw_toggle(show, "freeze", show->frozen != NULL);
}

/* The volume goes off too, so that a howl cannot come back. */
void panic(Show *show, Words words) {
    (void)words;
    set_level(show, &KNOBS[VOLUME], KNOBS[VOLUME].low, 0);
    tell(show, "gain", "volume", "list", WORDS(ZERO, word_number(5)));
    freeze(show, WORDS(ZERO));
    for (int i = 0; i < show->voice_count; i++)
        tell(show, show->voices[i].name, NULL, "clear", NO_WORDS);
    tell(show, "delay", NULL, "clear", NO_WORDS);
    say(show, "panic: the volume is off and the tails are cleared");
}
