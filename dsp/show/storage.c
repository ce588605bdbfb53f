/* The three files: the book, the note of its path, and the set-up. */
#include "dsp/show/parts.h"

#include <string.h>

static const char NOTE[] = ".halls-perform", SET_UP[] = ".halls-perform-setup";

static const char *at_home(const Show *show, const char *name) {
    Text path = {0};
    text_add(&path, "%s/%s", show->home, name);
    return show->host.intern(path.text);
}

bool begins_so(Line line, const void *which) {
    const Line *start = which;
    return line_begins(line, start->selector, start->words);
}

Script *edit_book(Show *show, bool (*goes)(Line line, const void *which), const void *which) {
    script_clear(&show->draft);
    for (Line line = {0}; script_next(&show->book, &line);)
        if (!goes(line, which))
            script_add(&show->draft, line.selector, line.words);
    return &show->draft;
}

static bool write_now(Show *show, const char *path, Buffer *text) {
    Text fault = {0};
    if (text->has_failed)
        text_add(&fault, "there is no memory");
    bool is_written = !text->has_failed && show->host.write(show->host.self, path, text, &fault);
    buffer_free(text);
    if (!is_written)
        say(show, "not saved: %s", fault.text);
    return is_written;
}

/* Into the draft. `failure` begins what is said of a file that is unreadable or damaged. */
static DiskAnswer read_book(Show *show, const char *path, const char *failure, int *version) {
    Buffer bytes = {0};
    Text why = {0};
    DiskAnswer answer = show->host.read(show->host.self, path, &bytes, &why);
    script_clear(&show->draft);
    int bad = answer == DISK_READ ? book_read(&show->draft, bytes.bytes, bytes.length,
                                              &show->offers, show->host.intern, version, &why)
                                  : 0;
    buffer_free(&bytes);
    if (bad)
        say(show, "%s: line %d of the scene file is damaged: %s", failure, bad, why.text);
    else if (answer == DISK_REFUSED)
        say(show, "%s: %s", failure, why.text);
    return bad ? DISK_REFUSED : answer;
}

/* A file that is not understood may be someone's work, so it is never written over. */
static bool write_book(Show *show, const char *path) {
    int version;
    if (read_book(show, path, "not saved", &version) == DISK_REFUSED)
        return false;
    Buffer text = {0};
    book_write(&show->book, &text);
    return write_now(show, path, &text);
}

static bool take_path(Show *show, const char *path) {
    bool is_news = !show->path || strcmp(show->path, path) != 0;
    show->path = path;
    tell(show, "path", NULL, "set", WORDS(word_name(path)));
    if (!is_news || !show->has_started)
        return true;
    Buffer text = {0};
    script_clear(&show->draft);
    script_add(&show->draft, "file", WORDS(word_name(path)));
    script_write(&show->draft, &text);
    return write_now(show, at_home(show, NOTE), &text);
}

void commit(Show *show, const char *done) {
    if (show->draft.has_failed) {
        say(show, "not kept: there is no memory");
        return;
    }
    script_swap(&show->book, &show->draft);
    draw_book(show);
    if (!show->path)
        say(show, "kept but not saved: choose a file with save as");
    else if (write_book(show, show->path))
        say(show, "%s and saved", done);
}

void open_book(Show *show, Words words) {
    const char *path = name_of(show, words);
    int version = BOOK_VERSION;
    DiskAnswer answer = path ? read_book(show, path, "not opened", &version) : DISK_REFUSED;
    if (answer == DISK_MISSING)
        say(show, "not opened: the scene file is missing");
    if (answer != DISK_READ)
        return;
    script_swap(&show->book, &show->draft);
    show->book_version = show->book.size ? version : BOOK_VERSION;
    draw_book(show);
    load_room_of_book(show);
    if (take_path(show, path))
        say(show, "scene file opened");
}

void save_book_as(Show *show, Words words) {
    const char *path = name_of(show, words);
    if (path && write_book(show, path) && take_path(show, path))
        say(show, "scenes copied and saved");
}

