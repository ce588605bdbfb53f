/* irmeter under random messages, while its arrays change and its files come late or not at all. */
#include "dsp/measure/sweep.h"
#include "dsp/rooms/irmeter/irmeter.h"
#include "tests/unit/support.h"

#include <stdlib.h>

enum { ARRAYS = 6, RATE = 4000, LONGEST = 2400, SWEEP = 1200 };

static const char *const NAMES[ARRAYS + 1] = {"a", "b", "c", "sweep", "take", "other", "missing"};
static float *arrays[ARRAYS];
static int sizes[ARRAYS];
static Random chance = {8};
static Irmeter irmeter;
static double moment;
static bool is_reading;
static int files_held, errors, answers, opened, pairs, deconvolved;

static void fill_with_room(float *samples, int length) {
    double gain = random_int(&chance, 0, 11) ? 1 : 0;
    for (int n = 0; n < length; n++)
        samples[n] = (float)(gain * random_signed(&chance) * exp(-n / 150.0));
}

/* In new memory of just its size, so that the sanitiser sees a stale or stray access. */
static void renew_array(int which) {
    bool is_room = which < 3;
    int size = which == 3 ? SWEEP : random_int(&chance, is_room ? 1 : 2 * SWEEP - 200, LONGEST);
    int late = which == 3 ? 0 : random_int(&chance, 0, 99);
    free(arrays[which]);
    arrays[which] = calloc((size_t)size, sizeof(float));
    sizes[which] = size;
    if (is_room)
        fill_with_room(arrays[which], size);
    for (int n = 0; !is_room && n < SWEEP; n++)
        arrays[which][late + n] = sweep_sample(n, SWEEP, RATE);
}

static MeterArray find(const char *name) {
    for (int i = 0; i < ARRAYS; i++)
        if (strcmp(name, NAMES[i]) == 0)
            return (MeterArray){&sizes[i], arrays[i], sizes[i]};
    return (MeterArray){0};
}

static void read_array(void *host, int first, int count, float *to) {
    const MeterArray *array = host;
    assert_that(first >= 0 && count >= 0 && first + count <= array->size);
    memcpy(to, (float *)array->samples + first, (size_t)count * sizeof *to);
}

static void write_array(void *host, int point, float value) {
    const MeterArray *array = host;
    assert_that(point >= 0 && point < array->size && isfinite(value));
    ((float *)array->samples)[point] = value;
}

static void redraw(const MeterArray *array) { assert_that(array->handle); }
static double rate(void) { return RATE; }
static double logical_time(void) { return moment; }
static double ticking(void) { return moment += 1; }

static void open_file(void *files, const char *name, double seconds) {
    (void)files;
    assert_that(name && seconds > 0 && !is_reading);
    is_reading = true;
}

static FilesState poll_file(void *files, SoundFiles **sound, Text *fault) {
    (void)files;
    assert_that(is_reading);
    if (random_int(&chance, 0, 2))
        return FILES_READING;
    is_reading = false;
    if (!random_int(&chance, 0, 4)) {
        text_add(fault, "the file is missing");
        return FILES_REFUSED;
    }
    SoundFiles *read = *sound = calloc(1, sizeof *read);
    int length = random_int(&chance, 1, LONGEST);
    read->channels = random_int(&chance, 0, 19) ? random_int(&chance, 1, 3) : 65;
    for (int c = 0; c < read->channels; c++) {
        read->tracks[c] = (Track){malloc((size_t)length * sizeof(float)), length, 2 * RATE,
                                  .breaks_off = length % 2};
        fill_with_room(read->tracks[c].samples, length);
    }
    files_held++;
    return FILES_READ;
}

static void release_file(void *files, SoundFiles *sound) {
    (void)files;
    for (int c = 0; c < sound->channels; c++)
        free(sound->tracks[c].samples);
    free(sound);
    files_held--;
}

static void count_error(void *host, const char *line) {
    (void)host;
    assert_that(strncmp(line, "irmeter: ", 9) == 0 && line[9] && !strstr(line, "(null)"));
    errors++;
}

static void ignore_note(void *host, const char *line) {
    (void)host;
    assert_that(line[0]);
}

static const Sink COMPLAINTS = {.error = count_error};

