/* irmeter: its requests wait in turn, and its meter works through them a little at a time.
 *
 *   messages.c - irmeter.c - meter.c -+- measure/analysis.c -+- plots.c, relief.c
 *                                     |                      +- match/match.c
 *                                     +- deconvolution.c - division.c, direct_sound.c
 */
#pragma once

#include "dsp/base/turns.h"
#include "dsp/control/commands.h"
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
} MeterHost;

/* One channel of a response, which is silent from its own end to that of the longest. */
typedef struct {
    const MeterHost *host;
    MeterArray *array;
} PaddedArray;

typedef struct {
    const MeterHost *host;
    Meter *meter; /* NULL if there was not enough memory */
    Names names;  /* of the response's arrays */
    double rate;  /* 0 for the host's */

    MeterRequest requests[IRMETER_MAX_REQUESTS]; /* the first is in hand */
    int waiting;
    double asked_at;
    bool begun;
    MeterArray arrays[JOB_ARRAYS][MAX_RECORDED_CHANNELS];
    PaddedArray padded[MAX_RECORDED_CHANNELS];
} Irmeter;

extern const CommandTable IRMETER_COMMANDS;

/* The only call that allocates. */
void irmeter_init(Irmeter *irmeter, const MeterHost *host, Words arguments, const Sink *sink);
void irmeter_release(Irmeter *irmeter);

/* False if it cannot wait, with the reason in `why`. */
bool irmeter_enqueue(Irmeter *irmeter, const MeterRequest *request, Text *why);
/* For as long as a request is waiting. True if one is done, and its answers are due. */
bool irmeter_work(Irmeter *irmeter, const Turn *turn, const Sink *sink);
/* The sinks may reply with new requests. */
void irmeter_answer(const Irmeter *irmeter, const Sink *measures, const Sink *settings);
