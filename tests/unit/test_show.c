/* Fuzzes the show of halls-perform: its three files, and its messages. */
#include "dsp/base/numeric.h"
#include "dsp/base/random.h"
#include "dsp/show/show.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { NAME_SLOTS = 1 << 16, FILE_CASES = 5000, SHOW_CASES = 150, MESSAGES = 100 };

static const char BOOK[] =
    "halls-perform scenes version 3;\n# a set\nscene 1 fdn~ hall;\nscene 1 wet -3.25;\n"
    "scene 1 size auto\nscene 1 reverb taps;\nscene 2 convolve~ tailed;\nscene 2 reverb room 1 2 "
    "3;\n"
    "name scene 1 last\\ \xC2\xA0third\\ chorus\\;;\ncc 1 1 wet -20 0;\ncc 1 1 next;\nnote 1 1 "
    "scene2;\n"
    "convolve~ room file C:\\rooms\\a b.wav;\n";
static const char SET_UP[] = "listen test;\noutputs 4;\nresume 1;\nscene 2;\nvolume -3;\n";
static const char *const VOCABULARY[] = {
    "store", "recall", "next",   "previous", "name",  "open",    "saveas", "room",      "freeze",
    "panic", "tap",    "reverb", "learn",    "share", "forget",  "listen", "outputs",   "channel",
    "scene", "resume", "rename", "slide",    "type",  "ctlin",   "notein", "pgmin",     "clock",
    "heard", "file",   "ready",  "measured", "wet",   "decay",   "auto",   "fdn~",      "hall",
    "fade",  "tailed", "F9",     "keyname",  "",      "a; $1\\", "#",      "convolve~", "\x01"};

static char *names[NAME_SLOTS];
static Random dice;
static Show show;
static int saved_books;

static int roll(int sides) { return (int)(random_bits(&dice) % (uint32_t)sides); }

static const char *intern(const char *name) {
    uint32_t slot = 0;
    for (const char *letter = name; *letter; letter++)
        slot = random_scramble(slot + (unsigned char)*letter);
    while (names[slot % NAME_SLOTS] && strcmp(names[slot % NAME_SLOTS], name) != 0)
        slot++;
    if (!names[slot % NAME_SLOTS])
        names[slot % NAME_SLOTS] = memcpy(malloc(strlen(name) + 1), name, strlen(name) + 1);
    return names[slot % NAME_SLOTS];
}

static void add_spoilt(Buffer *to, const char *text) {
    static const char SIGNS[] = "; \n\r\t\\#$,-.e09\xff\xfe";
    int length = (int)strlen(text), odds = 20 << roll(6);
    buffer_add_string(to, "");
    for (int i = 0; i < length; i++) {
        char letter = (char)(roll(4) ? SIGNS[roll(sizeof SIGNS)] : roll(256));
        if (!roll(odds))
            buffer_add(to, &letter, 1);
        if (!roll(4 * odds))
            i = roll(length);
        if (roll(odds))
            buffer_add(to, text + i, 1);
    }
}

static int read_book(Script *book, const Buffer *text, Text *why) {
    int version;
    return book_read(book, text->bytes, text->length, &show.offers, intern, &version, why);
}

static void assert_reads_as(const Buffer *text, const Script *book) {
    Script again = {0};
    Text why;
    assert_int_equal(read_book(&again, text, &why), 0);
    assert_int_equal(again.size, book->size);
    for (int i = 0; i < book->size; i++)
        assert_true(word_equals(again.words[i], book->words[i]));
    script_free(&again);
}

static void send(void *self, const char *to, const char *selector, Words words) {
    (void)self;
    for (int i = 0; i < words.count; i++)
        assert_true(word_at(words, i).name || !isnan(word_at(words, i).number));
    if (show.collecting) {
        show_send(&show, "preset", WORDS(word_name("hall")));
        show_send(&show, "decay", WORDS(word_number(roll(3))));
        show_send(&show, "tempo", WORDS(word_number(roll(400))));
    } else if (strcmp(to, "id-state") == 0 && !roll(20)) {
        show_send(&show, selector, words);
    }
}

static void print(const char *line) { assert_true(*line); }
static double now_ms(void *self) { return *(double *)self += roll(20); }

static DiskAnswer read_file(void *self, const char *path, Buffer *bytes, Text *fault) {
    (void)self, (void)fault;
    if (!roll(3))
        return DISK_MISSING;
    const char *at_home = strstr(path, "setup") ? SET_UP : "file book;";
    add_spoilt(bytes, strstr(path, ".halls") ? at_home : BOOK);
    return DISK_READ;
}

static bool write_file(void *self, const char *path, const Buffer *bytes, Text *fault) {
    (void)self, (void)fault;
    if (!strstr(path, ".halls")) {
        assert_reads_as(bytes, &show.book);
        saved_books++;
    }
    return true;
}

static void write_later(void *self, const char *path, Buffer *bytes) {
    (void)self, (void)path;
    buffer_free(bytes);
}

static void probe(void *self, const char *path) {
    (void)self, (void)path;
    show_probed(&show, roll(6), roll(2), "it is no room");
}

static void load_patch(void) {
    static const char *const CHOICES[][2] = {
        {"fdn~", "hall"}, {"convolve~", "measured"}, {"convolve~", "tailed"}};
    static double clock;
    memset(&show, 0, sizeof show);
    show_init(
        &show,
        &(ShowHost){&clock, intern, send, print, now_ms, read_file, write_file, write_later, probe},
        "id");
    for (int i = 0; i < COUNT_OF(CHOICES); i++) {
        Word reverb = word_name(CHOICES[i][0]), preset = word_name(CHOICES[i][1]);
        show_send(&show, "offer", WORDS(word_name("reverb"), reverb, preset));
        show_send(&show, "voice", WORDS(reverb, i ? preset : word_number(1)));
    }
}

static void a_spoilt_book_is_refused_with_a_cause_or_comes_back_whole(void **state) {
    (void)state;
    int refused = 0;
    load_patch();
    for (uint32_t seed = 0; seed < FILE_CASES; seed++) {
        Buffer text = {0}, written = {0};
        Script book = {0};
        Text why;
        dice = random_start(seed, 0);
        add_spoilt(&text, BOOK);
        if (read_book(&book, &text, &why)) {
            assert_true(why.length);
            refused++;
        } else {
            book_write(&book, &written);
            assert_reads_as(&written, &book);
        }
        buffer_free(&text);
        buffer_free(&written);
        script_free(&book);
    }
    show_free(&show);
    assert_in_range(refused, FILE_CASES / 10, FILE_CASES * 19 / 20);
}

static void whatever_the_messages_a_saved_book_opens_again(void **state) {
    (void)state;
    static const double NUMBERS[] = {1, 1, 1, 2, 0, 0.5, 127, -1, 1e30, INFINITY};
    for (uint32_t seed = 0; seed < SHOW_CASES; seed++) {
        dice = random_start(seed, 1);
        load_patch();
        show_send(&show, "start", WORDS(word_name("home")));
        for (int i = 0; i < MESSAGES; i++) {
            Word words[4];
            for (int w = 0; w < COUNT_OF(words); w++)
                words[w] = w && roll(3) ? word_number(NUMBERS[roll(COUNT_OF(NUMBERS))])
                                        : word_name(VOCABULARY[roll(COUNT_OF(VOCABULARY))]);
            show_send(&show, words[0].name, (Words){words + 1, roll(4)});
        }
        show_free(&show);
    }
    assert_true(saved_books > 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spoilt_book_is_refused_with_a_cause_or_comes_back_whole),
        cmocka_unit_test(whatever_the_messages_a_saved_book_opens_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
