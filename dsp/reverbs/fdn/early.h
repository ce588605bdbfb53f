/* Early reflections: taps on a delay line, added to the outputs. Each output takes the inputs in
 * turn, so a stereo source keeps its sides. */
#pragma once

#include "dsp/delays/memory.h"
#include "dsp/delays/taps.h"
#include "dsp/filters/first_order.h"

enum { MAX_EARLY_TAPS = 320, EARLY_MS = 250 };

typedef struct {
    int channel; /* from 0 */
    float ms, gain;
} EarlyTap;

typedef struct {
    float level;
    float diffused; /* the share of the power that comes through the diffuser */
    float mono;     /* 1 if every tap hears all inputs */
    float dull_ms;  /* taps from this time on lose their treble; 0 if none do */
    int count;
    EarlyTap taps[MAX_EARLY_TAPS];
} EarlySettings;

typedef struct {
    Taps taps;
    Gain diffused, plain;
    Ring *rings, *dull_rings;
    FirstOrder dulling; /* between those; off while no tap needs it */
    Row *dulled;
    int ins, outs;
    int summed; /* how many inputs the first ring holds, if they are mixed; else 0 */
    int all_ins;
} Early;

/* What the taps' times and gains are multiplied by. */
typedef struct {
    double size, level;
} EarlyScale;

void early_init(Early *early, Arena *arena, DelayMemory *memory, int ins, int outs, double rate);
/* Taps for channels that the object does not have are left out. */
void early_prepare(Early *early, const Early *previous, const EarlySettings *settings,
                   EarlyScale scale, bool has_diffuser, double humidity, Update *update);
void early_add(Early *early, const Block *block, const float *const *plain, const Row *diffused,
               Row *out);
