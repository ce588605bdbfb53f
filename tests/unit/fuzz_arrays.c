#include "tests/unit/fuzz_arrays.h"

#include "tests/unit/fuzz_words.h"

#include <stdlib.h>

enum { CLICK, SHORT, ROOM, HUGE, NAN_INSIDE, ZEROS, ENDLESS, RESTLESS, GROWING, MISSING };
const char *const ARRAY_NAMES[] = {"click",   "short",    "room",    "huge",    "nan", "zeros",
                                   "endless", "restless", "growing", "missing", NULL};
static const int LENGTHS[] = {1, 300, 9000, 70, 5000, 100, 1 << 30, 5000, 5000};

typedef struct {
    int kind;
    uint32_t moment;
} Array;

typedef struct {
    Supply supply;
    Array array;
    Random random;
    SoundFiles *files; /* that are on their way; NULL if they are to be refused */
    bool is_reading;
} Host;

static void read_array(void *host, int first, int count, float *to) {
    const Array *array = host;
    int kind = array->kind;
    for (int n = 0, at = first; n < count; n++, at++) {
        Random random = random_start((uint32_t)at, kind == RESTLESS ? array->moment : 0);
        to[n] = random_signed(&random) * expf(-8.0F * (float)at / (float)LENGTHS[kind]);
        to[n] *= kind == HUGE ? (float)HUGE_PEAK : (float)(kind != ZEROS);
        if (kind == NAN_INSIDE && at == 4000)
            to[n] = NAN;
    }
}

static const char *find(void *host, const char *name, Recording *recording) {
    Array *array = &((Host *)host)->array;
    array->kind = word_choice(word_name(name), ARRAY_NAMES);
    array->moment++;
    if (array->kind < 0 || array->kind == MISSING)
        return "does not exist";
    int growth = array->kind == GROWING ? (int)(array->moment % 7) : 0;
    *recording = (Recording){array, read_array, LENGTHS[array->kind] + growth};
    return NULL;
}

static void release_files(void *host, SoundFiles *files) {
    (void)host;
    for (int c = 0; files && c < files->channels; c++)
        free(files->tracks[c].samples);
    free(files);
}

static void cancel_files(void *self) {
    Host *host = self;
    release_files(host, host->files);
    host->files = NULL;
    host->is_reading = false;
}

static bool add_file(SoundFiles *files, int file, int kind, double seconds, Random *random) {
    static const int CHANNELS[] = {1, 1, 1, 2, 2, 3, 4, 4, 6, 9, 16};
    static const double RATES[] = {MIN_FILE_RATE, 8000, 44100, 48000, 48000, 96000};
    int channels = ANY_OF(random, CHANNELS), silence = one_in(random, 2) ? 0 : 700;
    if (kind < 0 || kind == MISSING || kind == NAN_INSIDE || files->channels + channels > 64)
        return false;
    Track track = {.rate = kind == ENDLESS ? MIN_FILE_RATE : ANY_OF(random, RATES),
                   .file = file,
                   .is_b_format = one_in(random, 3),
                   .breaks_off = one_in(random, 9)};
    track.length = (int)at_most(silence + LENGTHS[kind], at_most(seconds * track.rate, 20000));
    files->is_cut |= kind == ENDLESS;
    for (; channels > 0; channels--) {
        track.samples = calloc((size_t)track.length, sizeof(float));
        assert_non_null(track.samples);
        read_array(&(Array){kind}, 0, track.length - silence, track.samples + silence);
        files->tracks[files->channels++] = track;
    }
    return true;
}

static void open_files(void *self, Words names, double seconds) {
    Host *host = self;
    cancel_files(host);
    host->files = calloc(1, sizeof *host->files);
    assert_non_null(host->files);
    for (int i = 0; host->files && i < names.count; i++)
        if (!add_file(host->files, i, word_choice(word_at(names, i), ARRAY_NAMES), seconds,
                      &host->random))
            cancel_files(host);
    host->is_reading = true;
}

static FilesState poll_files(void *self, SoundFiles **files, Text *fault) {
    Host *host = self;
    assert_true(host->is_reading);
    if (one_in(&host->random, 2))
        return FILES_READING;
    *files = host->files;
    host->files = NULL;
    host->is_reading = false;
    if (!*files)
        text_add(fault, "the file is bad");
    return *files ? FILES_READ : FILES_REFUSED;
}

Supply *invent_supply(Object *object, Random *random) {
    Host *host = calloc(1, sizeof *host);
    if (!host)
        abort();
    host->random = random_start(random_bits(random), 0);
    host->supply.host =
        (SupplyHost){host, find, open_files, cancel_files, poll_files, release_files};
    ((ConvolveSettings *)object->controls.bytes)->accepted = &host->supply.accepted;
    return &host->supply;
}

void destroy_supply(Supply *supply) {
    if (supply) {
        supply_release(supply);
        free(supply->host.host);
    }
}

bool load_some(Loader *loader, Supply *supply, Object *object, int steps, Random *random) {
    /* With its audio off, a host does not wait for a tail to ring out. */
    bool is_settled =
        !object->effect || effect_settled(object->effect) || random_int(random, 0, 9) == 0;
    Playing playing = {is_settled, object->effect && !effect_asleep(object->effect)};
    ConvolveSettings *settings = (ConvolveSettings *)object->controls.bytes;
    const Response *before = settings->response;
    LoaderState state = LOADER_BUSY;
    Text fault = {0};
    for (; steps > 0 && state == LOADER_BUSY; steps--)
        state = loader_step(loader, settings, supply, playing, &fault);
    if (settings->response != before)
        object->controls.changes |= CHANGED_STRUCTURE;
    return state == LOADER_OPENED || state == LOADER_NOTED ||
           (state == LOADER_FAILED) == (fault.length > 0);
}
