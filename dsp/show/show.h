/* What halls-perform does with its messages: it chooses among the patch's reverbs, keeps the scenes
 * and the set-up in files, and maps MIDI to controls. It makes no sound. It works the patch's
 * objects and buttons through their names, all of which begin with the patch's id. */
#pragma once

#include "dsp/show/book.h"
#include "dsp/show/knobs.h"

enum { MAX_VOICES = 64, MIDI_CHANNELS = 256, CLOCKS_A_BEAT = 24, CLOCK_BEATS = 4 };

typedef enum { DISK_READ, DISK_MISSING, DISK_REFUSED } DiskAnswer;

typedef struct {
    void *self;
    const char *(*intern)(const char *name);
    void (*send)(void *self, const char *to, const char *selector, Words words);
    void (*print)(const char *line);
    double (*now_ms)(void *self);
    DiskAnswer (*read)(void *self, const char *path, Buffer *bytes, Text *fault);
    /* Either all of it replaces the file, or the file stays as it was. */
    bool (*write)(void *self, const char *path, const Buffer *bytes, Text *fault);
    /* The same, some time later, and not in the thread of the sound. It takes the bytes. */
    void (*write_later)(void *self, const char *path, Buffer *bytes);
    /* Looks into a sound file, and later calls show_probed. */
    void (*probe)(void *self, const char *path);
} ShowHost;

/* One reverb of the patch. Its object is named <id>-<reverb>-<label>. */
typedef struct {
    const char *reverb, *name;
    Word label;
    bool is_room; /* a convolve~, which has a voice for each choice, labelled with that */
    bool is_ready;
    long chosen_at;  /* counted in choices */
    Script baseline; /* its settings just after it was chosen */
} Voice;

typedef struct {
    const char *path;
    bool is_trimmed, is_new; /* to the book */
    int channels;
    bool is_b_format;
} ShowRoom;

typedef struct {
    const Knob *knob; /* NULL if none is learning */
    Word range[2];
    bool has_range, shares;
} Learning;

typedef struct {
    double times[CLOCKS_A_BEAT * CLOCK_BEATS + 1];
    long count;
} MidiClock;

/* What is kept for the next start. */
typedef struct {
    const char *listen;
    int outputs, channel;
    bool picks_up, resumes;
} SetUp;

typedef struct {
    ShowHost host;
    const char *id, *home, *path;
    Script offers, book;
    int book_version;
    SetUp set_up;
    bool has_started, is_busy, is_armed;

    Voice voices[MAX_VOICES], *voice, *frozen;
    int voice_count;
    long choices;
    const char *preset;
    int scene; /* 0 before the first */
    Word values[KNOB_COUNT];
    const Knob *dragged;
    ShowRoom room;

    Learning learning;
    unsigned char positions[MIDI_CHANNELS][128]; /* of each controller, plus 1; 0 is unknown */
    MidiClock clock;
    const char *key; /* that was pressed last, and until when it counts as held */
    double key_held_until;

    Text status;
    Script reported, draft, waiting; /* the reverb's last dump; room for work; see show_send */
    Script *collecting;
} Show;

/* Give it zeros. */
void show_init(Show *show, const ShowHost *host, const char *id);
void show_free(Show *show);
/* The names must last, as those of `intern` do. */
void show_send(Show *show, const char *selector, Words words);
/* With 0 channels, the fault tells why. */
void show_probed(Show *show, int channels, bool is_b_format, const char *fault);