/* Release efdba83 reads the first two lines. */
void save_set_up(Show *show, bool at_once) {
    if (!show->has_started)
        return;
    const SetUp *set_up = &show->set_up;
    Script lines = {0};
    script_add(&lines, "listen", WORDS(word_name(set_up->listen)));
    script_add(&lines, "outputs", WORDS(word_number(set_up->outputs)));
    script_add(&lines, "channel", WORDS(word_number(set_up->channel)));
    script_add(&lines, "pickup", WORDS(word_number(set_up->picks_up)));
    script_add(&lines, "fade", WORDS(show->values[FADE]));
    script_add(&lines, "resume", WORDS(word_number(set_up->resumes)));
    if (set_up->resumes) {
        script_add(&lines, "scene", WORDS(word_number(show->scene)));
        script_add(&lines, "input", WORDS(show->values[INPUT]));
        script_add(&lines, "volume", WORDS(show->values[VOLUME]));
    }
    Buffer text = {0};
    script_write(&lines, &text);
    script_free(&lines);
    if (at_once || text.has_failed)
        write_now(show, at_home(show, SET_UP), &text);
    else
        show->host.write_later(show->host.self, at_home(show, SET_UP), &text);
}

static const char *const SETTINGS[] = {"listen", "outputs", "channel", "pickup", "fade",
                                       "resume", "scene",   "input",   "volume", NULL};
enum { FIRST_RESUMED = 6 };

static bool check_setting(void *owner, Line line, Text *why) {
    (void)owner;
    if (word_choice(word_name(line.selector), SETTINGS) < 0)
        text_add(why, "'%.40s' is no setting", line.selector);
    else if (line.words.count != 1 || line_is(line, "listen") == words_are_numbers(line.words))
        text_add(why, "%s takes one %s", line.selector,
                 line_is(line, "listen") ? "word" : "number");
    return !why->length;
}

static bool check_note(void *owner, Line line, Text *why) {
    (void)owner;
    if (!line_is(line, "file") || line.words.count != 1)
        text_add(why, "it should read 'file <path>'");
    return !why->length;
}

/* The lines before a damaged one count. True if it is there and sound. */
static bool read_at_home(Show *show, const char *name, const Grammar *grammar, Script *lines) {
    Buffer bytes = {0};
    Text why = {0};
    DiskAnswer answer = show->host.read(show->host.self, at_home(show, name), &bytes, &why);
    int bad =
        answer == DISK_READ ? script_read(lines, bytes.bytes, bytes.length, grammar, &why) : 0;
    buffer_free(&bytes);
    if (bad)
        say(show, "%s in the home folder is damaged in line %d: %s", name, bad, why.text);
    else if (answer == DISK_REFUSED)
        say(show, "%s", why.text);
    return answer == DISK_READ && !bad;
}

static void open_noted_book(Show *show) {
    Script lines = {0};
    Line line;
    bool is_read =
        read_at_home(show, NOTE, &(Grammar){NULL, show->host.intern, check_note, 2}, &lines);
    if (script_find(&lines, "file", NO_WORDS, &line))
        open_book(show, line.words);
    else if (is_read)
        say(show, "%s in the home folder is damaged: it names no file", NOTE);
    script_free(&lines);
}

static void resume(Show *show, const Script *lines) {
    enum { RISE_MS = 1000 };
    for (Line line = {0}; script_next(lines, &line);)
        if (line_is(line, "scene") && first_number(line.words) != 0)
            recall(show, WORDS(word_at(line.words, 0), word_number(0)));
        else if (line_is(line, "input") || line_is(line, "volume"))
            obey(show, line.selector, WORDS(word_at(line.words, 0), word_number(RISE_MS)));
}

/* With the home folder, once the patch has named its voices and its choices. */
void start(Show *show, Words words) {
    if (show->voice || !words.count || !word_at(words, 0).name ||
        !choose(show, (Line){"fdn~", WORDS(word_name("hall"))}, 0, false, 0))
        return;
    show->home = word_at(words, 0).name;
    for (int i = DRY; i <= FADE; i++)
        set_level(show, &KNOBS[i], KNOBS[i].initial, 0);
    obey(show, "listen", WORDS(word_name("mono")));
    obey(show, "outputs", WORDS(word_number(2)));
    obey(show, "pickup", WORDS(word_number(1)));
    draw_book(show);
    say(show, "raise the volume to begin");
    Script lines = {0};
    read_at_home(show, SET_UP, &(Grammar){NULL, show->host.intern, check_setting, 2}, &lines);
    for (Line line = {0}; script_next(&lines, &line);) {
        int index = word_choice(word_name(line.selector), SETTINGS);
        if (index >= 0 && index < FIRST_RESUMED)
            obey(show, line.selector, line.words);
    }
    open_noted_book(show);
    if (show->set_up.resumes)
        resume(show, &lines);
    script_free(&lines);
    show->has_started = true;
}
