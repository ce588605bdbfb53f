/* Cuts the wet sound some time after the input falls quiet. */
#pragma once

#include "dsp/networks/network.h"

typedef struct {
    float threshold;
    int hold; /* ticks; 0 keeps it open */
    bool frozen;
    int opening_ticks, closing_ticks;

    int quiet_ticks;
    bool open;      /* where it is, or is going */
    int ticks_left; /* on the way */
} Gate;

void gate_set(Gate *gate, const Settings *settings, double rate);
/* As after a long silence. */
void gate_rest(Gate *gate);
/* With the input's peak in the tick before. */
void gate_tick(Gate *gate, float peak);
void gate_run(const Gate *gate, const Run *run, Row *rows, int signals);
