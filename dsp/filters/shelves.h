/* A low and a high shelf that pass through three given gains: at the bass frequency, at 1 kHz and
 * at the treble frequency. Each is steep enough to be level across the octave around those points,
 * so a decay time measured in that octave is the one that was asked for. */
#pragma once

#include "dsp/filters/bank.h"

/* Natural logarithms of gain. */
typedef struct {
    double bass, middle, treble;
} Levels;

/* Prewarped. */
typedef struct {
    double bass, middle, treble;
} Anchors;

/* Appends the shelves for each lane; none if all are flat. With `in_loop`, errors are held small
 * beside the loss itself, and no gain exceeds 1 at any frequency. */
void shelves_append(Bank *bank, const Levels *levels, int lanes, Anchors anchors, bool in_loop);
/* The same with first-order shelves whatever the levels: one section, which falls short of a step
 * larger than about half the ratio of the frequencies. */
void shelves_append_gentle(Bank *bank, const Levels *levels, int lanes, Anchors anchors);
