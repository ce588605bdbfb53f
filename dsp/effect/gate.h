/* Cuts the wet sound some time after the input falls quiet, as the network hears it: behind the
 * predelay. */
#pragma once

#include "dsp/effect/network.h"

typedef struct {
    float threshold;
    int hold; /* ticks; 0 keeps it open */
    int lag;  /* ticks of predelay */
    bool frozen;
    int opening_ticks, closing_ticks;

    bool *was_loud; /* in each of the last ticks: a ring, which runs backwards */
    int capacity, newest;
    int quiet_ticks;
    bool open;      /* where it is, or is going */
    int ticks_left; /* on the way */
} Gate;

void gate_init(Gate *gate, Arena *arena, double longest_lag_ms, double rate);
void gate_set(Gate *gate, const EffectSettings *settings, double rate);
/* Opens or shuts at once. */
void gate_settle(Gate *gate);
/* As after a long silence. */
void gate_rest(Gate *gate);
/* With the input's peak in the tick before. */
void gate_tick(Gate *gate, float peak);
void gate_run(const Gate *gate, const Block *block, Row *rows, int signals);
