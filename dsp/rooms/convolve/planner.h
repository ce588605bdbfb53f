/* Plans a response's tail, in small steps. For the odd inputs and then the even ones, it matches a
 * network to the loudest output, and to all that decay like it; and another to the rest. */
#pragma once

#include "dsp/rooms/convolve/shaper.h"

typedef struct {
    const Shaper *shaper;
    int array;
} ShapedArray;

typedef struct {
    Match match;
    const Shaper *shaper;
    const Response *response; /* whose routes take the arrays in turn */
    TailPlan *plan;
    int transition; /* in samples */
    Joint joint;    /* when it is done */
    double size;    /* of the networks, once the first has chosen it */
    double direct_seconds;
    enum {
        PLANNER_WEIGHING,
        PLANNER_CHOOSING,
        PLANNER_MATCHING,
        PLANNER_VOICING,
        PLANNER_DONE,
        PLANNER_FAILED
    } phase;
    int array, at;
    double energies[MAX_ARRAYS]; /* just after the transition */

    int feed;
    uint64_t waiting;              /* the outputs that hear it, and have no network yet */
    int models[MAX_CHANNELS];      /* the array that each output's tail stands for */
    double gains_db[MAX_CHANNELS]; /* of the tail, over that array */
    ShapedArray arrays[MAX_CHANNELS];
    Recording recordings[MAX_CHANNELS];
} Planner;

/* Its match must have been made, by match_init. The plan goes into the response. */
void planner_begin(Planner *planner, const Shaper *shaper, Response *response, int transition);
/* Does a little of the work. False once there is none left. */
bool planner_step(Planner *planner);
/* When done: false, with the reason, if there can be no tail. */
bool planner_found(const Planner *planner, Text *why);
