/* The measured room. The host looks into its file, and then the measured voice opens it. Only once
 * that has accepted it do the book and the tailed voice follow.
 *
 * The tailed voice is two objects. `tailed` has five outputs, so that four channels are true stereo
 * and the rear gets tails. `bformat` has two, which is where convolve~ decodes such a file. */
#include "dsp/show/parts.h"

#include <string.h>

static void ask_for(Show *show, ShowRoom room) {
    show->room = room;
    show->host.probe(show->host.self, room.path);
}

void load_room(Show *show, Words words) {
    const char *path = name_of(show, words);
    if (path)
        ask_for(show, (ShowRoom){path, .is_trimmed = true, .is_new = true});
}

void load_room_of_book(Show *show) {
    Line line;
    if (script_find(&show->book, "convolve~", NO_WORDS, &line))
        ask_for(show, (ShowRoom){word_at(line.words, 2).name,
                                 word_is(word_at(line.words, 1), "trimmed")});
}

/* Release efdba83 trimmed no room, and took the first two of three channels and the first four of
 * more. */
static void open_in(Show *show, const char *object, bool is_tailed) {
    const ShowRoom *room = &show->room;
    Words picks = WORDS(word_number(1), word_number(room->channels > 1 ? 2 : 1), word_number(3),
                        word_number(4));
    bool is_cut = !room->is_trimmed && !room->is_b_format;
    if ((is_tailed && room->channels == 1) || (is_cut && room->channels == 3))
        picks.count = 2;
    else if (!is_cut || room->channels <= 4)
        picks.count = 0;
    tell(show, "room", object, "trim", WORDS(word_number(is_tailed || room->is_trimmed)));
    tell(show, "room", object, "channels", picks);
    tell(show, "room", object, "open", WORDS(word_name(room->path)));
}

void show_probed(Show *show, int channels, bool is_b_format, const char *fault) {
    ShowRoom *room = &show->room;
    bool fits = !room->is_trimmed || is_b_format || channels <= 2 || channels == 4;
    room->channels = fits ? channels : 0;
    room->is_b_format = is_b_format && channels > 2;
    if (!channels)
        say(show, "no new room: %s", fault);
    else if (!fits)
        say(show, "no new room: its file has %d channels, and not 1, 2 or 4", channels);
    else
        open_in(show, "measured", false);
}

static const char *tailed_object(const Show *show, bool is_used) {
    return show->room.is_b_format == is_used ? "bformat" : "tailed";
}

static void accept_room(Show *show) {
    ShowRoom *room = &show->room;
    const char *slash = strrchr(room->path, '/');
    tell(show, "room-name", NULL, "set", WORDS(word_name(slash ? slash + 1 : room->path)));
    open_in(show, tailed_object(show, true), true);
    if (!room->is_new)
        return;
    room->is_new = false;
    script_add(edit_book(show, begins_so, &(Line){"convolve~"}), "convolve~",
               WORDS(word_name("room"), word_name("trimmed"), word_name(room->path)));
    commit(show, "room loaded");
}

/* The name of a convolve~, and a message from its info outlet. */
void hear_room(Show *show, Words words) {
    if (words.count < 2 || !show->room.channels)
        return;
    bool is_measured = word_is(word_at(words, 0), "measured");
    if (is_measured && word_is(word_at(words, 1), "file"))
        accept_room(show);
    if (!word_is(word_at(words, 1), "ready") ||
        !(is_measured || word_is(word_at(words, 0), tailed_object(show, true))))
        return;
    if (!is_measured)
        tell(show, "room", tailed_object(show, false), "open", NO_WORDS);
    Voice *voice = find_voice(show, "convolve~", word_name(is_measured ? "measured" : "tailed"));
    if (voice) {
        voice->is_ready = true;
        say(show, "convolve~ %s is ready", voice->label.name);
    }
}
