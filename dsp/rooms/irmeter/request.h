/* What irmeter has been asked to do, and with which arrays or file. */
#pragma once

#include "dsp/control/words.h"
#include "dsp/rooms/irmeter/job.h"

/* Of arrays, one for each channel. */
typedef struct {
    const char *at[MAX_RECORDED_CHANNELS];
    int count;
} Names;

typedef struct {
    Task task;
    Names names[JOB_ARRAYS];
    double rate, hz;
    const char *file; /* to open */
    /* Counts the runs of `open`s that `set`s part, and is 0 if `set` came last. A request reads the
     * file of its own run, and if all of that run were refused, its arrays. */
    unsigned opening;
    bool simultaneous; /* with the one before it, so that one analysis serves both */
} MeterRequest;

/* The words are all names. False if they are too many, with the reason in `why`. */
bool names_take(Names *names, Words words, Text *why);
/* False if the arrays that it names cannot serve together, with the reason in `why`. */
bool request_can_use_arrays(const MeterRequest *request, Text *why);
/* Whether the later one reads the response that the earlier one reads or writes. */
bool requests_share_response(const MeterRequest *earlier, const MeterRequest *later);
