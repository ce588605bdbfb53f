/* The show's messages. Those that are not named here go to the reverb in use. */
#include "dsp/show/parts.h"

#include <string.h>

enum { MAX_ANSWERS = 1000 };

void show_init(Show *show, const ShowHost *host, const char *id) {
    show->host = *host;
    show->id = id;
    show->book_version = BOOK_VERSION;
    for (int i = 0; i < KNOB_COUNT; i++)
        show->values[i] = word_name("");
}

void show_free(Show *show) {
    Script *scripts[] = {&show->offers, &show->book, &show->reported, &show->draft, &show->waiting};
    for (size_t i = 0; i < sizeof scripts / sizeof(Script *); i++)
        script_free(scripts[i]);
    for (int i = 0; i < show->voice_count; i++)
        script_free(&show->voices[i].baseline);
}

static void listen_to(Show *show, Words words) {
    static const char *const INPUTS[] = {"mono", "stereo", "test", NULL};
    int index = words.count == 1 ? word_choice(word_at(words, 0), INPUTS) : -1;
    if (index < 0) {
        say(show, "listen: takes mono, stereo or test");
        return;
    }
    for (int i = 0; INPUTS[i]; i++) {
        draw_choice(show, "listen", word_name(INPUTS[i]), i == index);
        tell(show, "gain", INPUTS[i], "list",
             WORDS(word_number(i == index), word_number(SWITCH_MS)));
    }
    if (show->set_up.listen == INPUTS[index])
        return;
    show->set_up.listen = INPUTS[index];
    report(show, "listen", words);
    save_set_up(show, true);
}

static void set_outputs(Show *show, Words words) {
    double count = first_number(words);
    if (count != 2 && count != 4) {
        say(show, "outputs: takes 2 or 4");
        return;
    }
    for (int i = 2; i <= 4; i += 2)
        draw_choice(show, "outputs", word_number(i), i == count);
    if (show->set_up.outputs == count)
        return;
    show->set_up.outputs = (int)count;
    report(show, "outputs", words);
    save_set_up(show, true);
}

static void set_channel(Show *show, Words words) {
    show->set_up.channel = (int)clamp(first_number(words), 0, MIDI_CHANNELS);
    tell(show, "shown-channel", NULL, "set", WORDS(word_number(show->set_up.channel)));
    save_set_up(show, true);
}

static void set_switch(Show *show, const char *name, bool *is_on, Words words) {
    *is_on = first_number(words) != 0;
    draw_toggle(show, name, *is_on);
}

static void set_pickup(Show *show, Words words) {
    set_switch(show, "pickup", &show->set_up.picks_up, words);
    save_set_up(show, true);
}

static void set_resume(Show *show, Words words) {
    set_switch(show, "resume", &show->set_up.resumes, words);
    save_set_up(show, true);
}

static void set_share(Show *show, Words words) {
    set_switch(show, "share", &show->learning.shares, words);
}

static void arm(Show *show, Words words) { set_switch(show, "store", &show->is_armed, words); }
static void next(Show *show, Words words) { step_scene(show, 1, words); }
static void previous(Show *show, Words words) { step_scene(show, -1, words); }
static void press_scene(Show *show, Words words) { (show->is_armed ? store : recall)(show, words); }

static void to_any_setting(Show *show, Words words) {
    if (words.count && word_at(words, 0).name)
        to_reverb(show, word_at(words, 0).name, words_after(words, 1));
    else
        say(show, "reverb: takes a message for the reverb in use");
}

static void name_present_scene(Show *show, Words words) {
    if (show->scene)
        name_scene(
            show, WORDS(word_number(show->scene), words.count ? word_at(words, 0) : word_name("")));
    else
        say(show, "store or recall a scene before you name it");
}

static const Knob *slider_of(Words words) {
    const Knob *knob = words.count >= 2 ? knob_find(word_at(words, 0)) : NULL;
    return knob && knob->kind != KNOB_BUTTON ? knob : NULL;
}

static void slide(Show *show, Words words) {
    const Knob *knob = show->dragged = slider_of(words);
    float place = knob ? (float)clamp(word_at(words, 1).number, 0, 1) : 0;
    if (knob)
        set_knob(show, knob, WORDS(word_number(knob_value(knob, place))));
    show->dragged = NULL;
}

