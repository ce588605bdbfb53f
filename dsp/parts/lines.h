/* The delay lines of a network, with their modulation, their elastic size and their absorption.
 *
 * No line is shorter than a run, so a network reads all of its lines, mixes the rows as it likes,
 * and writes them back. */
#pragma once

#include "dsp/parts/absorption.h"
#include "dsp/parts/glide.h"
#include "dsp/parts/motion.h"

#include <stdint.h>

typedef struct {
    double samples; /* at size 1 */
    double depth;   /* samples to each side */
    double hz;
    double turns; /* where its modulation starts */
} LineDesign;

/* What holds for all the lines. */
typedef struct {
    const Glide *size;
    Motion motion;
    uint32_t seed; /* while this and the shape stay, the modulation carries on */
    double rate;
} LineSetting;

typedef struct {
    Bank filters;
    Slide slide;
    Modulator modulator;
    Lengths lengths;
    int count;
    Motion motion;
    Hold holds[MAX_CHANNELS];
    uint32_t seed;
    double size, largest_size; /* that the lengths were rounded for; that the rings can hold */
    float speed[MAX_CHANNELS]; /* the most that modulation changes the length in a sample */
    bool modulated;
    bool moving; /* during this tick */
} LinePlan;

typedef struct {
    LinePlan plan[2];
    Row *rows[2];
    Ring *rings;
    int capacity;
} Lines;

/* The caller places the rings. */
void lines_init(Lines *lines, Arena *arena, int capacity);

/* Sets the lengths in plan `now`, at the size or the largest that fits. With `fresh`, nothing
 * carries on from the other plan and the lines are empty. */
LinePlan *lines_plan(Lines *lines, int now, bool fresh, const LineDesign *designs, int count,
                     const LineSetting *setting);
/* Then sets the filters, from each line's loss at 1 kHz in nepers. `extra` is NULL, or one more
 * filter for each line. */
void lines_absorb(Lines *lines, int now, bool fresh, const Decay *decay, const double *losses,
                  const Biquad *extra, double rate);
int lines_longest(const LinePlan *plan);

/* Moves on by a tick, with each plan's size. Returns the longest run that the lines allow. */
int lines_tick(Lines *lines, const Run *run, const Path size[2]);
/* What leaves the lines of one plan, filtered. */
Row *lines_read(Lines *lines, int which, const Run *run);
/* Where to put what is to enter a line. That may be the row that it was read into. */
static inline float *lines_target(const Lines *lines, int plan, const Run *run, int line) {
    return run_target(run, &lines->rings[line], &lines->rows[plan][line]);
}

void lines_write(Lines *lines, const Run *run);
