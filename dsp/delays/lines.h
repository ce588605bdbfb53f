/* The delay lines of a network, with their modulation, their elastic size and their absorption.
 *
 * No line is shorter than a block, so a network reads all of its lines, mixes the rows as it likes,
 * and writes them back. */
#pragma once

#include "dsp/delays/memory.h"
#include "dsp/delays/motion.h"
#include "dsp/filters/absorption.h"
#include "dsp/filters/air_fir.h"

typedef struct {
    double samples; /* at size 1 */
    double depth;   /* samples to each side */
    double hz;
    double turns; /* where its modulation starts */
    int reach;    /* if not 0, it may use only so much of its ring */
} LineDesign;

typedef struct {
    Thiran thiran;
    Modulator modulator;
    Lengths lengths;
    Bank filters;
    AirFir *firs; /* before those, if it has them */
    bool has_firs;
    Ring *rings;
    Row *rows;
    int count, capacity;
    Modulation modulation;
    Hold holds[MAX_CHANNELS];
    Loss losses[MAX_CHANNELS];    /* here, to spare the stack */
    float fitted[OCTAVES];        /* the bands, if the filters are their fit and no more; else 0 */
    double size, largest_size;    /* that the lengths were rounded for; that the rings can hold */
    float rounding[MAX_CHANNELS]; /* what each length has over its share of the size */
    float speed[MAX_CHANNELS];    /* the most that modulation changes the length in a sample */
    int shortest;
    bool restless, ramps;  /* whether any length ever moves; and during the ramp */
    bool moving, resizing; /* during this tick: at all; and by more than the modulation */
} Lines;

/* The caller places the rings. */
void lines_init(Lines *lines, Arena *arena, DelayMemory *memory, int capacity);

/* Sets the lengths, at the size or the largest that fits. */
void lines_prepare(Lines *lines, const Lines *previous, const LineDesign *designs, int count,
                   const Modulation *modulation, Update *update);
/* Then sets the filters, from each line's loss at 1 kHz in nepers. `extra` is NULL, or one more
 * filter for each line. */
void lines_absorb(Lines *lines, const Lines *previous, const Decay *decay, const double *losses,
                  const Biquad *extra, Update *update);

/* In samples. */
int lines_longest(const Lines *lines);

/* Moves on by a tick. Returns the longest block that the lines allow. */
int lines_tick(Lines *lines, const Tick *tick);
/* What leaves the lines, filtered. */
Row *lines_read(Lines *lines, const Block *block);
/* Where to put what is to enter a line, for lines_write to take in. */
static inline float *lines_entrance(const Lines *lines, int line) {
    return ring_head(&lines->rings[line]);
}

static inline void lines_write(Lines *lines, const Block *block) {
    block->kernels->write(lines->rings, NULL, lines->count, block->count);
}
