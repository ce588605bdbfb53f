/* One chain, with its delay memory and its loop. */
#pragma once

#include "dsp/networks/nestap.h"

typedef struct {
    Circuit circuit;
    Bank loop; /* from the end back to the start */
} EnginePlan;

typedef struct {
    Lines lines;
    EnginePlan plan[2];
    float *pool;
    size_t pool_floats;
    Glide size; /* a copy, to carry on with once the effect has moved on to the other engine */
} Engine;

void engine_init(Engine *engine, Arena *arena, const Layout *layout);
/* Whether the chain can take over the lines of plan `now`, and so keep their sound. */
bool engine_suits(const Engine *engine, int now, const Request *request);
/* `power` is the gain for noise of what feeds it. Returns its longest way round, in samples. */
int engine_plan(Engine *engine, const Request *request, double power);
void engine_run(Engine *engine, const Run *run, const float *in, Row *out);
