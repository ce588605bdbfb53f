/* The direct sound and the early reflections of all the sources, at each speaker. */
#pragma once

#include "dsp/networks/quadverb_source.h"

typedef struct {
    Bank walls, cylinders;
    int orders;         /* that have buses in use */
    int cylinder_lanes; /* likewise */
    Pan cylinder_pan[MAX_OBJECTS];
} ReflectionsPlan;

typedef struct {
    Scene scene[2];
    ReflectionsPlan plan[2];
    Source *sources;
    Row *buses[2], *scratch;
    int ins, outs;
} Reflections;

void reflections_init(Reflections *reflections, Arena *arena, const Layout *layout);
const Scene *reflections_plan(Reflections *reflections, const Request *request);
void reflections_tick(Reflections *reflections, const Run *run);
/* For each speaker, the direct sound, the reflections, and what is to reverberate. Each has room
 * for twice the speakers. */
void reflections_run(Reflections *reflections, const Run *run, const float *const *in, Row *direct,
                     Row *heard, Row *fed);
