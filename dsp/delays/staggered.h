/* A network that is as even as a room from its first millisecond, however long its lines are, and
 * needs no taps for it.
 *
 * Its lengths are staggered: spread evenly from nearly 0 to the longest, so that the first echoes
 * come at one pace. Each line is fed a dense burst as long as the step to the next, which fills the
 * time between them. Echoes that have been round once take over as the first ones run out, and the
 * sum is level if each line is fed in proportion to the number of lines that are longer. (That is
 * the stationary start of a renewal process.)
 *
 *   inputs - Hadamard - 8 taps - Hadamard - 8 delays - Hadamard - a gain for each line
 *
 * Each of the 8 channels feeds a short line and a long one, whose powers add up alike. So the whole
 * passes every frequency equally, and does not colour the tail. Every delay has its share of the
 * decay and of the air. */
#pragma once

#include "dsp/delays/lines.h"

enum { SPREAD_CHANNELS = 8, LONGEST_BURST_MS = 180 };

/* A tail needs no modulation if its lines add up to this many times its decay: it then has many
 * more modes than can be told apart. The longest lines add up to the second, in seconds, which
 * still serves the third. */
static const double STILL_LENGTHS_A_DECAY = 1.7, MAX_STAGGERED_SECONDS = 17,
                    LONGEST_STILL_DECAY = 12;

/* The share of their sum that one of `count` staggered lines has. They fall over the first half,
 * and rise over the second, so that lines half the count apart add up alike. */
double staggered_share(int line, int count);
/* In samples. A shorter line, with its air, would cut the blocks short. */
static inline int shortest_staggered(int line) { return TICK + 2 + line % 8 * 3; }
/* The size at which lines of `total_seconds` suit that decay, to the nearest layout. */
double staggered_size(double decay_seconds, double total_seconds);

/* In seconds: when such a network starts to answer, and for how long its power then rises, in a
 * straight line. */
typedef struct {
    double start, rise;
    double pass; /* until the longest line's burst is over */
} StaggeredOnset;
StaggeredOnset staggered_onset(int lines, double total_seconds, double rate);

/* Levels for the lines' bursts, shared out from the shortest line to the longest. They shape the
 * response until the longest has answered. */
enum { MAX_BURSTS = 16 };
typedef struct {
    int count;
    float db[MAX_BURSTS];
} Feeds;

typedef struct {
    Ring *sides, *delays; /* the mixed inputs; one for each channel */
    int taps[SPREAD_CHANNELS], lengths[SPREAD_CHANNELS]; /* on those */
    Ring *seconds;                                       /* of each pair of outputs */
    int outs, lateness;
    Bank filters;                     /* of the delays */
    float smoothing[SPREAD_CHANNELS]; /* in their place, for fitted bands: see MixEightKernel */
    bool smooths;
    Row *channels;
    int ins, fed_lines; /* 0 lines while it is out of use */
    uint32_t seed;      /* of the places and signs */
    Gain gain;
    float weights[MAX_CHANNELS];
    double
        power; /* that the lines give out for it, over what equal feeds of the input would bring */
} Spreader;

void spreader_init(Spreader *spreader, Arena *arena, DelayMemory *memory, int outs, double rate);
/* After the lines that it feeds. With NULL for those, it is out of use. `feeds` may be NULL. */
void spreader_prepare(Spreader *spreader, const Spreader *previous, const Lines *lines, int ins,
                      uint32_t seed, const Feeds *feeds, const Decay *decay, Update *update);
/* Then, what each input is scaled by. */
static inline void spreader_scale(Spreader *spreader, const Spreader *previous, double gain) {
    spreader->gain =
        gain_after(previous->gain, gain / SPREAD_CHANNELS); /* the transforms' own gain */
}
/* Writes `scale` times the rows, and the spread inputs, to the lines. */
void spreader_run(Spreader *spreader, const Block *block, const Row *in, const Row *rows,
                  float scale, Lines *lines);

/* An output that is what enters one line hears itself again after that line, which for a short one
 * is a comb filter. So the outputs are mixtures, four at a time, of what enters the last lines,
 * which are the longest. `mixed` has a row for each line, as the matrix left them.
 *
 * Two outputs hear half of the lines with opposite signs, so their sum would lack every other
 * burst. The second of each pair therefore comes a little later, and the two add up in power. */
void staggered_gather(const Spreader *spreader, const Block *block, const Row *mixed, Gain gain,
                      Row *out);
static inline bool staggered_can_gather(int lines, int outs) { return (outs + 3) / 4 * 4 <= lines; }
