/* From the network to the host: the wet filters, the width and the mix. */
#pragma once

#include "dsp/effect/intake.h"
#include "dsp/parts/bank.h"

typedef struct {
    Bank filters;
    float own, shared; /* of an output's wet signal, and of the sum of them all */
} OutletPlan;

typedef struct {
    OutletPlan plan[2];
    Row *mixed[2];
    int outs;
} Outlet;

void outlet_init(Outlet *outlet, Arena *arena, int outs);
void outlet_plan(Outlet *outlet, const Request *request, const Needs *needs);
/* Gives the wet sound of each output. */
Row *outlet_run(Outlet *outlet, const Run *run, const Row *wet);
