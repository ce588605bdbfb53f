/* What a meter is asked to do, and the arrays that it reads and writes for that. */
#pragma once

#include "dsp/measure/recording.h"

#include <stdbool.h>

typedef enum {
    TASK_MEASURE,
    TASK_MATCH,
    TASK_CURVE,
    TASK_DENSITY,
    TASK_RELIEF,
    TASK_SWEEP,
    TASK_DECONVOLVE,
    TASK_PEAKS,
    TASK_OPEN /* measures, as TASK_MEASURE does */
} Task;

static inline bool task_reads_response(Task task) {
    return task != TASK_SWEEP && task != TASK_DECONVOLVE;
}

/* Where a curve, a sweep or a response goes. Each point is written once. */
typedef struct {
    void *host;
    void (*write)(void *host, int point, float value);
    int points;
} Plot;

typedef struct {
    Task task;
    int channels;
    /* Those of a response have one length. Making a sweep needs only the first one's rate. */
    Recording recordings[MAX_RECORDED_CHANNELS];
    Plot plots[MAX_RECORDED_CHANNELS]; /* one, but a deconvolution has one for each channel */
    double hz;                         /* a curve's octave; 0 for all */
    Recording sweep;                   /* that was played, to deconvolve by */
} Job;

typedef enum { JOB_RECORDING, JOB_PLOT, JOB_SWEEP, JOB_ARRAYS } JobArray;

typedef struct {
    JobArray array;
    const char *text; /* the end of a sentence about it; NULL if nothing is wrong */
    int channel;
} Fault;

enum { ALL_CHANNELS = -1 }; /* for a fault of no one channel */
