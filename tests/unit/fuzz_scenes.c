#include "tests/unit/fuzz_scenes.h"

#include "dsp/scenes/saved_form.h"
#include "dsp/scenes/scene_file.h"
#include "tests/unit/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char SAMPLE[] = "halls scenes version 1\nscene 1 verse \"a \"\"b\"\"\"\n object $0-a\n"
                             "  preset hall\n  decay 2.5 # long\n  taps 1 7.6400003 -3e-9\n"
                             "scene 128\n object \"7\"\n  open \"\\x{FF}\" C:\\a.wav;\n";
static const char *const SCRAPS[] = {"\"",
                                     "\n",
                                     "\r",
                                     " ",
                                     "#",
                                     ";",
                                     ",",
                                     "%",
                                     "&",
                                     "=",
                                     "\\x{",
                                     "1e39",
                                     "\nscene 2 ",
                                     "\nobject b\n",
                                     "-",
                                     "0.1234567",
                                     "\xFF",
                                     "\xC3",
                                     "\xE2\x80\x9C",
                                     "\xC2\xA0",
                                     "\xFE",
                                     "\xE2\x88\x92",
                                     "\"\"",
                                     "\xD8"};

static void damage(Buffer *text, Random *random) {
    int rarity = random_int(random, 20, 400), width = random_int(random, 0, 5) ? 1 : 2;
    size_t end = random_int(random, 0, 5) ? sizeof SAMPLE - 1 : random_bits(random) % sizeof SAMPLE;
    buffer_add(text, "", 0);
    for (size_t i = 0; i < end; i++) {
        int choice = random_int(random, 0, rarity);
        const char *scrap = SCRAPS[random_int(random, 0, COUNT_OF(SCRAPS) - 1)];
        for (int n = random_int(random, 0, 9) ? 1 : 300; choice == 0 && n > 0; n--)
            buffer_add_string(text, scrap);
        char letter[2] = {(char)(choice == 1 ? random_int(random, 0, 255) : SAMPLE[i])};
        buffer_add(text, letter, choice == 2 ? 0 : (size_t)width);
    }
}

/* Stands in for Pd, which keeps six digits of a number. */
typedef struct {
    Book book;
    RecordReader reader;
    Draft record, draft;
} Patch;

static void add_word(void *patch, Word word) {
    char digits[32];
    (void)snprintf(digits, sizeof digits, "%g", word.number);
    draft_add(&((Patch *)patch)->record, word.name ? word : word_parse(digits));
}

static void start_record(void *patch, const char *kind) {
    draft_clear(&((Patch *)patch)->record);
    add_word(patch, word_name(kind));
}

static void end_record(void *self) {
    Patch *patch = self;
    saved_form_read(&patch->reader, &patch->book, (Words){patch->record.words, patch->record.count},
                    &patch->draft);
}

/* The order of the objects may change once, so the sizes and the sums of the bytes are compared. */
static bool is_spelled_as(const Book *book, const Buffer *wanted) {
    Buffer text = {0};
    scene_file_spell(book, &text);
    long difference = 0;
    for (size_t i = 0; i < text.length && i < wanted->length; i++)
        difference += text.bytes[i] - wanted->bytes[i];
    bool is_same = text.length == wanted->length && difference == 0;
    buffer_free(&text);
    return is_same;
}

static const char *check_round_trips(const Book *book, Patch *patch) {
    Buffer text = {0};
    Book again = {0};
    Text fault = {0};
    scene_file_spell(book, &text);
    bool is_read =
        scene_file_parse(&again, text.bytes, text.length, &fault) && is_spelled_as(&again, &text);
    saved_form_write(book, &(RecordSink){patch, start_record, add_word, end_record});
    bool is_saved = is_spelled_as(&patch->book, &text);
    book_clear(&again);
    book_clear(&patch->book);
    buffer_free(&text);
    if (!is_read)
        return "scenes changed on their way through a file";
    return is_saved ? NULL : "scenes changed on their way through a patch";
}

const char *fuzz_scene_files(uint32_t seed) {
    static Patch patch;
    Random random = random_start(seed, 1);
    const char *wrong = NULL;
    int accepted = 0;
    for (int i = 0; i < 200 && !wrong; i++) {
        Buffer text = {0};
        Book book = {0};
        Text fault = {0};
        damage(&text, &random);
        if (scene_file_parse(&book, text.bytes, text.length, &fault)) {
            accepted++;
            wrong = check_round_trips(&book, &patch);
        } else if (strncmp(fault.text, "line ", 5) != 0 || book.track_count) {
            wrong = "a refused file named no line, or left something behind";
        }
        book_clear(&book);
        buffer_free(&text);
    }
    return wrong || accepted ? wrong : "no scene file was accepted";
}
