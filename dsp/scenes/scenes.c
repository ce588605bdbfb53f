#include "dsp/scenes/scenes.h"

#include "dsp/base/numeric.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_MOVE_MS = 600000, DEEPEST_ANSWER = 8, FIRST_ZERO = 1000 };

const char *const SCENES_NAMES[] = {"restore", "morph",  "dump",    "stored", "recalled",
                                    "morphed", "forgot", "written", "read",   "refused",
                                    "missing", "scene",  NULL};

static bool refuse(Text *why, const char *cause) {
    text_add(why, "%s", cause);
    return false;
}

static void complain(Scenes *scenes, const char *subject, const char *cause) {
    Text line = {0};
    text_add(&line, "scenes: %.100s: %s", subject, cause);
    scenes->sink.error(scenes->sink.host, line.text);
}

static void report(Scenes *scenes, const char *selector, Word first, Words rest) {
    Word words[MAX_REPORT_WORDS] = {first};
    int count = min_int(1 + rest.count, MAX_REPORT_WORDS);
    for (int i = 1; i < count; i++)
        words[i] = word_at(rest, i - 1);
    scenes->sink.message(scenes->sink.host, selector, (Words){words, count});
}

static void report_scene(Scenes *scenes, const char *selector, int scene) {
    report(scenes, selector, word_number(scene), phrase_words(scenes->book.labels[scene]));
}

/* Hearing a dump. An array's name is kept with $0 in place of the number that stands for it. */

static void add_array_name(Scenes *scenes, const char *name) {
    Member *member = scenes->speaker;
    Text *kept = &scenes->local_name;
    text_clear(kept);
    for (size_t length; *name; name += length) {
        size_t digits = strspn(name, "0123456789");
        int number = digits && digits < 9 && *name != '0' ? (int)strtol(name, NULL, 10) : 0;
        if (scenes->is_learning && !kept->length && number >= FIRST_ZERO)
            member->zero = number;
        length = digits ? digits : 1;
        if (number && number == member->zero)
            text_add(kept, "$0");
        else
            text_add(kept, "%.*s", (int)length, name);
    }
    draft_add(&scenes->draft, word_name(kept->text));
}

void scenes_hear(Scenes *scenes, const char *selector, Words words) {
    Draft *draft = &scenes->draft;
    if (scenes->speaker && draft->count && strcmp(selector, "preset") == 0) {
        scenes->speaker->is_shared = true;
        scenes->speaker = NULL;
    }
    if (!scenes->speaker)
        return;
    draft_add(draft, word_name(selector));
    draft_add(draft, word_number(words.count));
    for (int i = 0; i < words.count; i++)
        if (word_at(words, i).name && strcmp(selector, "set") == 0)
            add_array_name(scenes, word_at(words, i).name);
        else
            draft_add(draft, word_at(words, i));
}

/* Into the draft. False if there is no such object. */
static bool hear(Scenes *scenes, Member *member) {
    draft_clear(&scenes->draft);
    scenes->speaker = member;
    member->is_shared = false;
    scenes->is_busy = true;
    scenes->host->ask(scenes->sink.host, member->name);
    scenes->is_busy = false;
    scenes->speaker = NULL;
    return scenes->draft.count || scenes->draft.fault;
}

/* Sending states. */

typedef struct {
    double numbers[2];
    int number_count;
    Words states[2];
    int zero;
    Text *local_name; /* so a word lasts only until the next is read */
} Order;

static bool names_an_array(Words state, int index) {
    int at = 0;
    while (at + 2 + state_arguments(state, at).count <= index)
        at += 2 + state_arguments(state, at).count;
    return word_is(word_at(state, at), "set");
}

static Word read_order(const void *source, int index) {
    const Order *order = source;
    if (index < order->number_count)
        return word_number(order->numbers[index]);
    index -= order->number_count;
    bool is_second = index >= order->states[0].count;
    index -= is_second ? order->states[0].count : 0;
    Word word = word_at(order->states[is_second], index);
    if (!word.name || !strchr(word.name, '$') || !names_an_array(order->states[is_second], index))
        return word;
    text_clear(order->local_name);
    for (const char *mark; (mark = strstr(word.name, "$0")); word.name = mark + 2)
        text_add(order->local_name, "%.*s%d", (int)(mark - word.name), word.name, order->zero);
    text_add(order->local_name, "%s", word.name);
    return word_name(order->local_name->text);
}

