/* Stautner and Puckette's room (1982), for moving sources and any ring of speakers:
 *
 *   source - taps -+- direct --------------------------------+- speaker
 *                  +- wall and object filters ---------------+
 *                  +- both - diffuser - the speaker's lines -+
 *                                        +- matrix to the neighbours' lines                      */
#pragma once

#include "dsp/networks/network.h"
#include "dsp/parts/room.h"
#include "dsp/parts/speakers.h"

typedef enum {
    QUADVERB_OWN,
    QUADVERB_TEXTBOOK, /* on four speakers, the paper's four lines */
    QUADVERB_STAUTNER, /* and their low-pass */
} QuadverbStructure;

typedef enum { PAN_SMOOTH, PAN_QUADRANT } PanLaw;

enum { QUADVERB_LONGEST_MS = 2000 }; /* later reflections are left out */

typedef struct {
    Settings common;
    Room room;
    bool decay_is_auto;
    bool from_preset[MAX_OBJECTS]; /* a dump starts with the preset, which brings these back */
    float direct, doppler;
    float speakers[MAX_SPEAKERS];
    int pan; /* PanLaw */
} QuadverbSettings;

/* When a ray is heard, given the direct one. */
static inline double arrival_ms(const Ray *ray, const Ray *direct, double size, bool doppler) {
    double metres = ray->metres - (doppler ? 0 : direct->metres);
    return metres > 0 ? 1000 * size * metres / SOUND_SPEED : 0;
}

extern const Network QUADVERB_NETWORK;
