/* irmeter: its requests wait in turn, and its meter works through them a little at a time.
 *
 *   messages.c - irmeter.c - meter.c -+- measure/analysis.c -+- plots.c, relief.c
 *       |            |                |                      +- match/match.c
 *   request.c     intake.c            +- deconvolution.c - division.c, direct_sound.c
 */
#pragma once

#include "dsp/base/turns.h"
#include "dsp/control/commands.h"
#include "dsp/measure/sound_files.h"
#include "dsp/rooms/irmeter/meter.h"
#include "dsp/rooms/irmeter/request.h"

enum { IRMETER_MAX_REQUESTS = 32 };

/* It holds only within one turn, since anything may happen to an array between two. */
typedef struct {
    void *handle;  /* NULL if there is no such array */
    void *samples; /* NULL if it does not hold plain numbers */
    int size;
} MeterArray;

/* The names that a host sends must last for as long as the object does. */
typedef struct {
    MeterArray (*find)(const char *name);
    /* As for a Recording and a Plot, whose `host` is the MeterArray. */
    void (*read)(void *array, int first, int count, float *to);
    void (*write)(void *array, int point, float value);
    void (*redraw)(const MeterArray *array);
    double (*rate)(void);
    double (*logical_time)(void); /* the same for messages that are sent together */
    /* Starts to read a file's first seconds. */
    void (*open)(void *files, const char *name, double seconds);
    /* Once a turn, until it gives the sound, or a sentence that names the file and its fault. */
    FilesState (*poll)(void *files, SoundFiles **sound, Text *fault);
    void (*release)(void *files, SoundFiles *sound);
} MeterHost;

typedef struct {
    SoundFiles *sound; /* NULL if there is none */
    const char *name;
    unsigned opening; /* as in a request */
} OpenFile;

/* One channel of a response, which is silent from its own end to that of the longest. */
typedef struct {
    const MeterHost *host;
    MeterArray *array;
} PaddedArray;

typedef struct {
    const MeterHost *host;
    void *files;                /* for the host's functions */
    Meter *meter;               /* NULL if there was not enough memory */
    Names names;                /* of the response's arrays */
    double rate;                /* 0 for the host's */
    unsigned opening, openings; /* for the next request; the last that was given out */
    OpenFile file, candidate;   /* the candidate takes the file's place once it has been measured */
    bool is_reading;            /* the candidate */
    bool has_opened;            /* in the request that was done last */

    MeterRequest requests[IRMETER_MAX_REQUESTS]; /* the first is in hand */
    int waiting;
    double asked_at;
    bool begun;
    MeterArray arrays[JOB_ARRAYS][MAX_RECORDED_CHANNELS];
    PaddedArray padded[MAX_RECORDED_CHANNELS];
} Irmeter;

extern const CommandTable IRMETER_COMMANDS;

/* The only call that allocates. `files` is NULL if the host had no memory for them. */
void irmeter_init(Irmeter *irmeter, const MeterHost *host, void *files, Words arguments,
                  const Sink *sink);
void irmeter_release(Irmeter *irmeter);

/* False if it cannot wait, with the reason in `why`. */
bool irmeter_enqueue(Irmeter *irmeter, const MeterRequest *request, Text *why);
/* Gives the open file back if no request, waiting or to come, can read it. */
void irmeter_drop_unused_file(Irmeter *irmeter);
/* For as long as a request is waiting. True if one is done, and its answers are due. */
bool irmeter_work(Irmeter *irmeter, const Turn *turn, const Sink *sink);
/* The sinks may reply with new requests. */
void irmeter_answer(Irmeter *irmeter, const Sink *measures, const Sink *settings);
