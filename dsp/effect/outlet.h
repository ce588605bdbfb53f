/* From the network to the host: the wet filters, the width and the mix. */
#pragma once

#include "dsp/effect/intake.h"
#include "dsp/parts/bank.h"

typedef struct {
    Bank filters;
    float dry;
    float own, shared; /* of an output's wet signal, and of the sum of them all */
} OutletPlan;

typedef struct {
    OutletPlan plan[2];
    Row *filtered, *mixed[2];
    int outs;
} Outlet;

void outlet_init(Outlet *outlet, Arena *arena, int outs);
/* With `muted`, nothing of the wet sound passes. */
void outlet_plan(Outlet *outlet, const Request *request, const Needs *needs, bool muted);
void outlet_run(Outlet *outlet, const Run *run, const Row *wet, const Intake *intake,
                float *const *out, int offset);
