/* Makes a response of shaped arrays: their routes, a tail if one is asked for, and their filters.
 */
#pragma once

#include "dsp/rooms/convolve/planner.h"
#include "dsp/rooms/convolve/shaper.h"

typedef enum {
    BUILDER_BUSY,
    BUILDER_FOUND_NO_TAIL, /* said once; it goes on without one */
    BUILDER_DONE
} BuilderState;

typedef struct {
    const Shaper *shaper;
    Response *response;
    float *filters;
    Planner planner; /* its match is the owner's to make and to release */
    bool is_planning;
    int array;
    FilterBuild build;
} Builder;

/* Begins to overwrite the response, whose filters go into `filters`. */
void builder_begin(Builder *builder, const Shaper *shaper, Response *response, float *filters);
/* `why` gets the reason for BUILDER_FOUND_NO_TAIL. */
BuilderState builder_step(Builder *builder, Text *why);