/* With one state, `number` is the time to get there; with two, the place between them. */
static bool send_states(Scenes *scenes, const Member *member, double number, const Phrase *a,
                        const Phrase *b) {
    Order order = {{number, a->count},
                   b ? 2 : 1,
                   {phrase_words(a), phrase_words(b)},
                   member->zero,
                   &scenes->local_name};
    Words words = {&order, order.number_count + a->count + order.states[1].count, read_order};
    scenes->is_busy = true;
    bool is_there =
        scenes->host->send(scenes->sink.host, member->name, b ? "morph" : "restore", words);
    scenes->is_busy = false;
    return is_there;
}

/* A file may call the object by the name that it has now. */
static SceneTrack *track_of(const Book *book, const Member *member) {
    SceneTrack *track = book_find(book, member->key);
    return track ? track : book_find(book, member->name);
}

static SceneTrack *make_track(Book *book, const Member *member, Draft *draft) {
    SceneTrack *track = track_of(book, member);
    return track ? track : book_track(book, member->key, draft);
}

static void set_state(SceneTrack *track, int scene, Phrase *state) {
    phrase_drop(track->states[scene]);
    track->states[scene] = state;
}

static void note_presence(Scenes *scenes, Member *member, bool is_there) {
    if (!is_there && !member->is_missed)
        complain(scenes, member->name, "no object has that -name; what is stored for it is kept");
    member->is_missed = !is_there;
}

static void remark(Scenes *scenes, const Member *member, const char *text) {
    Text line = {0};
    text_add(&line, "scenes: %.100s: %s", member->name, text);
    scenes->sink.print(scenes->sink.host, line.text);
}

static void note_sharing(Scenes *scenes, Member *member) {
    if (member->is_shared && !member->is_known_shared)
        remark(scenes, member, "several objects have that -name, and will all get one's settings");
    member->is_known_shared = member->is_shared;
}

static void report_missing(Scenes *scenes) {
    for (int i = 0; i < scenes->member_count; i++)
        if (scenes->members[i].is_missed)
            report(scenes, "missing", word_name(scenes->members[i].name), (Words){0});
}

/* Scene b is 0 for a recall. */
static void play(Scenes *scenes, double number, int a, int b) {
    for (Member *member = scenes->members; member < scenes->members + scenes->member_count;
         member++) {
        SceneTrack *track = track_of(&scenes->book, member);
        const Phrase *first = track ? track->states[a] : NULL;
        const Phrase *second = track && b ? track->states[b] : NULL;
        if (!first && !second)
            continue;
        bool is_there = first && second ? send_states(scenes, member, number, first, second)
                                        : send_states(scenes, member, b ? 0 : number,
                                                      first ? first : second, NULL);
        track->is_pending &= !is_there;
        note_presence(scenes, member, is_there);
    }
}

static bool is_frozen(Words state) {
    for (int at = 0; at < state.count; at += 2 + state_arguments(state, at).count)
        if (word_is(word_at(state, at), "freeze") && state_arguments(state, at).count)
            return word_at(state, at + 2).number != 0;
    return false;
}

void scenes_greet(Scenes *scenes, Member *member, bool is_last_time) {
    if (scenes->is_busy)
        return;
    scenes->is_learning = true;
    bool is_there = hear(scenes, member);
    scenes->is_learning = false;
    member->is_missed &= !is_there;
    SceneTrack *track = track_of(&scenes->book, member);
    if (is_there && track && track->is_pending) {
        track->is_pending = !is_last_time;
        send_states(scenes, member, 0, track->states[PRESENT], NULL);
        if (is_last_time && is_frozen(phrase_words(track->states[PRESENT])))
            remark(scenes, member, "was saved frozen, and has no wet sound until `freeze 0`");
    }
}

