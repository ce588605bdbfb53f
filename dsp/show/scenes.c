/* A scene is its lines in the book: a choice of reverb, the controls, and any other settings. */
#include "dsp/show/parts.h"

static void add_line(Script *book, int scene, const char *before, Line line) {
    int start = book->size;
    script_add(book, "scene", WORDS(word_number(scene)));
    if (before)
        script_extend(book, start, WORDS(word_name(before)));
    script_extend(book, start, WORDS(word_name(line.selector)));
    script_extend(book, start, line.words);
}

static bool is_a_control(Line line) {
    const Knob *knob = knob_find(word_name(line.selector));
    return knob && knob->kind == KNOB_REVERB && line.words.count == 1;
}

static bool has_other_settings(const Script *settings, const Script *than) {
    for (Line line = {0}; script_next(settings, &line);)
        if (is_setting(line.selector) && !is_a_control(line) && !script_has(than, line))
            return true;
    return false;
}

/* Settings override each other, so once one without a slider has changed, all are kept. */
static void add_reverb(Show *show, Script *book, int scene) {
    const Script *now = &show->reported, *baseline = &show->voice->baseline;
    bool keeps_all = has_other_settings(now, baseline) || has_other_settings(baseline, now);
    for (Line line = {0}; script_next(now, &line);)
        if (is_a_control(line))
            add_line(book, scene, NULL, line);
        else if (keeps_all && is_setting(line.selector) &&
                 !(show->voice->is_room && line_is(line, "preset")))
            add_line(book, scene, "reverb", line);
}

static void arrive(Show *show, int scene) {
    bool is_news = scene != show->scene;
    show->scene = scene;
    draw_scene_marks(show);
    if (is_news)
        report(show, "scene", WORDS(word_number(scene)));
    if (is_news && show->set_up.resumes)
        save_set_up(show, false);
}

void store(Show *show, Words words) {
    if (!words.count || !words_are_numbers(words)) {
        say(show, "store: takes a scene from 1 to %d", MAX_SCENES);
        return;
    }
    int scene = (int)clamp(first_number(words), 1, MAX_SCENES);
    report_voice(show);
    Script *book = edit_book(show, begins_so, &(Line){"scene", WORDS(word_number(scene))});
    add_line(book, scene, NULL, (Line){show->voice->reverb, WORDS(word_name(show->preset))});
    for (int i = DRY; i <= TEMPO; i++)
        add_line(book, scene, NULL, (Line){KNOBS[i].name, WORDS(show->values[i])});
    add_reverb(show, book, scene);
    Text done = {0};
    text_add(&done, "scene %d stored", scene);
    show->is_armed = false;
    draw_toggle(show, "store", false);
    commit(show, done.text);
    arrive(show, scene);
}

typedef struct {
    bool is_stored;
    Line choice; /* with no selector, the scene has none */
    double levels[TEMPO + 1];
} Outline;

/* A scene from before the delay has no echo. A MIDI clock outranks a scene's tempo. */
static Outline outline(Show *show, int scene) {
    Outline found = {0};
    bool has_echo = false;
    for (int i = DRY; i <= TEMPO; i++)
        found.levels[i] = show->values[i].number;
    for (Line line = {0}, rest; script_next(&show->book, &line);) {
        if (!book_scene_line(line, scene, &rest))
            continue;
        const Knob *knob = knob_find(word_name(rest.selector));
        found.is_stored = true;
        has_echo |= knob == &KNOBS[ECHO];
        if (!knob && !line_is(rest, "reverb"))
            found.choice = rest;
        else if (knob && knob->kind != KNOB_REVERB && !(knob == &KNOBS[TEMPO] && clock_runs(show)))
            found.levels[knob - KNOBS] = first_number(rest.words);
    }
    if (found.choice.selector && !has_echo)
        found.levels[ECHO] = KNOBS[ECHO].low;
    return found;
}

/* The voice in use stays for the present scene, and for a fade within one preset. */
static void play_scene(Show *show, int scene, const Outline *found, double ms) {
    bool moves = scene == show->scene || (ms > 0 && show->voice != show->frozen);
    bool stays = !found->choice.selector || (moves && is_chosen(show, found->choice));
    if (!choose(show, found->choice, scene, stays, ms))
        return;
    for (int i = DRY; i <= TEMPO; i++)
        set_level(show, &KNOBS[i], found->levels[i], i == WET && !stays ? 0 : ms);
    arrive(show, scene);
    bool is_silent = show->voice->is_room && !show->voice->is_ready;
    say(show, "scene %d recalled%s", scene, is_silent ? ", but its room is not ready" : "");
}

void recall(Show *show, Words words) {
    if (!words.count || !words_are_numbers(words)) {
        say(show, "recall: takes a scene, and perhaps a time in ms");
        return;
    }
    int scene = is_scene_number(word_at(words, 0)) ? (int)first_number(words) : 0;
    Outline found = outline(show, scene);
    Word ms = words.count > 1 ? word_at(words, 1) : show->values[FADE];
    if (found.is_stored) {
        play_scene(show, scene, &found, ms.number);
    } else {
        draw_scene_marks(show);
        say(show, "scene %g is empty", first_number(words));
    }
}

/* It stops at either end, so that one press too many does not start the show again. */
void step_scene(Show *show, int direction, Words words) {
    int nearest = 0;
    for (Line line = {0}; script_next(&show->book, &line);) {
        int scene = line_is(line, "scene") ? (int)first_number(line.words) : show->scene;
        if ((scene - show->scene) * direction > 0 &&
            (!nearest || (nearest - scene) * direction > 0))
            nearest = scene;
    }
    if (nearest)
        recall(show,
               WORDS(word_number(nearest), words.count ? word_at(words, 0) : show->values[FADE]));
    else
        say(show, "there is no %s scene", direction > 0 ? "later" : "earlier");
}

/* A name has its own line, so it outlasts storing. An empty name is none. */
void name_scene(Show *show, Words words) {
    if (!words.count || !is_scene_number(word_at(words, 0))) {
        say(show, "name: takes a scene from 1 to %d, and its name", MAX_SCENES);
        return;
    }
    const char *name = name_of(show, words_after(words, 1));
    if (!name)
        return;
    Words whole = WORDS(word_name("scene"), word_at(words, 0), word_name(name));
    Script *book = edit_book(show, begins_so, &(Line){"name", {whole.source, 2}});
    if (*name)
        script_add(book, "name", whole);
    commit(show, "scene named");
}
