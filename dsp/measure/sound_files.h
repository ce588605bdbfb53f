/* The channels of one or more sound files, one after another, as they lie in memory. */
#pragma once

#include "dsp/measure/recording.h"

#include <stdbool.h>
#include <string.h>

enum { MAX_TRACKS = 1024, MIN_FILE_RATE = 4000, MAX_FILE_RATE = 768000 };

/* One channel. Its samples are finite, and there is at least one. */
typedef struct {
    float *samples;
    int length;
    double rate;
    int file;         /* that it came from, counted from 0 */
    bool is_b_format; /* its file is marked so; the samples are still in Furse-Malham's format */
    bool breaks_off;  /* its file ends before its header says */
} Track;

typedef struct SoundFiles {
    int channels;
    double rate, ms;         /* the first file's rate; the longest one's whole length */
    bool is_cut;             /* a file is longer than was asked for, and only its start is here */
    struct SoundFiles *next; /* for the reader */
    Track tracks[MAX_TRACKS];
} SoundFiles;

typedef enum { FILES_NONE, FILES_READING, FILES_READ, FILES_REFUSED } FilesState;

static inline void track_read(void *track, int first, int count, float *to) {
    memcpy(to, ((const Track *)track)->samples + first, (size_t)count * sizeof *to);
}

static inline Recording track_recording(Track *track) {
    return (Recording){track, track_read, track->length, track->rate};
}