void scenes_note_present(Scenes *scenes) {
    for (int i = 0; i < scenes->member_count && !scenes->is_busy; i++) {
        if (!hear(scenes, &scenes->members[i]))
            continue;
        Phrase *state = draft_finish(&scenes->draft);
        SceneTrack *track =
            state ? make_track(&scenes->book, &scenes->members[i], &scenes->draft) : NULL;
        if (track) {
            set_state(track, PRESENT, state);
        } else {
            phrase_drop(state);
            complain(scenes, scenes->members[i].name, scenes->draft.fault);
        }
    }
}

void scenes_adopt(Scenes *scenes, Book *book) {
    for (int i = 0; i < scenes->member_count; i++) {
        const SceneTrack *old = track_of(&scenes->book, &scenes->members[i]);
        SceneTrack *track = old && old->states[PRESENT]
                                ? make_track(book, &scenes->members[i], &scenes->draft)
                                : NULL;
        if (track) {
            set_state(track, PRESENT, phrase_hold(old->states[PRESENT]));
            track->is_pending = old->is_pending;
        }
    }
    book_clear(&scenes->book);
    scenes->book = *book;
    memset(book, 0, sizeof *book);
}

/* The messages. */

static int find_scene(const Scenes *scenes, Word word, bool must_be_stored, Text *why) {
    int scene = book_scene_number(word);
    if (!scene)
        return refuse(why, "a scene is a whole number from 1 to 128");
    if (scenes->book.labels[scene] || !must_be_stored)
        return scene;
    text_add(why, "scene %d is empty", scene);
    return 0;
}

/* Each state that it gets has a track. Returns NULL, or a fault. */
static const char *gather(Scenes *scenes, Phrase **states) {
    bool has_any = false;
    for (int i = 0; i < scenes->member_count; i++) {
        if (!hear(scenes, &scenes->members[i]))
            continue;
        states[i] = draft_finish(&scenes->draft);
        if (!states[i] || !make_track(&scenes->book, &scenes->members[i], &scenes->draft))
            return scenes->draft.fault;
        has_any = true;
    }
    return has_any ? NULL : "no object has a -name that stands in this box";
}

static bool store(Scenes *scenes, Words words, Text *why) {
    Book *book = &scenes->book;
    int scene = find_scene(scenes, word_at(words, 0), false, why);
    if (!scene)
        return false;
    Phrase *states[MAX_MEMBERS] = {0};
    Phrase *label = words.count == 1 && book->labels[scene]
                        ? phrase_hold(book->labels[scene])
                        : book_label(words_after(words, 1), &scenes->draft);
    const char *fault = label ? gather(scenes, states) : scenes->draft.fault;
    if (fault) {
        phrase_drop(label);
        for (int i = 0; i < scenes->member_count; i++)
            phrase_drop(states[i]);
        return refuse(why, fault);
    }
    for (int i = 0; i < scenes->member_count; i++) {
        note_presence(scenes, &scenes->members[i], states[i]);
        note_sharing(scenes, &scenes->members[i]);
        SceneTrack *track = track_of(book, &scenes->members[i]);
        if (states[i] && track) {
            set_state(track, scene, states[i]);
            track->is_pending = false;
        }
    }
    phrase_drop(book->labels[scene]);
    book->labels[scene] = label;
    book->current = scene;
    scenes->host->edited(scenes->sink.host);
    report_scene(scenes, "stored", scene);
    report_missing(scenes);
    return true;
}

static bool forget(Scenes *scenes, Words words, Text *why) {
    int scene = find_scene(scenes, word_at(words, 0), true, why);
    if (!scene)
        return false;
    book_forget(&scenes->book, scene);
    scenes->host->edited(scenes->sink.host);
    report_scene(scenes, "forgot", scene);
    return true;
}

static bool go_to(Scenes *scenes, int scene, Words time) {
    play(scenes, time.count ? clamp(word_at(time, 0).number, 0, LONGEST_MOVE_MS) : 0, scene, 0);
    scenes->book.current = scene;
    report_scene(scenes, "recalled", scene);
    report_missing(scenes);
    return true;
}

static bool recall(Scenes *scenes, Words words, Text *why) {
    int scene = find_scene(scenes, word_at(words, 0), true, why);
    return scene && go_to(scenes, scene, words_after(words, 1));
}