static void type_in(Show *show, Words words) {
    const Knob *knob = slider_of(words);
    if (!knob)
        return;
    Word typed = word_at(words, 1);
    if (knob->off && (word_is(typed, "off") || word_equals(typed, word_number(knob_off(knob)))))
        set_knob(show, knob, WORDS(word_number(knob_off(knob))));
    else if (!typed.name)
        set_knob(show, knob, WORDS(word_number(clamp(typed.number, knob->low, knob->high))));
    else if (word_is(typed, "auto") && knob->kind == KNOB_REVERB)
        set_knob(show, knob, WORDS(typed));
    draw_knob(show, knob);
}

static void note_dsp(Show *show, Words words) {
    if (first_number(words) == 0)
        say(show, "stopped: Pd's DSP is off");
    else if (status_begins(show, "stopped:"))
        say(show, "Pd's DSP is on");
}

static void offer(Show *show, Words words) {
    if (words.count == 3 && word_is(word_at(words, 0), "reverb") && word_at(words, 1).name &&
        word_at(words, 2).name)
        script_add(&show->offers, word_at(words, 1).name, words_after(words, 2));
}

typedef struct {
    const char *name;
    void (*obey)(Show *show, Words words);
} Action;

/* clang-format off */
static const Action WHILE_LOADING[] = {{"voice", add_voice}, {"offer", offer}, {"start", start}, {0}};
static const Action ACTIONS[] = {
    {"store", store}, {"recall", recall}, {"next", next}, {"previous", previous},
    {"name", name_scene}, {"open", open_book}, {"saveas", save_book_as}, {"room", load_room},
    {"freeze", freeze}, {"panic", panic}, {"tap", tap}, {"reverb", to_any_setting},
    {"learn", learn}, {"forget", forget}, {"share", set_share},
    {"listen", listen_to}, {"outputs", set_outputs}, {"channel", set_channel},
    {"pickup", set_pickup}, {"resume", set_resume},
    /* From the patch's own boxes. */
    {"scene", press_scene}, {"arm", arm}, {"rename", name_present_scene}, {"slide", slide},
    {"type", type_in}, {"ctlin", controller}, {"notein", note}, {"pgmin", program},
    {"clock", count_clock}, {"keyname", key}, {"heard", hear_room}, {"running", note_dsp}, {0}};
/* clang-format on */

static void choose_by_hand(Show *show, Line choice) {
    if (choose(show, choice, 0, false, 0) && show->voice->is_room && !show->voice->is_ready)
        say(show, "no reverb yet: load a room and wait until it is ready");
}

void obey(Show *show, const char *selector, Words words) {
    for (const Action *action = show->voice ? ACTIONS : WHILE_LOADING; action->name; action++)
        if (strcmp(action->name, selector) == 0) {
            action->obey(show, words);
            return;
        }
    if (!show->voice)
        return;
    const Knob *knob = knob_find(word_name(selector));
    Line offered;
    if (knob && knob->kind != KNOB_BUTTON)
        set_knob(show, knob, words);
    else if (script_find(&show->offers, selector, NO_WORDS, &offered))
        choose_by_hand(show, (Line){selector, words});
    else
        to_reverb(show, selector, words);
}

/* A listener may answer while the show is still at work. Such a message waits for its turn. */
void show_send(Show *show, const char *selector, Words words) {
    if (show->is_busy) {
        script_add(show->collecting ? show->collecting : &show->waiting, selector, words);
        return;
    }
    show->is_busy = true;
    obey(show, selector, words);
    for (int count = 0; show->waiting.size;) {
        Script answers = show->waiting;
        show->waiting = (Script){0};
        for (Line line = {0}; script_next(&answers, &line) && count++ < MAX_ANSWERS;)
            obey(show, line.selector, line.words);
        script_free(&answers);
        if (count > MAX_ANSWERS) {
            say(show, "the state outlet and its answers go round in a loop");
            script_clear(&show->waiting);
        }
    }
    show->is_busy = false;
}
