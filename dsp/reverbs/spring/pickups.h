/* The taps on the springs that make the outputs. Each output hears each spring at a place of its
 * own, so that no two are alike, with gains that leave no holes in their sum. */
#pragma once

#include "dsp/delays/taps.h"
#include "dsp/reverbs/spring/coils.h"

typedef struct {
    Taps taps;
    int outs;
    float gains[SPRING_MAX_OUTS]; /* by place */
} SpringPickups;

void spring_pickups_init(SpringPickups *pickups, Arena *arena, int outs);
void spring_pickups_prepare(SpringPickups *pickups, const SpringPickups *previous,
                            const Coils *coils, Update *update);
