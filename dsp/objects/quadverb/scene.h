/* What all the sources have in common. */
#pragma once

#include "dsp/objects/quadverb/settings.h"

typedef struct {
    Room room;
    Speakers speakers;
    double size, rate;
    bool doppler;
    float direct;     /* the level at which that is heard */
    float fed_direct; /* the gain with which it goes on to reverberate; 0 for its own */
    double fed_power; /* with that, about what a source feeds the tail */
    double
        loss; /* nepers that a reflection loses for each ms by which it follows the direct sound */
    int latest;   /* no path that is heard takes more samples */
    bool changed; /* from the previous one, in more than where the sources are */
} Scene;

void scene_prepare(Scene *scene, const Scene *previous, const QuadverbSettings *settings,
                   int speakers, const Update *update);
/* Whether that source's paths may differ from those in the previous scene. */
bool scene_moves(const Scene *scene, const Scene *previous, int source);
