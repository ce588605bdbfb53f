/* Which of the files' channels make each array of a response. B-format files are in Furse-Malham's
 * order and gains, and become AmbiX, or two cardioids where there are two outputs. */
#pragma once

#include "dsp/measure/sound_files.h"
#include "dsp/rooms/convolve/source.h"

enum { BLEND_TERMS = 2 };

/* A sum of tracks with one rate. With no gains it is silence. */
typedef struct {
    int tracks[BLEND_TERMS];
    float gains[BLEND_TERMS];
} Blend;

typedef struct {
    int count;
    Blend blends[MAX_ARRAYS];
    const char *note; /* that the user should get, as the rest of a sentence; or NULL */
} ChannelMap;

/* False if they fit nothing, with the rest of a sentence about the files in `fault`. */
bool map_channels(ChannelMap *map, const SoundFiles *files, const Picks *picks,
                  const Layout *layout, Text *fault);
