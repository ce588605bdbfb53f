/* Gives the copier its arrays, from the host's own or from files that the host reads. It outlives a
 * loader, and keeps the last source that was good, with its files in memory. So another rate or
 * choice of channels needs no disk, and a bad source can be taken back. */
#pragma once

#include "dsp/rooms/convolve/channel_map.h"

typedef struct {
    void *host;
    /* Fills in all but the rate, or says what is wrong, as the end of a sentence about the array.
     */
    const char *(*find_array)(void *host, const char *name, Recording *recording);
    /* As in externals/host_files.h. */
    void (*open)(void *host, Words names, double seconds);
    void (*cancel)(void *host);
    FilesState (*poll)(void *host, SoundFiles **files, Text *fault);
    void (*release)(void *host, SoundFiles *files);
} SupplyHost;

typedef struct {
    SupplyHost host;
    Source accepted;
    SoundFiles *accepted_files;
    SoundFiles *new_files; /* that have been read, and are yet to be judged */
    bool is_reading;
    unsigned new_readings; /* that those two are for */
    const char *noted_map; /* what the user has been told of the accepted files */
    bool is_length_noted;

    /* What was last gathered. */
    SoundFiles *files; /* NULL for arrays */
    ChannelMap map;    /* for arrays, only its count */
    double array_rate;
    const Blend *in_hand;
} Supply;

typedef enum { SUPPLY_GATHERED, SUPPLY_WAITING, SUPPLY_REFUSED } SupplyState;

/* Whether the source names files that have yet to come. */
bool supply_awaits(const Supply *supply, const Source *source);
/* Call it until it no longer waits. `default_rate` is that of arrays that have none. */
SupplyState supply_gather(Supply *supply, const Source *source, const Layout *layout,
                          double default_rate, Text *fault);
/* One of those gathered, until the next call. Otherwise the end of a sentence about it. */
const char *supply_find(Supply *supply, const Source *source, int index, Recording *recording);
/* Begins such a sentence. */
void supply_name(const Supply *supply, const Source *source, int index, Text *text);
/* What the user should know of files that were accepted, in one line. `cut_ms` is 0 if they play
 * to their end. Nothing is said twice of the same files. */
void supply_note(Supply *supply, double cut_ms, Text *note);

/* The source that was gathered, or one with no names. Returns whether its files are new. */
bool supply_accept(Supply *supply, const Source *source);
/* Forgets files that were not accepted. */
void supply_drop(Supply *supply);
void supply_release(Supply *supply);