static bool step(Scenes *scenes, int direction, Words time, Text *why) {
    int scene = scenes->book.current;
    for (int i = 0; i <= MAX_SCENES; i++) {
        scene = (scene + direction + MAX_SCENES + 1) % (MAX_SCENES + 1);
        if (scenes->book.labels[scene])
            return go_to(scenes, scene, time);
    }
    return refuse(why, "no scene is stored");
}

static bool next(Scenes *scenes, Words time, Text *why) { return step(scenes, 1, time, why); }
static bool previous(Scenes *scenes, Words time, Text *why) { return step(scenes, -1, time, why); }

static bool morph(Scenes *scenes, Words words, Text *why) {
    int a = find_scene(scenes, word_at(words, 0), true, why);
    int b = a ? find_scene(scenes, word_at(words, 1), true, why) : 0;
    if (!b)
        return false;
    double place = clamp(word_at(words, 2).number, 0, 1);
    play(scenes, place, a, b);
    scenes->book.current = place < 0.5 ? a : b;
    report(scenes, "morphed", word_number(a),
           (Words){(Word[]){word_number(b), word_number(place)}, 2});
    return true;
}

static bool start_file(Scenes *scenes, Word name, bool is_writing, Text *why) {
    const char *fault = name.name && *name.name
                            ? scenes->host->start_file(scenes->sink.host, name.name, is_writing)
                            : "takes the name of a file";
    return !fault || refuse(why, fault);
}

static bool write_file(Scenes *scenes, Words words, Text *why) {
    return start_file(scenes, word_at(words, 0), true, why);
}

static bool read_file(Scenes *scenes, Words words, Text *why) {
    return start_file(scenes, word_at(words, 0), false, why);
}

static bool dump(Scenes *scenes, Words words, Text *why) {
    (void)words, (void)why;
    for (int scene = 1; scene <= MAX_SCENES; scene++)
        if (scenes->book.labels[scene])
            report_scene(scenes, "scene", scene);
    return true;
}

static const struct SceneMessage {
    const char *name;
    bool (*obey)(Scenes *scenes, Words words, Text *why);
    int fewest, most;
    bool is_numeric;
    const char *takes;
} MESSAGES[] = {
    {"store", store, 1, MAX_WORDS, false, "a scene's number, and any label"},
    {"forget", forget, 1, 1, true, "a scene's number"},
    {"recall", recall, 1, 2, true, "a scene's number, and any time in ms"},
    {"next", next, 0, 1, true, "a time in ms, or nothing"},
    {"previous", previous, 0, 1, true, "a time in ms, or nothing"},
    {"morph", morph, 3, 3, true, "two scenes' numbers, and a place from 0 to 1"},
    {"write", write_file, 1, 1, false, "the name of a file"},
    {"read", read_file, 1, 1, false, "the name of a file"},
    {"dump", dump, 0, 0, true, "no arguments"},
};

static bool obey(Scenes *scenes, const char *selector, Words words, Text *why) {
    for (const struct SceneMessage *row = MESSAGES; row < MESSAGES + COUNT_OF(MESSAGES); row++) {
        if (strcmp(row->name, selector) != 0)
            continue;
        if (words.count >= row->fewest && words.count <= row->most &&
            (!row->is_numeric || words_are_numbers(words)))
            return row->obey(scenes, words, why);
        text_add(why, "takes %s", row->takes);
        return false;
    }
    text_add(why, "no such message; takes");
    for (int i = 0; i < COUNT_OF(MESSAGES); i++)
        text_add(why, " %s", MESSAGES[i].name);
    return false;
}

void scenes_refuse(Scenes *scenes, const char *selector, Words words, const char *why) {
    complain(scenes, selector, why);
    report(scenes, "refused", word_name(selector), words);
}

bool scenes_send(Scenes *scenes, const char *selector, Words words) {
    if (scenes->is_busy || scenes->depth == DEEPEST_ANSWER) {
        complain(scenes, selector, "sent in answer to itself; put a [delay] between them");
        return false;
    }
    Text why;
    text_clear(&why);
    scenes->depth++;
    bool obeyed = obey(scenes, selector, words, &why);
    if (!obeyed)
        scenes_refuse(scenes, selector, words, why.text);
    scenes->depth--;
    return obeyed;
}