/* Most have the right shape, so that the work goes on. Matches are slow, and so they are rare. */
static void send_something(void) {
    static const struct {
        const char *selector;
        int names, first;
    } SHAPES[] = {{"bang"},
                  {"bang"},
                  {"open", 1},
                  {"open", 1},
                  {"set", 1},
                  {"set", 2},
                  {"set", 3},
                  {"curve", 1, 2},
                  {"peaks", 1, 2},
                  {"relief", 1, 2},
                  {"density", 1, 2},
                  {"sweep", 1, 3},
                  {"deconvolve", 2, 3},
                  {"deconvolve", 3, 3},
                  {"samplerate"},
                  {"nonsense"}};
    static const double NUMBERS[] = {0, -1, RATE, 8000, 1e30, NAN, INFINITY};
    Word words[MAX_RECORDED_CHANNELS + 4];
    int shape = random_int(&chance, 0, COUNT_OF(SHAPES) - 1), count = SHAPES[shape].names;
    bool is_wild = !random_int(&chance, 0, 5), are_names = random_int(&chance, 0, 1);
    if (is_wild)
        count = random_int(&chance, 0, random_int(&chance, 0, 7) ? 3 : COUNT_OF(words));
    for (int i = 0; i < count; i++) {
        words[i] =
            word_name(NAMES[is_wild ? random_int(&chance, 0, ARRAYS) : SHAPES[shape].first + i]);
        if (is_wild && !are_names && random_int(&chance, 0, 1))
            words[i] = word_number(NUMBERS[random_int(&chance, 0, COUNT_OF(NUMBERS) - 1)]);
    }
    const char *selector = random_int(&chance, 0, 499) ? SHAPES[shape].selector : "match";
    int errors_before = errors, waiting = irmeter.waiting;
    bool obeyed =
        commands_send(&IRMETER_COMMANDS, &irmeter, selector, (Words){words, count}, &COMPLAINTS);
    assert_that(errors == errors_before + !obeyed && (obeyed || irmeter.waiting == waiting));
}

/* A patch may reply to any part of an answer. */
static void hear(void *host, const char *selector, Words words) {
    (void)host;
    for (int i = 0; i < words.count; i++)
        assert_that(isfinite(word_at(words, i).number));
    answers += strcmp(selector, "done") == 0;
    opened += strcmp(selector, "file") == 0;
    pairs += strcmp(selector, "iacc-late") == 0;
    deconvolved += strcmp(selector, "latency") == 0;
    if (!random_int(&chance, 0, 29))
        send_something();
}

static void take_turn(void) {
    int before = errors, waiting = irmeter.waiting;
    bool is_done = irmeter_work(&irmeter, &(Turn){ticking, moment + 200}, &COMPLAINTS);
    assert_that(errors - before + is_done == (irmeter.waiting < waiting));
    if (is_done)
        irmeter_answer(&irmeter, &(Sink){NULL, hear, ignore_note},
                       &(Sink){NULL, hear, ignore_note});
    assert_that(files_held <= 2);
}

TEST(each_request_ends_in_an_answer_or_an_error_and_no_file_is_kept) {
    static const MeterHost HOST = {find,         read_array, write_array, redraw,      rate,
                                   logical_time, open_file,  poll_file,   release_file};
    for (int i = 0; i < ARRAYS; i++)
        renew_array(i);
    irmeter_init(&irmeter, &HOST, &files_held, (Words){0}, &COMPLAINTS);
    for (int round = 0; round < CASES_HERE(500, 300); round++) {
        describe("round %d", round);
        for (int count = random_int(&chance, 1, round % 100 ? 4 : 80); count; count--)
            send_something();
        for (int turns = random_int(&chance, 0, 60); turns && irmeter.waiting; turns--)
            take_turn();
        renew_array(random_int(&chance, 0, ARRAYS - 1));
    }
    for (int turns = 0; turns < 100000 && irmeter.waiting; turns++)
        take_turn();
    assert_that(!irmeter.waiting && answers > 100 && opened > 10 && pairs > 5 && deconvolved > 2);
    irmeter_release(&irmeter);
    assert_that(files_held == 0);
    for (int i = 0; i < ARRAYS; i++)
        free(arrays[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_request_ends_in_an_answer_or_an_error_and_no_file_is_kept)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
