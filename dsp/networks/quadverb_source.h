/* One source's delay line, with a tap for each ray. The taps are mixed into buses, which all the
 * sources share, so that the filters run once however many sound. */
#pragma once

#include "dsp/networks/quadverb.h"

/* Two for each cylinder; then for each speaker, the direct sound and one for each order. */
enum {
    CYLINDER_BUSES = 2 * MAX_OBJECTS,
    MAX_BUSES = CYLINDER_BUSES + (2 + MAX_ORDER) * MAX_SPEAKERS,
    MAX_SENDS = 2 * MAX_RAYS + 2,
};
enum { BUSES_HEARD, BUSES_FED, BUSES_OF_WALLS }; /* each a bus for every speaker */

static inline int speaker_bus(int group, int speakers, int speaker) {
    return CYLINDER_BUSES + group * speakers + speaker;
}

/* What a plan fixes for all the sources. */
typedef struct {
    Room room;
    Speakers speakers;
    double size, rate;
    bool doppler;
    float direct;     /* the level at which that is heard */
    float fed_direct; /* the gain with which it goes on to reverberate; 0 for its own */
    double fed_power; /* with that, about what a source feeds the network */
} Scene;

typedef struct {
    int bus, end; /* of its sends, which follow those of the one before */
} BusSends;

typedef struct {
    bool has[MAX_RAYS];
    bool shared[MAX_RAYS]; /* with the plan before, so that one reading serves both */
    Glide delay[MAX_RAYS]; /* in samples */
    int rest[MAX_RAYS];    /* that, or MOVING in a tick in which it moves */
    Path path[MAX_RAYS];   /* of a moving one */
    int tap[MAX_RAYS], taps;
    bool moving;

    BusSends bus[MAX_BUSES];
    int buses;
    int send_tap[MAX_SENDS];
    float send_gain[MAX_SENDS];
    int farthest;
} SourcePlan;

typedef struct {
    SourcePlan plan[2];
    Ring *ring;
    int index;
    bool active;
    int quiet; /* samples since it last sounded */
} Source;

void source_init(Source *source, Arena *arena, int index, double rate);
/* An idle source is left alone: it is planned when it wakes. */
void source_plan(Source *source, const Scene *scene, const Request *request);
void source_tick(Source *source, const Run *run);
/* Adds to each plan's buses. `scratch` has MAX_RAYS rows. */
void source_run(Source *source, const Scene scenes[2], const Run *run, const float *in,
                Row *const buses[2], Row *scratch);
